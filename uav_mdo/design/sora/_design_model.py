"""A user's problem as SORA sees it: design variables in; objective, constraints and the limits' evaluators out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.design.sora.step._subproblem import Box, NoiseLevels
from uav_mdo.evaluation import (
    Declared,
    Evaluator,
    ModelFunction,
    ModelVariables,
    Selection,
    Value,
    Variable,
    declared_variable,
    plain_value,
    split_by_name,
)


@dataclass(frozen=True)
class Feed:
    """How an evaluator's base point follows the model: `variables[k]` gives the input whose source is `inputs[k]`."""

    evaluator: Evaluator
    inputs: Sequence[str]
    variables: Sequence[Variable]


class LinkedEvaluator:
    """An evaluator whose base point follows the design."""

    def __init__(self, feed: Feed, host: ModelFunction) -> None:
        self.evaluator = feed.evaluator
        slices = self.evaluator.function.inputs.slices
        packed = np.arange(self.evaluator.base.size)
        if self.evaluator.function is host:
            with suppress(InputError):  # raised again if it still holds at a design
                _ = self.evaluator.map  # sizes the random inputs' steps, so that one run checks all derivatives
        self._targets = np.concatenate([packed[:0], *(packed[slices[source]] for source in feed.inputs)])
        views = [
            (Selection.of([variable], host.inputs), 0)
            if variable.source in host.inputs.slices
            else (Selection.of([variable], host.outputs), host.inputs.size)
            for variable in feed.variables
        ]
        self._from_host = Selection(
            np.concatenate([packed[:0], *(view.positions + offset for view, offset in views)]),
            *(
                np.concatenate([np.empty(0), *(getattr(view, part) for view, _ in views)])
                for part in ("factor", "shift")
            ),
        )

    @property
    def moving(self) -> Indices:
        return self._targets

    def follow(self, host_state: Floats) -> None:
        base = self.evaluator.base.copy()
        base[self._targets] = self._from_host.read(host_state)
        self.evaluator.base = base
        if not self.evaluator.function.scales[self._targets].all():
            self.evaluator.track(self._targets)

    def gradient_in_design(self, view: Evaluator, u: Floats | None, host_jacobian: Floats) -> Floats:
        chain = self._from_host.factor[:, None] * host_jacobian[self._from_host.positions]
        moved = chain.any(axis=1)
        return view.gradient_in_base(u, self._targets[moved]) @ chain[moved]


class DesignModel:
    """Everything is unscaled and in the units in which it was declared, but a maximised objective is negated."""

    def __init__(
        self,
        host: ModelFunction,
        design: Sequence[Declared],
        objective: Declared,
        constraints: Sequence[Declared],
        feeds: Sequence[Feed],
        record: Callable[[], AbstractContextManager],
    ) -> None:
        self.host, self._record = host, record
        variables = host.runner.variables
        self._design = {declared.name: declared_variable(variables, declared) for declared in design}
        self._in_host = Selection.of(self._design.values(), host.inputs)
        self._nominal = host.inputs.read()
        self.entry_names = [name for key, variable in self._design.items() for name in _entry_names(key, variable)]
        lower, upper = (
            np.concatenate([np.broadcast_to(getattr(d, side), self._design[d.name].indices.shape) for d in design])
            for side in ("lower", "upper")
        )
        if (lower > upper).any():
            raise InputError(f"design variable '{self.entry_names[(lower > upper).argmax()]}': lower is above upper")
        self.box = Box(lower, upper, self._in_host.read(self._nominal))
        self.sign = -1.0 if objective.maximised else 1.0
        self._objective = Selection.of([declared_variable(variables, objective)], host.outputs)
        if self._objective.positions.size != 1:
            raise InputError(f"objective '{objective.name}' is an array; choose one entry with index=")
        self._lay_out_rows(constraints, variables)
        self.blocks = [LinkedEvaluator(feed, host) for feed in feeds]
        self.blocks_run_in_place = any(b.evaluator.function.runner.variables is variables for b in self.blocks)
        self.law_error: InputError | None = None
        self._functions = list({id(f): f for f in (host, *(b.evaluator.function for b in self.blocks))}.values())
        self._calls_before = sum(function.calls for function in self._functions)

    def _lay_out_rows(self, constraints: Sequence[Declared], variables: ModelVariables) -> None:
        entries, signs, bounds, equality = [], [], [], []
        self.row_names: list[str] = []
        for declared in constraints:
            variable = declared_variable(variables, declared)
            is_equality = declared.equals is not None
            sides = [(1.0, declared.equals)] if is_equality else [(1.0, declared.lower), (-1.0, declared.upper)]
            for sign, values in sides:
                bound = np.broadcast_to(np.asarray(values), variable.indices.shape)
                kept = np.flatnonzero(np.isfinite(bound))
                entries.append(variable.entries(kept))
                self.row_names += [_entry_names(declared.name, variable)[entry] for entry in kept]
                signs += [sign] * kept.size
                bounds += bound[kept].tolist()
                equality += [is_equality] * kept.size
        self._rows = Selection.of(entries, self.host.outputs)
        self._row_signs, self._row_bounds = np.array(signs), np.array(bounds)
        self.equality = np.array(equality, dtype=bool)

    @property
    def calls(self) -> int:
        return sum(function.calls for function in self._functions) - self._calls_before

    @property
    def last_failure(self) -> str:
        return next((function.last_failure for function in self._functions if function.last_failure), "")

    def entry_text(self, entry: int, design: Floats) -> str:
        units = [variable.units for variable in self._design.values() for _ in variable.indices][entry]
        return f"{design[entry]:g} {units or ''}".strip()

    def named(self, design: Floats) -> dict[str, Value]:
        return {name: plain_value(part) for name, part in split_by_name(design, self._design).items()}

    def move_to(self, design: Floats) -> tuple[float, Floats]:
        """The objective and the ordinary constraints' rows. The blocks are left centred on this design."""
        point = self._point(design)
        columns = self._in_host.positions
        scale = self.box.scale(design)
        if self.host.noise.is_central:  # so long a step must not take a positive variable to zero
            scale = np.where(self.box.lower > 0, np.clip(4 * design, 0.02 * scale, scale), scale)
        self.host.scales[columns] = 0.05 * scale / np.abs(self._in_host.factor)
        outputs = self.host.value(point, self._record)
        if self.blocks_run_in_place:
            self.host.linearize(point)
        if np.isfinite(outputs).all() or self._shares_host():
            for block in self.blocks:
                block.follow(np.concatenate([point, outputs]))
        else:
            outputs = np.full(outputs.size, np.nan)
        rows = self._row_signs * (self._rows.read(outputs) - self._row_bounds)
        rows[np.abs(rows) <= 1e-13 * np.abs(self._row_bounds)] = 0.0
        return self.sign * float(self._objective.read(outputs)[0]), rows

    def laws_fit(self) -> bool:
        """A law that moves with the design may have left its domain here, as a lognormal one does at zero."""
        try:
            for block in self.blocks:
                _ = block.evaluator.map
        except InputError as error:
            self.law_error = error
            return False
        self.law_error = None
        return True

    def _shares_host(self) -> bool:
        return all(block.evaluator.function is self.host for block in self.blocks)

    def gradients(self, design: Floats) -> tuple[Floats, Floats, Floats]:
        """Those of the objective, of the rows, and of the host's inputs and outputs, which the blocks need."""
        of_inputs = np.zeros((self.host.inputs.size, design.size))
        of_inputs[self._in_host.positions, np.arange(design.size)] = 1 / self._in_host.factor
        of_outputs = self.host.jacobian(self._point(design), self._in_host.positions) / self._in_host.factor
        objective = self.sign * self._objective.factor[0] * of_outputs[self._objective.positions[0]]
        rows = (self._row_signs * self._rows.factor)[:, None] * of_outputs[self._rows.positions]
        return objective, rows, np.vstack([of_inputs, of_outputs])

    @property
    def is_noisy(self) -> bool:
        return any(function.noise.std.any() for function in self._functions)

    def noise(self) -> tuple[NoiseLevels, Floats]:
        """That of the objective and the rows; and that of the host's outputs, laid out as their gradients are."""
        std, columns = self.host.noise.std, self._in_host.positions
        gain = max(function.noise.gain if function.differenced.any() else 1.0 for function in self._functions)
        levels = NoiseLevels(
            float(np.abs(self._objective.factor[0]) * std[self._objective.positions[0]]),
            np.abs(self._rows.factor) * std[self._rows.positions],
            gain / (self.host.scales[columns] * np.abs(self._in_host.factor)),
        )
        noisy = np.flatnonzero(std * (not self._shares_host()))
        of_host = np.zeros((self.host.inputs.size + std.size, noisy.size))
        of_host[self.host.inputs.size + noisy, np.arange(noisy.size)] = std[noisy]
        return levels, of_host

    def override(self, noise: float | None, difference_step: float | None) -> None:
        for function in self._functions:
            function.noise.given_level, function.noise.given_step = noise, difference_step

    def measure_noise(self, design: Floats) -> bool:
        """Again, at this design. True if it is not what it was taken to be."""
        self.move_to(design)
        changed = False
        for function, point in self._nominal_points(design):
            before = function.noise.std
            function.measure_noise(point)
            changed |= bool((np.maximum(before, function.noise.std) > 4 * np.minimum(before, function.noise.std)).any())
        return changed

    def recheck(self, design: Floats) -> bool:
        """True if some of the model's own derivatives prove wrong at this design."""
        self.move_to(design)
        return self.host.recheck(self._point(design))

    def noisiest_output(self) -> tuple[str, float]:
        """Its name, and its noise in its own units."""
        return max((function.noisiest_output() for function in self._functions), key=lambda found: found[2])[:2]

    def _nominal_points(self, design: Floats) -> list[tuple[ModelFunction, Floats]]:
        others = [block.evaluator for block in self.blocks if block.evaluator.function is not self.host]
        return [(self.host, self._point(design)), *((evaluator.function, evaluator.base) for evaluator in others)]

    @contextmanager
    def unrecorded(self) -> Iterator[None]:
        """For designs that are only looked at, and are no part of the optimisation's history."""
        record, self._record = self._record, nullcontext
        try:
            yield
        finally:
            self._record = record

    def leave_at(self, design: Floats) -> None:
        """Put the user's problem at this design and nominal values, as the last case recorded."""
        self.host.run(self._point(design), self._record)

    def _point(self, design: Floats) -> Floats:
        point = self._nominal.copy()
        point[self._in_host.positions] = self._in_host.to_source(design)
        return point


def _entry_names(name: str, variable: Variable) -> list[str]:
    return [name] if variable.indices.size == 1 else [f"{name}[{entry}]" for entry in variable.indices]

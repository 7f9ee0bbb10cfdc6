"""Reliability constraints as a component."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict, Unpack

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.jacobians.jacobian import Jacobian
from openmdao.vectors.vector import Vector

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.design._requirements import requirements_of
from uav_mdo.design._worst_case import worst_setting
from uav_mdo.evaluation import (
    CopiedWhole,
    Evaluator,
    ModelBuilder,
    ModelUnits,
    ModelVariables,
    PreparedOnWorkers,
    Variable,
    openmdao_units,
    set_nominal,
    set_own_means,
)
from uav_mdo.uncertainty import AnyLimit, RandomInputs, as_limits, as_random_inputs

# The derivative's error is of the order of this angle, so it must be far tighter than SORA's.
_SEARCH_TOLERANCE = 1e-7


def port_name(name: str) -> str:
    """A variable's name cannot hold the dots of a path, nor some marks that a limit's name may have."""
    return "".join("_" if mark in "*?![]`" or mark.isspace() else mark for mark in name.replace(".", ":"))


class ComponentOptions(TypedDict, total=False):
    """The keywords of `ReliabilityComp`, for editors and type checkers. The last are OpenMDAO's own."""

    model: System | Callable[[], System]
    random: Mapping[str, Any] | None
    limits: AnyLimit | Iterable[Any]
    batch: bool
    always_opt: bool
    default_shape: tuple[int, ...]
    derivs_method: str | None
    distributed: bool
    run_root_only: bool
    use_jit: bool


class ReliabilityComp(CopiedWhole, PreparedOnWorkers, om.ExplicitComponent):
    """Reliability constraints on a group that alone sees the random draws.

    The component's inputs are the group's unconnected inputs and `IndepVarComp` outputs, with its units and defaults.
    Each limit gives an output `reliability:<limit name>`: the margin left at the target probability by FORM, in the
    limit's units. It is safe when >= 0, and the component declares that constraint itself.

    Parameters
    ----------
    model : System or callable
        A group or component that is not yet set up, or a function that returns one.
    random : RandomInputs or mapping, optional
        The distribution of each random input, by its name in `model`.
    limits : Limit, list of Limit or mapping
        The limits, each with its target `pf` or `beta`.
    batch : bool, default True
        Whether to sample many points in one run, where `model` has a `num_nodes` option.

    Notes
    -----
    Under `SORADriver` the target points move once a cycle. Under any other driver they are searched on every run.

    Examples
    --------
    At three standard deviations the load is 130, which leaves a margin of 120.

    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> bar = um.ReliabilityComp(
    ...     model=om.ExecComp("stress = load / area", load=100.0, area=1.0),
    ...     random={"load": um.Normal(std=10)},
    ...     limits=[um.Limit("stress", upper=250, beta=3)],
    ... )
    >>> problem = om.Problem(reports=False)
    >>> _ = problem.model.add_subsystem("bar", bar, promotes=["*"])
    >>> problem.setup().run_model()
    >>> round(problem.get_val("reliability:stress").item(), 3)
    120.0
    """

    _held_by_sora = True

    def __init__(self, **options: Unpack[ComponentOptions]) -> None:
        super().__init__(**options)

    def initialize(self) -> None:
        self.options.declare("model", recordable=False, desc="A group not yet set up, or a function that returns one.")
        self.options.declare("random", recordable=False, default=None, desc="RandomInputs, or their plain data.")
        self.options.declare("limits", recordable=False, desc="Limits with their targets, or their plain data.")
        self.options.declare("batch", types=bool, default=True, desc="Sample many points a run through `num_nodes`.")

    def setup(self) -> None:
        self._wrap()
        limits = as_limits(self.options["limits"])
        if not limits:
            raise InputError("ReliabilityComp: give at least one limit")
        self._evaluator = self._new_evaluator(as_random_inputs(self.options["random"]), limits)
        self._means = self._own_means(self._evaluator)
        self._requirements = requirements_of(self._evaluator.columns, need_targets=self._evaluator.dimension > 0)
        self._output_of = {limit.name: port_name(f"reliability:{limit.name}") for limit in limits}
        for name, output in self._output_of.items():
            units = self._evaluator.columns.units[name]
            self.add_output(
                output,
                shape=len(self._requirements[name]),
                units=difference_units(units),
                desc=f"Margin of '{name}' at its target probability; safe when >= 0",
            )
            self.add_constraint(output, lower=0.0)

    def _wrap(self) -> None:
        """Set the group up in a problem of its own, and take on its inputs."""
        self._paused = False
        self._views: dict[tuple[str, int], Evaluator] = {}
        self._shown: dict[str, list[float]] = {}
        self._builder = ModelBuilder(self.options["model"], batch=self.options["batch"])
        if not self._builder.is_own:
            raise InputError("ReliabilityComp: model must be a group or a component, not a problem")
        self._variables = ModelVariables(self._builder.problem)
        self._exposed: dict[str, Variable] = {}
        self._discrete: dict[str, str] = {}
        self._add_inputs()

    def _add_inputs(self) -> None:
        variables = self._variables
        for source, meta in variables.outputs.items():
            if not (source.startswith("_auto_ivc.") or (not meta["discrete"] and variables.is_independent(source))):
                continue
            name = port_name(meta["prom_name"])
            if meta["discrete"]:
                self._discrete[name] = meta["prom_name"]
                self.add_discrete_input(name, variables.problem.get_val(meta["prom_name"]))
                continue
            self._exposed[name] = variables.whole(source)
            described = (item["desc"] for item in variables.inputs.values() if item["prom_name"] == meta["prom_name"])
            self.add_input(name, variables.read(self._exposed[name]), units=meta["units"], desc=next(described, ""))

    def _new_evaluator(self, random: RandomInputs, limits: list[AnyLimit], batch: bool = True) -> Evaluator:
        """An evaluator of the wrapped group, which takes all the component's inputs."""
        evaluator = Evaluator(
            self._variables,
            random,
            limits,
            inputs=(variable.source for variable in self._exposed.values()),
            builder=self._builder,
            batch=batch and not self._discrete,
        )
        set_own_means(self._variables, random, evaluator.drawn)
        evaluator.base = evaluator.function.inputs.read()
        return evaluator

    def _own_means(self, evaluator: Evaluator) -> dict[str, Floats]:
        """The component's inputs that a law's own mean sets, with that value in the input's units."""
        fixed = {evaluator.drawn[name].source for name, law in evaluator.random.items() if law.mean is not None}
        slices = evaluator.function.inputs.slices
        exposed = self._exposed.items()
        return {
            name: evaluator.base[slices[v.source]].reshape(v.shape).copy() for name, v in exposed if v.source in fixed
        }

    def setup_partials(self) -> None:
        if self._exposed:
            self.declare_partials("*", "*")
        for name, mean in self._means.items():  # the first moment at which a component can set a value outside it
            self.set_val(name, mean, units=self._exposed[name].units)

    def _links(self, outer: ModelVariables, design: Iterable[Variable] = ()) -> dict[str, Variable]:
        """What feeds each of the group's inputs in the outer model, by the input's source in the group."""
        feeds = {name: outer.feeding(f"{self.pathname}.{name}") for name in self._exposed}
        for name, mean in self._means.items():
            set_nominal(outer, name, feeds[name], mean, design)
        return {variable.source: feeds[name] for name, variable in self._exposed.items()}

    def _prepare_on_worker(self) -> None:
        self._paused = self._held_by_sora

    def _show(self, margins: Mapping[str, list[float]]) -> None:
        """While paused, output the margins that the driver's own searches have found."""
        self._shown = {self._output_of[name]: entries for name, entries in margins.items()}

    def _pass_discrete(self, values: Any) -> None:
        for name, inner in self._discrete.items():
            if not np.array_equal(self._variables.problem.get_val(inner), values[name]):
                self._variables.problem.set_val(inner, values[name])
                self._evaluator.function.forget()

    def _load(self, inputs: Vector) -> None:
        evaluator = self._evaluator
        for name, mean in self._means.items():
            step = np.where(mean == 0, 1e-5, np.minimum(1e-5, 0.1 * np.abs(mean)))  # let a finite difference pass
            if not np.allclose(inputs[name], mean, rtol=1e-4, atol=step):
                raise InputError(
                    f"random input '{name}' has the value {inputs[name].ravel()} in the model, but its law has "
                    f"the mean {mean.ravel()}; leave the mean out, so that the law follows the value"
                )
        base = evaluator.base.copy()
        for name, variable in self._exposed.items():
            base[evaluator.function.inputs.slices[variable.source]] = inputs[name].real.ravel()
        evaluator.base = base
        evaluator.track(np.arange(base.size))
        evaluator.check_scatter()

    def _search(self, inputs: Vector) -> None:
        self._load(inputs)
        evaluator = self._evaluator
        for name, requirements in self._requirements.items():
            for entry, requirement in enumerate(requirements):
                setting = evaluator.setting
                if setting.size:
                    setting, requirement = worst_setting(evaluator, requirement)
                requirements[entry], self._views[name, entry] = requirement, evaluator.at(setting)
                requirement.search(self._views[name, entry], _SEARCH_TOLERANCE)
                if not requirement.converged:
                    why = evaluator.function.last_failure or "the search did not converge"
                    raise om.AnalysisError(f"limit '{name}' has no target point here: {why}")

    def compute(
        self, inputs: Vector, outputs: Vector, discrete_inputs: Any = None, discrete_outputs: Any = None
    ) -> None:
        self._pass_discrete(discrete_inputs)
        if self._paused:
            for output, margins in self._shown.items():
                outputs[output] = margins
            return
        self._search(inputs)
        for name, output in self._output_of.items():
            outputs[output] = [requirement.share_out()[0] for requirement in self._requirements[name]]
        if self.under_complex_step:
            step = {name: inputs[name].imag.ravel() for name in self._exposed}
            for (output, name), block in self._partials().items():
                outputs[output] += 1j * (block @ step[name])

    def compute_partials(self, inputs: Vector, partials: Jacobian, discrete_inputs: Any = None) -> None:
        if self._paused:
            return
        self._search(inputs)
        for key, block in self._partials().items():
            partials[key] = block

    def _partials(self) -> dict[tuple[str, str], Floats]:
        """A target point is a minimum, so to first order it need not move with the inputs."""
        evaluator = self._evaluator
        slices, everything = evaluator.function.inputs.slices, np.arange(evaluator.base.size)
        blocks = {}
        for limit, output in self._output_of.items():
            rows = np.zeros((len(self._requirements[limit]), everything.size))
            for entry, requirement in enumerate(self._requirements[limit]):
                weights = requirement.share_out()[2]
                for column, point, weight in zip(requirement.columns, requirement.points, weights, strict=True):
                    if weight:
                        rows[entry] += weight * self._views[limit, entry].gradient_in_base(point.u, everything)[column]
            blocks.update({(output, name): rows[:, slices[v.source]] for name, v in self._exposed.items()})
        return blocks


def difference_units(units: str | None) -> str | None:
    """A margin is a difference, which must not be converted with a temperature's offset."""
    if units is None:
        return None
    spelt = str(units) if isinstance(units, ModelUnits) else openmdao_units(units)
    return {"degC": "degK", "degF": "degR"}.get(spelt, spelt)


def reliability_comps(model: om.Group) -> list[ReliabilityComp]:
    return list(model.system_iter(recurse=True, typ=ReliabilityComp))

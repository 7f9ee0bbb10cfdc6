"""Making a model with many variables smaller: screening, groups that do not interact, and modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._responses import Responses, one_of, reading
from uav_mdo.analyses._session import evaluating
from uav_mdo.epistemic import coupling_share, dropped_share, fit_effects, sobol_points
from uav_mdo.evaluation import Evaluator, Printable, StorePath, aligned_lines
from uav_mdo.reliability import proper_fraction, whole_number
from uav_mdo.surrogates import count_terms, is_constant, pca_modes, pls_modes, standardised, to_germ
from uav_mdo.uncertainty import Limit, RandomInputs, as_random_inputs

_LEAST_R2 = 0.9
_MOST_TERMS = 3000
_TEST_RUNS = 16
_NEGLIGIBLE_SHARE = 0.01
_SHOWN_ENTRY = 0.05


@dataclass(frozen=True)
class Screening(Printable):
    """Which inputs matter, and which interact. An entry of an array is named as "name[3]", by its flat index.

    Attributes
    ----------
    outputs, names : what was screened, and the inputs in the order of the two arrays.
    linear, second_order : coefficients on standardised inputs, over the largest; 0 where negligible.
        The second is symmetric: interactions, with the square terms on its diagonal.
    dropped, groups : the inputs with no effect, and the others in sets whose effects add.
        If `converged` is False, nothing is dropped and there is one group.
    r2 : of the fit, on runs left out.
    converged, reason, calls : as in an `Estimate`.
    """

    outputs: tuple[str, ...]
    names: tuple[str, ...]
    linear: Floats
    second_order: Floats
    dropped: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    r2: float
    converged: bool
    reason: str
    calls: int

    def __str__(self) -> str:
        heading = f"screening of {', '.join(self.outputs)}: R2 = {self.r2:.4f}; {self.calls} runs"
        if not self.converged:
            return f"{heading}, NOT CONVERGED ({self.reason})"
        rows = {f"group {number}": ", ".join(group) for number, group in enumerate(self.groups, 1)}
        return "\n".join([heading, *aligned_lines("inputs", rows | {"dropped": ", ".join(self.dropped) or "none"})])


@dataclass(frozen=True)
class Modes(Printable):
    """The leading directions of the inputs ("pls") or of the outputs ("pca").

    Attributes
    ----------
    names, modes : the variables, and the modes (count, names), each of unit length.
    mean, scale : a point's coordinates are ((values - mean) / scale) @ modes.T.
    explained : for 1, 2, ... modes, the held-out R2 of a linear fit (PLS) or the share of the variance (PCA).
    drift : for each mode, how far it moves when half of the runs are left out; 0 is settled and 1 is noise.
    converged, reason, calls : as in an `Estimate`.
    """

    method: str
    names: tuple[str, ...]
    modes: Floats
    mean: Floats
    scale: Floats
    explained: Floats
    drift: Floats
    converged: bool
    reason: str
    calls: int

    def __str__(self) -> str:
        rows = {}
        for number, (mode, explained) in enumerate(zip(self.modes, self.explained, strict=False), 1):
            shown = np.flatnonzero(np.abs(mode) >= _SHOWN_ENTRY * np.abs(mode).max())
            rows[f"{number} ({explained:.2%})"] = "  ".join(f"{mode[k]:+.3f} {self.names[k]}" for k in shown)
        ending = f"{self.calls} runs" + ("" if self.converged else f", NOT CONVERGED ({self.reason})")
        return "\n".join([*aligned_lines(f"{self.method.upper()} modes, with what they explain so far", rows), ending])


def screen(
    model: Any,
    random: RandomInputs | Mapping[str, Any],
    output: str | Sequence[str],
    *,
    samples: int | None = None,
    threshold: float = 0.01,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
    scope: str | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
) -> Screening:
    """The inputs that can be dropped, and the groups of the others that do not interact.

    Parameters
    ----------
    output : one output's name, or several. An input is kept if any entry of any of them needs it.
    samples : the runs that are fitted; by default twice the terms of a quadratic, and at least 64.
        Up to 48 more then test the findings.
    threshold : the share of the largest coefficient under which a term counts as zero.
    model, random, seed, inputs, scope, batch, workers, executor, store : as for `assess`.
        An `Interval` is weighted uniformly.
    """
    limits, threshold = _readings(output), proper_fraction("threshold", threshold, "0.01")
    running = evaluating(
        model,
        as_random_inputs(random),
        limits,
        inputs=inputs,
        scope=scope,
        batch=batch,
        workers=workers,
        executor=executor,
        store=store,
    )
    with running as evaluator:
        responses, names = Responses(evaluator), _input_names(evaluator)
        terms = count_terms(len(names), 2)
        if terms > _MOST_TERMS:
            raise InputError(f"screening {len(names)} inputs needs over {terms} runs; use find_modes, or fewer inputs")
        count = max(2 * terms, 64) if samples is None else whole_number("samples", samples, terms + 2 * _TEST_RUNS)
        x, y = _design(responses, count, seed)
        varying = ~is_constant(y)
        y = y[:, varying]
        effects = fit_effects(x, y, threshold)
        groups = effects.groups
        dropped = np.setdiff1d(np.arange(len(names)), [entry for group in groups for entry in group]).astype(np.intp)

        def run(physical: Floats) -> Floats:
            return evaluator.values_at(*np.hsplit(physical, [evaluator.dimension]))[:, varying]

        rng, allowed = np.random.default_rng(seed), max(_NEGLIGIBLE_SHARE, 4 * len(names) * threshold**2)
        order = rng.permutation(count)  # Sobol' points a fixed step apart share some of their coordinates
        x, y, reason = x[order], y[order], ""
        if effects.r2 < _LEAST_R2:
            reason = f"a quadratic explains too little (R2 = {effects.r2:.2f}) to screen by; use sobol"
        elif not (share := dropped_share(run, x, y, dropped, _TEST_RUNS)) <= allowed:
            reason = (
                f"the inputs that the fit would drop act on {share:.0%} of the variance; raise samples, or use sobol"
            )
        elif not (share := coupling_share(run, x, y, groups, _TEST_RUNS, rng)) <= allowed:
            reason = f"{share:.0%} of the variance lies between the fit's groups; raise samples, or use sobol"
        return Screening(
            outputs=tuple(limit.name for limit in limits),
            names=names,
            linear=effects.linear,
            second_order=effects.second_order,
            dropped=() if reason else tuple(names[entry] for entry in dropped),
            groups=(names,) if reason else tuple(tuple(names[entry] for entry in group) for group in groups),
            r2=effects.r2,
            converged=not reason,
            reason=reason,
            calls=evaluator.calls,
        )


def find_modes(
    model: Any,
    random: RandomInputs | Mapping[str, Any],
    output: str | Sequence[str],
    *,
    method: str = "pls",
    explain: float = 0.99,
    samples: int = 256,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
    scope: str | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
) -> Modes:
    """The fewest modes that explain a share `explain` of the outputs' variance, from `samples` runs.

    Parameters
    ----------
    output : one output's name, or several.
    method : "pls" for the directions of the standardised inputs that move the outputs, or "pca" for the patterns in
        which the outputs move. PCA standardises them only if their units differ.
    model, random, seed, inputs, scope, batch, workers, executor, store : as for `assess`.
        An `Interval` is weighted uniformly.
    """
    method, limits = one_of("method", method, ("pls", "pca")), _readings(output)
    explain, count = proper_fraction("explain", explain, "0.99"), whole_number("samples", samples, 10)
    running = evaluating(
        model,
        as_random_inputs(random),
        limits,
        inputs=inputs,
        scope=scope,
        batch=batch,
        workers=workers,
        executor=executor,
        store=store,
    )
    with running as evaluator:
        names = _input_names(evaluator)
        x, y = _design(Responses(evaluator), count, seed)
        columns, calls = evaluator.columns, evaluator.calls
    _, mean, scale = standardised(x if method == "pls" else y)
    if method == "pca":
        names = _entry_names({name: len(events) for name, events in columns.events.items()})
        if len(set(columns.units.values())) == 1:
            scale = np.ones_like(scale)
    (modes, explained), (of_half, _) = (
        pls_modes(x[:rows], y[:rows]) if method == "pls" else pca_modes(y[:rows] / scale)
        for rows in (count, count // 2)
    )
    best = explained.max(initial=0.0)
    # Where the target is out of reach, modes that add next to nothing are left out.
    wanted = explain if best >= explain else best - (1 - explain) / 2
    modes = modes[: np.sum(np.maximum.accumulate(explained) < wanted) + 1]
    drift = np.ones(len(modes))
    both = min(len(modes), len(of_half))
    drift[:both] = np.linalg.norm(np.abs(modes[:both]) - np.abs(of_half[:both]), axis=1)
    reason = ""
    if best < explain:
        reason = f"linear modes explain only {best:.1%}; the model is not linear, or samples is too small"
    elif method == "pca" and len(modes) > count / 2:
        reason = f"{count} runs are too few to show {len(modes)} modes; raise samples"
    return Modes(method, names, modes, mean, scale, explained, drift, not reason, reason, calls)


def _readings(output: Any) -> list[Limit]:
    return [
        reading(name) for name in (dict.fromkeys(output) if isinstance(output, list | tuple) and output else [output])
    ]


def _entry_names(sizes: Mapping[str, int]) -> tuple[str, ...]:
    return tuple(name if size == 1 else f"{name}[{k}]" for name, size in sizes.items() for k in range(size))


def _input_names(evaluator: Evaluator) -> tuple[str, ...]:
    if not evaluator.random:
        raise InputError("random is empty; give at least one uncertain input")
    return _entry_names({name: evaluator.drawn[name].indices.size for name in (*evaluator.laws, *evaluator.intervals)})


def _design(responses: Responses, count: int, seed: int) -> tuple[Floats, Floats]:
    """Physical inputs on Sobol' points, and the outputs there."""
    bounded = responses.space.bounded
    germs = to_germ(sobol_points(count, len(bounded), whole_number("seed", seed, 0)), bounded)
    values = responses.strict(germs)
    if is_constant(values).all():
        raise InputError(
            f"{', '.join(responses.evaluator.columns.events)} does not vary with the random inputs; check both"
        )
    return responses.space.physical(germs), values

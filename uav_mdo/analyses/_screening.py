"""Which inputs of a model can be dropped, and which groups of the others do not interact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._model_sample import input_names, output_readings, sample_model
from uav_mdo.analyses._responses import Responses
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.epistemic import coupling_share, dropped_share, fit_effects
from uav_mdo.evaluation import Names, Printable, SolveFor, StorePath, aligned_lines
from uav_mdo.reliability import proper_fraction
from uav_mdo.surrogates import count_terms, is_constant
from uav_mdo.uncertainty import RandomInputs, as_random_inputs, whole_number

_LEAST_R2 = 0.9
_MOST_TERMS = 3000
_TEST_RUNS = 16
_NEGLIGIBLE_SHARE = 0.01


@dataclass(frozen=True)
class Screening(Printable):
    """Which inputs matter, and which interact. An entry of an array is named as "name[3]", by its flat index.

    Attributes
    ----------
    outputs, names
        What was screened, and the inputs in the order of the two arrays.
    linear, second_order
        Coefficients on standardised inputs, over the largest; 0 where negligible. The second is symmetric:
        interactions, with the square terms on its diagonal.
    dropped, groups
        The inputs with no effect, and the others in sets whose effects add. If `converged` is False, nothing is dropped
        and there is one group.
    r2
        Of the fit, on runs left out.
    converged, reason, calls
        As in an `Estimate`.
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


def screen(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    output: str | Sequence[str],
    *,
    samples: int | None = None,
    threshold: float = 0.01,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> Screening:
    """The inputs that can be dropped, and the groups of the others that do not interact.

    Parameters
    ----------
    model, random
        As in `assess`. An `Interval` is weighted uniformly.
    output
        One output's name, or several. An input is kept if any entry of any of them needs it.
    samples
        The runs that are fitted; by default twice the terms of a quadratic, and at least 64. Up to 48 more then test
        the findings.
    threshold
        The share of the largest coefficient under which a term counts as zero.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    Screening
        The inputs to drop, and the groups of the others.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> random = dict.fromkeys("abc", um.Uniform(-1, 1))
    >>> um.screen(om.ExecComp("y = a * b + 1e-4 * c"), random, "y").dropped
    ('c',)
    """
    limits, threshold = output_readings(output), proper_fraction("threshold", threshold, "0.01")
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, as_random_inputs(random), limits) as evaluator:
        responses, names = Responses(evaluator), input_names(evaluator)
        terms = count_terms(len(names), 2)
        if terms > _MOST_TERMS:
            raise InputError(f"screening {len(names)} inputs needs over {terms} runs; use find_modes, or fewer inputs")
        count = max(2 * terms, 64) if samples is None else whole_number("samples", samples, terms + 2 * _TEST_RUNS)
        x, y = sample_model(responses, count, seed)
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

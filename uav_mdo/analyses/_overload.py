"""The factor on a nominal load that holds the chance of exceeding it to a basis."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._scatter import as_scatter
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.evaluation import Names, Printable, SolveFor, StorePath
from uav_mdo.tolerancing import OverloadOptions, design_overloads, unit_overloads
from uav_mdo.uncertainty import Limit, RandomInputs, as_settings

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Overload(Printable):
    """Factors on the nominal load to size for. Their inverse is the equivalent knock-down on strength.

    Attributes
    ----------
    load_only
        By basis, a bound on the quantile of the overload.
    with_strength
        By basis, the same with the strength's scatter counted together with it; empty with no strength.
    nominal
        The highest load in the perfect structure.
    values
        The overload of each unit run; infinite where the run failed.
    confidence
        That of each bound. It is not proved for the bootstrap's mean.
    converged, reason
        False if failed runs leave no finite bound; and what a reader should know.
    """

    load_only: Mapping[Any, float]
    with_strength: Mapping[Any, float]
    nominal: float
    values: Floats = field(repr=False, compare=False)
    confidence: float
    converged: bool
    reason: str
    calls: int
    failed_runs: int

    def __str__(self) -> str:
        lines = [f"overload on a nominal load of {self.nominal:.6g}, from {self.values.size:,} units:"]
        for basis, bound in self.load_only.items():
            second = f", or {self.with_strength[basis]:.4f} with the strength's scatter" if self.with_strength else ""
            lines.append(f"  basis {basis}  {bound:.4f}{second}")
        return "\n".join([*lines, *([("" if self.converged else "NOT CONVERGED: ") + self.reason] * bool(self.reason))])


def overload(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    load: str,
    options: OverloadOptions | Mapping[str, Any] | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> Overload:
    """The A- and B-basis factors on a nominal internal load, from a few hundred runs whatever the distributions.

    Parameters
    ----------
    model, random
        As in `assess`.
    load
        The output that holds the internal load, or that of each location; higher is worse.
    options
        The basis, the strength and the sample.
    inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    Overload
        The factor for each basis.
    """
    options, random = as_settings(OverloadOptions, options, "options"), as_scatter(random)
    if not random:
        raise InputError("overload needs at least one random input")
    rng = np.random.default_rng(options.seed)
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, [Limit(load, lower=0)]) as evaluator:
        nominal = evaluator.value(None)
        if np.isnan(nominal).any():
            raise InputError(f"the model does not run at its nominal values: {evaluator.function.last_failure}")
        if (nominal.min() if options.per_location else nominal.max()) <= 0:
            raise InputError(f"load '{load}' is {nominal} at nominal values; output its size, which must be above 0")
        loads = evaluator.values(rng.standard_normal((options.units, evaluator.dimension)))
    values = unit_overloads(loads, nominal, options.per_location)
    load_only, with_strength = design_overloads(values, options, rng)
    failed = int(np.isinf(values).sum())
    converged = bool(np.isfinite([*load_only.values(), *with_strength.values()]).all())
    reason = ""
    if failed:
        why = evaluator.function.last_failure or "an output is not a finite number"
        reason = f"{failed} of {values.size} runs failed ({why}), and count as the highest overloads"
        _log.warning("overload: %s", reason)
    return Overload(
        load_only,
        with_strength,
        float(nominal.max()),
        values,
        options.confidence,
        converged,
        reason,
        evaluator.calls,
        failed,
    )

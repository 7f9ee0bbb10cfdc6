"""The chance that a unit is worse than its sizing assumed, and the overload that holds that chance to a basis."""

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._assess import assess
from uav_mdo.analyses._session import evaluating
from uav_mdo.evaluation import Printable, StorePath
from uav_mdo.tolerancing import OverloadOptions, allowed_exceedance, design_overloads, unit_overloads
from uav_mdo.uncertainty import AnyLimit, AnyOf, Limit, RandomInputs, as_random_inputs, as_settings, intervals_of

_log = logging.getLogger(__name__)
_WORDS = {"failure": "exceedance", "failures": "exceedances", "to fail": "to be exceeded", "pf": "its probability"}


@dataclass(frozen=True)
class Exceedance(Printable):
    """The chance that a unit is worse than its sizing assumed. A unit that exceeds has used up margin, and no more.

    Attributes
    ----------
    probability, interval : that chance, and its 95 % interval if it was sampled.
    allowed : the limit that the basis sets.
    met : whether the chance is within it; None if the interval holds the limit, or the method did not converge.
    converged, reason, method, calls, failed_runs : as in `Estimate`; a failed run counts as exceeding.
    """

    probability: float
    interval: tuple[float, float] | None
    allowed: float
    met: bool | None
    converged: bool
    reason: str
    method: str
    calls: int
    failed_runs: int

    def __str__(self) -> str:
        interval = f" (95 % interval {self.interval[0]:.4g} to {self.interval[1]:.4g})" if self.interval else ""
        verdict = {True: "within", False: "above", None: "not told apart from"}[self.met]
        text = f"probability of exceedance {self.probability:.4g}{interval} by {self.method}: "
        text += f"{verdict} the {self.allowed:g} allowed" + ("" if self.converged else ", NOT CONVERGED")
        return f"{text}; {self.reason}" if self.reason else text


def refuse_target(limit: AnyLimit) -> None:
    if limit.pf is not None:
        raise InputError(f"limit '{limit.name}' has a target of failure; leave it out, and limit exceedance by basis")


def exceedance(
    model: Any, random: RandomInputs | Mapping[str, Any], limit: AnyLimit, basis: str | float = "A", **settings: Any
) -> Exceedance:
    """The probability that a unit passes the value that its sizing assumed, at any entry of the limit's output.

    Parameters
    ----------
    model, random : as in `assess`.
    limit : the sizing value as a bound, such as `Limit("overload", upper=1.15)`.
    basis : the probability allowed: "A" (0.01), "B" (0.1), "environmental" (1e-5), or a number.
    settings : any other argument of `assess`.
    """
    allowed = allowed_exceedance(basis)
    if isinstance(limit, AnyLimit):
        refuse_target(limit)
    found = assess(model, random, AnyOf(limit, name=limit.name) if isinstance(limit, Limit) else limit, **settings)
    lowest, highest = found.interval or (found.pf, found.pf)
    decided = (highest <= allowed or lowest > allowed) and (found.converged or (found.pf == 0 and found.interval))
    crashes = f"{found.failed_runs} runs crashed or gave NaN, and count as exceeding" if found.failed_runs else ""
    reason = "; ".join(filter(None, [_reworded(found.reason, as_random_inputs(random)), crashes]))
    met = bool(highest <= allowed) if decided else None
    converged = found.converged or met is True  # no exceedance was seen, and its bound is within what is allowed
    return Exceedance(
        found.pf, found.interval, allowed, met, converged, reason, found.method, found.calls, found.failed_runs
    )


def _reworded(reason: str, names: Iterable[str]) -> str:
    """An estimate's reason in the words of exceedance. The inputs' names stay as they are."""
    words = {**_WORDS, **{name: name for name in names}}
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)({pattern})(?!\w)", lambda found: words[found[0]], reason)


@dataclass(frozen=True)
class Overload(Printable):
    """Factors on the nominal load to size for. Their inverse is the equivalent knock-down on strength.

    Attributes
    ----------
    load_only : by basis, a bound on the quantile of the overload.
    with_strength : by basis, the same with the strength's scatter counted together with it; empty with no strength.
    nominal : the highest load in the perfect structure.
    values : the overload of each unit run; infinite where the run failed.
    confidence : that of each bound. It is not proved for the bootstrap's mean.
    converged, reason : False if failed runs leave no finite bound; and what a reader should know.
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
    model: Any,
    random: RandomInputs | Mapping[str, Any],
    load: str,
    options: OverloadOptions | Mapping[str, Any] | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    scope: str | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
) -> Overload:
    """The A- and B-basis factors on a nominal internal load, from a few hundred runs whatever the laws.

    Parameters
    ----------
    model, random, inputs, scope, batch, workers, executor, store : as in `assess`.
    load : the output that holds the internal load, or that of each location; higher is worse.
    options : the basis, the strength and the sample.
    """
    options, random = as_settings(OverloadOptions, options, "options"), as_scatter(random)
    if not random:
        raise InputError("overload needs at least one random input")
    rng = np.random.default_rng(options.seed)
    running = evaluating(
        model,
        random,
        [Limit(load, lower=0)],
        inputs=inputs,
        scope=scope,
        batch=batch,
        workers=workers,
        executor=executor,
        store=store,
    )
    with running as evaluator:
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


def as_scatter(random: Any) -> RandomInputs:
    random = as_random_inputs(random)
    for name in intervals_of(random):
        raise InputError(
            f"random input '{name}' is an Interval, but units scatter by a law; give one, or fix its value"
        )
    return random

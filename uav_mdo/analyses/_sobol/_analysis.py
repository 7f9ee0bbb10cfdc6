"""Which uncertain inputs an output, or a probability of failure, owes its variance to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.analyses._responses import Responses, chaos_options, one_of, reading
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.analyses._sobol._index_response import IndexResponse
from uav_mdo.epistemic import Shares, by_sampling, from_expansion
from uav_mdo.evaluation import (
    Evaluator,
    Names,
    Printable,
    SolveFor,
    StorePath,
    Value,
    aligned_lines,
    plain_value,
    value_text,
)
from uav_mdo.surrogates import Collocation, Expansion, Mask
from uav_mdo.uncertainty import AnyLimit, Limit, LimitSystem, RandomInputs, as_random_inputs

_WIDEST_USEFUL_INTERVAL = 0.3
_FEWEST_SAMPLES = 16
_GOOD_FIT = 0.005
_SAMPLES_ON_CHAOS = 16384


@dataclass(frozen=True)
class SobolIndices(Printable):
    """Shares of a variance, by input name. For an output that is an array, each is an array of its shape.

    Attributes
    ----------
    output
        The output's name, or the limit's if `of_pf`.
    first, total
        The share that an input explains alone, and with all its interactions.
    first_interval, total_interval
        (lower, upper); 95 % for sampling, and what the fit's error allows for chaos.
    mean, variance
        Of the output, or of the probability of failure.
    weighted_uniformly
        The `Interval` inputs, which have no distribution and were given a uniform weight to define a variance.
    method, degree, validation_error
        "sampling", or "chaos" with its degree and its error over the standard deviation.
    converged, reason, calls, failed_runs
        As in an `Estimate`.
    """

    output: str
    of_pf: bool
    first: Mapping[str, Value]
    total: Mapping[str, Value]
    first_interval: Mapping[str, tuple[Value, Value]]
    total_interval: Mapping[str, tuple[Value, Value]]
    mean: Value
    variance: Value
    weighted_uniformly: tuple[str, ...]
    method: str
    degree: int | None
    validation_error: float | None
    converged: bool
    reason: str
    calls: int
    failed_runs: int

    def __str__(self) -> str:
        def shown(index: Value, ends: tuple[Value, Value]) -> str:
            return (
                f"{index:.4f} ({ends[0]:.4f} to {ends[1]:.4f})"
                if np.ndim(index) == 0
                else value_text(np.round(index, 4))
            )

        rows = {
            name: f"first {shown(self.first[name], self.first_interval[name])}"
            f"  total {shown(self.total[name], self.total_interval[name])}"
            for name in sorted(self.total, key=lambda name: -np.max(self.total[name]))
        }
        heading = f"Sobol indices of {'the pf of ' * self.of_pf}{self.output} by {self.method}"
        summary = f"mean {value_text(self.mean)}, std {value_text(np.sqrt(self.variance))}; {self.calls} runs"
        lines = [*aligned_lines(heading, rows), summary + ("" if self.converged else ", NOT CONVERGED"), self.reason]
        return "\n".join(filter(None, lines))


@dataclass(frozen=True)
class _Options:
    method: str
    degree: int | None
    oversampling: float
    samples: int | None
    seed: int


@dataclass(frozen=True)
class _Subject:
    """`sampled` gives what is analysed. Chaos is fitted to `fitted`, of which that is `transform`, if there is one."""

    sampled: Callable[[Floats], Floats]
    fitted: Callable[[Floats], Floats]
    transform: Callable[[Floats], Floats] | None
    bounded: Mask
    groups: Sequence[Indices]
    samples: int = 16384
    validation: int = 256
    least_runs: int = 0
    noise: Callable[[], float] = float

    def is_within_noise(self, fit: Expansion) -> bool:
        """A fit to sampled values can be no closer than their own error."""
        return bool(np.max(fit.error * fit.scatter) <= 2 * self.noise())

    def error_of(self, fit: Expansion) -> Floats:
        if self.transform is None:
            return fit.error
        observed, predicted = self.transform(fit.observed), self.transform(fit.predicted)
        scatter = np.where(fit.scatter > 0, np.maximum(observed.std(axis=0), 1e-300), np.inf)
        return np.maximum(fit.error, np.sqrt(np.mean((observed - predicted) ** 2, axis=0)) / scatter)


def sobol(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    output: str | AnyLimit,
    *,
    method: str = "auto",
    samples: int | None = None,
    degree: int | None = None,
    oversampling: float = 2.0,
    seed: int = 0,
    groups: Mapping[str, Sequence[str]] | None = None,
    epistemic: Iterable[str] = (),
    pf_method: str = "auto",
    cov: float = 0.02,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> SobolIndices:
    """First-order and total Sobol' indices.

    Parameters
    ----------
    model, random
        As in `assess`.
    output
        An output's name; or a limit, for its probability of failure as a function of the epistemic inputs.
    method
        "chaos", "sampling", or "auto": chaos if a degree fits closely, else sampling. With "auto", giving `degree`
        chooses chaos, and giving only `samples` chooses sampling.
    samples
        For sampling, the base size N of N * (inputs + 2) points; for chaos of a given degree, the runs fitted.
    degree, oversampling
        As in `polynomial_chaos`. With no degree, it rises until the fit is close.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.
    groups
        Inputs that share one index, as {name: [inputs]}. Correlated inputs must; an array's entries do.
    epistemic
        For a limit, the inputs with a distribution that are epistemic too; an `Interval` always is.
    pf_method, cov
        For a limit, the `method` and `cov` of each estimate of pf.

    Returns
    -------
    SobolIndices
        Each input's share of the variance.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model = om.ExecComp("margin = strength - load")
    >>> random = {"strength": um.Normal(10, 0.6), "load": um.Normal(7, 0.8)}
    >>> found = um.sobol(model, random, "margin")
    >>> print(f"{found.total['load']:.2f}")
    0.64
    """
    options = _checked(method, degree, oversampling, samples, seed)
    random, epistemic = as_random_inputs(random), [epistemic] if isinstance(epistemic, str) else list(epistemic)
    limit = output if isinstance(output, Limit | LimitSystem) else reading(output)
    of_pf = limit is output
    if not random or (epistemic and not of_pf):
        raise InputError("epistemic= applies to a limit's pf only" if random else "sobol needs an uncertain input")
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, [limit]) as evaluator:
        if not of_pf:
            responses = Responses(evaluator)
            named = _groups(responses.space.entries, groups or {}, random)
            run = responses.strict
            subject = _Subject(run, run, None, responses.space.bounded, [*named.values()])
            shape = responses.shape_of(limit.name)
            return _result(evaluator, limit.name, named, shape, subject, options)
        events = evaluator.columns.events[limit.name]
        index = IndexResponse(evaluator, events, epistemic, {"method": pf_method, "cov": cov, "seed": options.seed})
        named = _groups(index.entries, groups or {}, random)
        found = _result(evaluator, limit.name, named, (len(events),), _pf_subject(index, named), options)
    failures = f"{index.failed_runs} failed runs count as failures" if index.failed_runs else ""
    return replace(
        found,
        of_pf=True,
        converged=found.converged and not index.warning,
        reason="; ".join(filter(None, [index.warning, failures, found.reason])),
        failed_runs=index.failed_runs,
    )


def _checked(method: Any, degree: Any, oversampling: Any, samples: Any, seed: Any) -> _Options:
    options = _Options(
        one_of("method", method, ("auto", "chaos", "sampling")), *chaos_options(degree, oversampling, samples, seed)
    )
    if method == "auto" and (options.degree or options.samples):
        options = replace(options, method="chaos" if options.degree else "sampling")
    if options.method == "sampling" and options.degree:
        raise InputError("degree applies to method='chaos'; leave it out for sampling")
    if options.method == "sampling" and (options.samples or _FEWEST_SAMPLES) < _FEWEST_SAMPLES:
        raise InputError(f"samples is {options.samples}, too few for an index; give at least {_FEWEST_SAMPLES}")
    if options.method == "chaos" and options.samples and not options.degree:
        return replace(options, degree=2)
    return options


def _pf_subject(index: IndexResponse, named: Mapping[str, Indices]) -> _Subject:
    """A pf spans decades, so it is beta that is fitted."""

    def finite_index(germs: Floats) -> Floats:
        indices = index(germs)
        if not np.isfinite(indices).all():
            raise InputError("pf is 0 or 1 at some values of the epistemic inputs, so chaos cannot fit it; sample it")
        return indices

    def pf_of(indices: Floats) -> Floats:
        return ndtr(-indices)

    def sampled(germs: Floats) -> Floats:
        return pf_of(index(germs, common_numbers=True))

    costs = {"samples": 256, "validation": 12, "least_runs": 40}  # each point is a whole estimate
    return _Subject(sampled, finite_index, pf_of, index.bounded, [*named.values()], **costs, noise=lambda: index.noise)


def _groups(
    entries: Mapping[str, Indices], groups: Mapping[str, Sequence[str]], random: RandomInputs
) -> dict[str, Indices]:
    if not isinstance(groups, Mapping) or any(not isinstance(v, list | tuple) or not v for v in groups.values()):
        raise InputError(f"groups must map a name to a list of inputs, not be {groups!r}")
    group_of: dict[str, str] = {}
    for group, name in ((group, name) for group, names in groups.items() for name in names):
        if name not in entries:
            raise InputError(f"group '{group}': '{name}' has no index here; {nearest_hint(name, entries)}")
        if group_of.setdefault(name, group) != group:
            raise InputError(f"'{name}' is in the groups '{group_of[name]}' and '{group}'; keep it in one")
    for name in entries:
        if name in groups and name not in group_of:
            raise InputError(f"group '{name}' has the name of an input that is not in it; rename the group")
        group_of.setdefault(name, name)
    for first, second in random.correlation:
        if first in entries and group_of[first] != group_of[second]:
            raise InputError(
                f"'{first}' and '{second}' are correlated, so the variance cannot be shared between them; "
                f"give them one index with groups={{'name': ['{first}', '{second}']}}"
            )
    members = {group_of[name]: [n for n in entries if group_of[n] == group_of[name]] for name in entries}
    return {group: np.concatenate([entries[name].ravel() for name in names]) for group, names in members.items()}


def _fit(subject: _Subject, options: _Options) -> Expansion | None:
    """The expansion to take the indices from, or None if they are to be sampled."""
    is_auto = options.method == "auto"
    validation = subject.validation if is_auto else 20
    collocation = Collocation(subject.fitted, subject.bounded, seed=options.seed, validation=validation)
    if options.degree:
        return collocation.fit(options.degree, oversampling=options.oversampling, samples=options.samples)
    tried = []
    try:
        for fit in collocation.rising(oversampling=options.oversampling, least_runs=subject.least_runs):
            if subject.error_of(fit).max() <= _GOOD_FIT or subject.is_within_noise(fit):
                # A constant may yet hide a rare event, which only sampling would see.
                return None if is_auto and subject.transform is None and not fit.scatter.all() else fit
            tried.append(fit)
    except InputError:
        if not is_auto or subject.transform is None:
            raise
    closest = min(tried, key=lambda fit: subject.error_of(fit).max(), default=None)
    if is_auto:
        return None
    return closest or collocation.fit(2, oversampling=options.oversampling)


def _shares(subject: _Subject, fit: Expansion | None, options: _Options) -> Shares:
    bounded, groups, transform = subject.bounded, subject.groups, subject.transform
    if fit is None:
        return by_sampling(subject.sampled, bounded, groups, options.samples or subject.samples, options.seed)
    if transform is None:
        return from_expansion(fit, groups)
    shares = by_sampling(lambda germs: transform(fit(germs)), bounded, groups, _SAMPLES_ON_CHAOS, options.seed)
    return shares.widened(subject.error_of(fit))


def _result(
    evaluator: Evaluator,
    name: str,
    named: Mapping[str, Indices],
    shape: tuple[int, ...],
    subject: _Subject,
    options: _Options,
) -> SobolIndices:
    def value(row: Floats) -> Value:
        return plain_value(row.reshape(shape))

    def intervals(index: Floats) -> dict[str, tuple[Value, Value]]:
        return {key: (value(lower), value(upper)) for key, lower, upper in zip(named, index[1], index[2], strict=True)}

    fit = None if options.method == "sampling" else _fit(subject, options)
    shares = _shares(subject, fit, options)
    error = None if fit is None else float(subject.error_of(fit).max())
    warning = "" if fit is None or error is None or subject.is_within_noise(fit) else fit.complaint(error)
    if not warning and shares.widest_interval > _WIDEST_USEFUL_INTERVAL:
        mend = "raise samples" if fit is None else "lower cov"
        warning = f"an index is known only to within {shares.widest_interval / 2:.2f}; {mend}"
    notes = [warning, "" if shares.variance.all() else "what is constant at every point run has indices of 0"]
    if evaluator.intervals:
        notes.append(f"to define a variance, these Intervals were weighted uniformly: {', '.join(evaluator.intervals)}")
    return SobolIndices(
        output=name,
        of_pf=False,
        first=dict(zip(named, map(value, shares.first[0]), strict=True)),
        total=dict(zip(named, map(value, shares.total[0]), strict=True)),
        first_interval=intervals(shares.first),
        total_interval=intervals(shares.total),
        mean=value(shares.mean),
        variance=value(shares.variance),
        weighted_uniformly=tuple(evaluator.intervals),
        method="sampling" if fit is None else "chaos",
        degree=None if fit is None else fit.degree,
        validation_error=error,
        converged=not warning,
        reason="; ".join(filter(None, notes)),
        calls=evaluator.calls,
        failed_runs=0,
    )

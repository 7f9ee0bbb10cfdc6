"""A limit's reliability index as a function of the epistemic inputs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.analyses._responses import GermSpace
from uav_mdo.evaluation import Evaluator
from uav_mdo.reliability import Event, estimate

_MOST_RUNS_A_POINT = 50_000
_NEGLIGIBLE = 0.003  # of the highest pf


class _Conditioned:
    """`Margins` in the `free` entries of u, with the others held."""

    def __init__(self, view: Evaluator, u: Floats, free: np.ndarray) -> None:
        self._view, self._u, self._free = view, u, free
        self.dimension = int(free.sum())

    @property
    def calls(self) -> int:
        return self._view.calls

    @property
    def gradient_cost(self) -> int:
        return self._view.gradient_cost

    def values(self, u: Floats) -> Floats:
        return self._view.values(self._whole(u))

    def value(self, u: Floats) -> Floats:
        return self._view.value(self._whole(u))

    def gradient(self, u: Floats) -> Floats:
        return self._view.gradient(self._whole(u))[:, self._free]

    def _whole(self, u: Floats) -> Floats:
        whole = np.tile(self._u, (*u.shape[:-1], 1))
        whole[..., self._free] = u
        return whole


class IndexResponse:
    """Beta (n, events) at germs of the inputs `names`: the intervals, and the laws that are declared epistemic."""

    def __init__(
        self, evaluator: Evaluator, events: Sequence[Event], epistemic: Sequence[str], options: Mapping[str, Any]
    ) -> None:
        _check_epistemic(evaluator, epistemic)
        self._evaluator, self._events, self._options = evaluator, events, dict(options)
        self._space = GermSpace.of(evaluator)
        names = [name for name in evaluator.random if name in evaluator.intervals or name in epistemic]
        self._epistemic_entries = np.sort(np.concatenate([self._space.entries[name].ravel() for name in names]))
        self._free = ~np.isin(np.arange(evaluator.dimension), self._epistemic_entries)
        self.entries = {name: np.searchsorted(self._epistemic_entries, self._space.entries[name]) for name in names}
        self.bounded = self._space.bounded[self._epistemic_entries]
        self.failed_runs = 0
        self._count = 0
        self._unsure: list[tuple[float, str]] = []
        self._highest = 0.0
        self._errors: list[float] = []

    def __call__(self, germs: Floats, *, common_numbers: bool = False) -> Floats:
        """A fit averages independent errors away; differences between points need `common_numbers`."""
        return np.array([self._indices(germ, common_numbers) for germ in germs])

    @property
    def noise(self) -> float:
        """The typical sampling error of one beta."""
        return float(np.sqrt(np.mean(np.square(self._errors)))) if self._errors else 0.0

    @property
    def warning(self) -> str:
        """An estimate that did not converge matters, unless its upper bound is small beside the others."""
        reasons = [reason for bound, reason in self._unsure if bound > _NEGLIGIBLE * self._highest]
        return f"{len(reasons)} estimates of pf did not converge ({reasons[0]})" if reasons else ""

    def _indices(self, germ: Floats, common_numbers: bool) -> list[float]:
        whole = np.zeros(self._space.bounded.size)
        whole[self._epistemic_entries] = germ
        u, setting = self._space.split(whole)
        margins = _Conditioned(self._evaluator.at(setting), u, self._free)
        self._count += 1
        seed = np.random.SeedSequence([self._options["seed"], 0 if common_numbers else self._count])
        options = {**self._options, "seed": seed, "max_calls": max(_MOST_RUNS_A_POINT, 1000 * margins.dimension)}
        if common_numbers and len(self._events) == 1 and 0 < self._highest < 1:
            options["enough_below"] = _NEGLIGIBLE * self._highest
        indices = []
        for event in self._events:
            found = estimate(margins, event, **options)
            if np.isnan(found.pf):
                place = np.array2string(self._space.physical(whole)[self._epistemic_entries], precision=6)
                raise InputError(f"no pf was found with the epistemic inputs at {place}: {found.reason}")
            self.failed_runs += found.failed_runs
            self._highest = max(self._highest, found.pf)
            if not found.converged:
                self._unsure.append((found.interval[1] if found.interval else 1.0, found.reason))
            if found.cov and 0 < found.pf < 1:
                self._errors.append(found.cov * found.pf * np.sqrt(2 * np.pi) * np.exp(found.beta**2 / 2))
            indices.append(found.beta)
        return indices


def _check_epistemic(evaluator: Evaluator, epistemic: Sequence[str]) -> None:
    for name in epistemic:
        if name not in evaluator.random:
            raise InputError(f"epistemic: '{name}' is not an uncertain input; {nearest_hint(name, evaluator.random)}")
    if not epistemic and not evaluator.intervals:
        raise InputError("a pf varies only with epistemic inputs; give an Interval, or name laws in epistemic=")
    for first, second in evaluator.random.correlation:
        if (first in epistemic) != (second in epistemic):
            raise InputError(f"'{first}' and '{second}' are correlated, so both must be in epistemic=, or neither")

"""What the lines of one event add up to, when that is enough, and when they show that lines do not suit it."""

from dataclasses import dataclass, field
from math import exp, hypot, inf, log, sqrt

import numpy as np
from scipy.special import ndtr, stdtrit

from uav_mdo._arrays import Floats
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._tally import wanted_cov
from uav_mdo.reliability.lines._limit_state import DeclinedError, LimitState

USUAL_COV = 0.02
# Scores are skewed, and a rule that trusts their variance stops on lucky batches: hence a floor under lines and error.
_FEWEST_LINES, _FEWEST_IF_SLACK = 24, 6
_ERROR_FLOOR, _FLOOR_WITH_FEW_LINES = 0.01, 0.15
_SHARE_KEPT = 0.6
_SHARE_OF_MISS, _ROUGHEST = 0.05, 0.15  # a correction itself misses by more than this part of its length


@dataclass(frozen=True)
class Batch:
    """Each score has the expectation pf. `pool_variance` is the part of their error that they have in common."""

    scores: Floats
    pool_variance: float


@dataclass
class LineTally:
    job: Job
    state: LimitState
    batches: list[Batch] = field(default_factory=list)
    lines: int = 0
    runs: int = 0
    turning: int = 0
    pf: float = 0.0
    error: float = inf
    counted: int = 0

    @property
    def fineness(self) -> float:
        """Under 1 where more than the usual precision is asked for."""
        return min(self.job.options.cov / USUAL_COV, 1.0)

    @property
    def fewest(self) -> int:
        return round(_FEWEST_LINES / self.fineness)

    @property
    def wanted(self) -> float:
        """The CoV at which to stop."""
        miss = abs(log(self.pf / self.state.aim)) if self.pf and self.state.aim else 0.0
        return max(wanted_cov(self.job, self.pf), min(_SHARE_OF_MISS * miss, _ROUGHEST))

    def add(self, batch: Batch) -> None:
        """The first batches came from poor fits, so only the latest are averaged."""
        self.batches.append(batch)
        wanted = self.job.options.samples or max(self.fewest, _SHARE_KEPT * self.lines)
        sizes = np.array([len(each.scores) for each in reversed(self.batches)])
        kept = self.batches[::-1][: int(np.searchsorted(np.cumsum(sizes), wanted)) + 1]
        scores = np.concatenate([each.scores for each in kept])
        self.counted, self.pf = len(scores), float(np.clip(scores.mean(), 0.0, 1.0))
        of_pools = sum((len(each.scores) / len(scores)) ** 2 * each.pool_variance for each in kept)
        of_lines = scores.var(ddof=1) / len(scores) if len(scores) > 1 else inf
        floor = _ERROR_FLOOR * self.fineness if self.counted >= self.fewest else _FLOOR_WITH_FEW_LINES
        self.error = hypot(sqrt(of_lines + of_pools), floor * min(self.pf, 1 - self.pf))

    @property
    def cov(self) -> float:
        return self.error / self.pf if self.pf else inf

    @property
    def interval(self) -> tuple[float, float]:
        """Student's, on the logarithm of pf."""
        factor = exp(min(float(stdtrit(max(self.counted - 1, 1), 0.975)) * self.cov, 700.0))
        return self.pf / factor, min(self.pf * factor, 1.0)

    @property
    def unseen(self) -> float:
        """What may lie beyond the ends of the lines."""
        return sum(float(ndtr(-self.state.far_end(region))) for region in self.state.regions)

    @property
    def is_slack(self) -> bool:
        """Far under its target a few lines will do; nearer, it takes as many as an estimate does."""
        limit, upper = self.state.enough_below, self.pf + 4 * self.error + self.unseen
        if limit is None or self.counted < _FEWEST_IF_SLACK:
            return False
        return upper < limit / (2 if self.counted >= self.fewest else 20)

    @property
    def is_precise(self) -> bool:
        return self.counted >= self.fewest and self.cov <= self.wanted

    @property
    def is_done(self) -> bool:
        samples = self.job.options.samples
        return self.is_precise or self.is_slack if samples is None else self.counted >= samples

    def check_suits(self) -> None:
        if self.turning >= max(2, 0.05 * self.lines):
            raise DeclinedError("the margin turns back along the lines")
        if self.is_done or self.job.options.samples is not None or self.lines < 4 * self.fewest:
            return
        more = self.counted * ((min(self.cov, 10.0) / self.wanted) ** 2 - 1)
        worth = 1000 + 2 / self.job.options.cov**2  # about half the runs that `auto` would take
        if self.runs * (1 + more / self.lines) > worth * (1 + 8 * self.fewest / self.lines):  # early fits may yet learn
            raise DeclinedError("the lines differ too much from one another")

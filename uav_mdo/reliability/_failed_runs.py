"""Whether the runs that failed can matter to a probability, and the words that say so."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from uav_mdo._arrays import Floats
from uav_mdo.reliability._probability import Probability

_WEIGHT = 0.01  # of pf
_LONGEST_ERROR = 300


class FailedRuns:
    """All that lies further from the origin than the nearest failed run bounds the probability of such runs."""

    def __init__(self, dimension: int) -> None:
        self._dimension = max(dimension, 1)
        self._nearer: list[tuple[float, str]] = []  # each new least squared distance, with the error there

    def note(self, u: Floats, error: str) -> None:
        if len(u):
            square = float(np.einsum("ij,ij->i", u, u).min())
            if not self._nearer or square < self._nearer[-1][0]:
                self._nearer.append((square, error[:_LONGEST_ERROR]))

    def reported(self, result: Probability, calls: int) -> Probability:
        """`result`, with the failed runs named in its reason unless they are too far out to matter."""
        weighty = [error for square, error in self._nearer if chdtrc(self._dimension, square) >= _WEIGHT * result.pf]
        if np.isnan(result.pf):
            weighty = [error for _, error in self._nearer]
        if not weighty or result.failures:
            return result
        is_sampled, at_median = result.interval is not None, self._nearer[-1][0] == 0
        count = "1 run" if result.failed_runs == 1 else f"{result.failed_runs} runs"
        if result.failed_runs >= calls:
            text = "every run failed, so pf says nothing of the limit"
        elif is_sampled:
            text = f"{count} failed, and such runs count as failures in pf"
        elif at_median:
            text = "the run at the median of the inputs failed, and the search starts there"
        else:
            text = f"{count} of the search failed, near enough to matter to pf; sample to count them"
        text += f" (first error: {weighty[0]})" if weighty[0] else ""
        converged = result.converged and result.failed_runs < calls and (is_sampled or not at_median)
        return replace(
            result, converged=converged, failures=text, reason="; ".join(filter(None, [result.reason, text]))
        )

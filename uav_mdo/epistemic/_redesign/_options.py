"""What a user tells `plan_redesign`: what is known of the model's error, and the policy wanted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.uncertainty import count, finite_number, finite_numbers, positive, probability


@dataclass(frozen=True, kw_only=True)
class ModelError:
    """What is known of the accurate value of the limit's output less the cheap model's.

    Parameters
    ----------
    accurate
        A second model with the same names, which is run at `points`.
    runs
        In its place, a table {name: column} of every design variable and random input, and the limit's output.
    points
        How many space-filling runs of `accurate` to make, by default 10 for each input; or "corners".
    std
        The error's standard deviation far from any run, in the output's units; by default fitted to the runs.
    scales
        Correlation lengths as shares of each input's range, one for all or by name; by default fitted. The error does
        not depend on an input that a mapping leaves out.
    mean
        The expected error, where there are no runs.
    """

    accurate: Any = None
    runs: Mapping[str, Any] | None = None
    points: int | str | None = None
    std: float | None = None
    scales: float | Mapping[str, float] | None = None
    mean: float = 0.0

    def __post_init__(self) -> None:
        if self.accurate is not None and self.runs is not None:
            raise InputError("ModelError: give accurate or runs, not both")
        if self.runs is not None and not isinstance(self.runs, Mapping):
            raise InputError(f"ModelError: runs must map names to columns, not be a {type(self.runs).__name__}")
        if self.points is not None and self.accurate is None:
            raise InputError("ModelError: points says where to run the accurate model; give accurate too")
        if self.points is not None and self.points != "corners":
            count(self.points, 'ModelError: points, unless "corners",', least=2)
        self._check_kernel()

    def _check_kernel(self) -> None:
        has_runs = self.accurate is not None or self.runs is not None
        if self.scales is None and (self.std is not None or not has_runs):
            raise InputError("ModelError: give accurate or runs to fit the error to, or else both std and scales")
        if self.std is None and not has_runs:
            raise InputError("ModelError: with no runs to fit, give std, the error's standard deviation")
        if finite_number(self.mean, "ModelError: mean") and has_runs:
            raise InputError("ModelError: the mean is estimated from the runs; leave it out")
        if self.std is not None:
            positive(self.std, "ModelError: std")
        if isinstance(self.scales, Mapping):
            for name, scale in self.scales.items():
                positive(scale, f"ModelError: the scale of '{name}'")
            if has_runs and not self.scales:
                raise InputError("ModelError: scales is empty, so the error could not vary between runs; name an input")
        elif self.scales is not None:
            positive(self.scales, "ModelError: scales")


@dataclass(frozen=True, kw_only=True)
class RedesignOptions:
    """The policy to find, and what to report of it.

    Parameters
    ----------
    confidence
        The chance that the final design has a margin of at least 0 at the conservative point.
    p_redesign
        The chance of a redesign that is accepted; 0 designs with no test.
    trade_off
        Further chances of redesign to find the best policy for.
    offsets
        (initial, lower, upper, redesign), in deviations of the error, to assess a policy and not search for one.
    conservative_point
        Every random input's value at the test; by default the reliable design's likeliest failure.
    futures
        The simulated futures of the two-level check; 0 leaves it out.
    measured
        The test's result, once it is known; the plan then holds the decision.
    p_no_solution
        The tolerated chance that a test calls for a redesign which no design can meet.
    seed
        Of the futures and of the space-filling runs.
    """

    confidence: float = 0.95
    p_redesign: float = 0.2
    trade_off: Sequence[float] = ()
    offsets: Sequence[float] | None = None
    conservative_point: Mapping[str, Any] | None = None
    futures: int = 500
    measured: float | None = None
    p_no_solution: float = 1e-3
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0.5 <= finite_number(self.confidence, "confidence") <= 0.9999:
            raise InputError(f"confidence must lie from 0.5 to 0.9999, such as 0.95, not {self.confidence!r}")
        _check_chances(finite_number(self.p_redesign, "p_redesign"), "p_redesign")
        chances = np.ravel(finite_numbers(self.trade_off, "trade_off")) if np.size(self.trade_off) else np.empty(0)
        _check_chances(chances, "each of trade_off")
        object.__setattr__(self, "trade_off", tuple(chances.tolist()))
        if self.offsets is not None:
            offsets = np.ravel(finite_numbers(self.offsets, "offsets"))
            if offsets.size != 4 or offsets.min() < 0 or offsets.max() > 4:
                raise InputError(
                    f"offsets must be four numbers from 0 to 4 (initial, lower, upper, redesign), not {self.offsets!r}"
                )
        if self.conservative_point is not None and not isinstance(self.conservative_point, Mapping):
            raise InputError("conservative_point must map the name of each random input to its value")
        if self.measured is not None:
            finite_number(self.measured, "measured")
        probability(self.p_no_solution, "p_no_solution")
        count(self.futures, "futures", least=0)
        count(self.seed, "seed", least=0)


def _check_chances(chances: Any, label: str) -> None:
    if not np.all((chances == 0) | ((chances >= 1e-3) & (chances <= 0.9))):
        raise InputError(f"{label} must be 0, or lie from 0.001 to 0.9, not {chances}")

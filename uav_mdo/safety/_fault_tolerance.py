"""Which rotor failures a layout survives, and how much more thrust that takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.safety._allocation import by_linear_programme, by_pseudo_inverse
from uav_mdo.safety._authority import Authority, WorstCase
from uav_mdo.safety._checks import finite_number, whole_number
from uav_mdo.safety._layout import Layout
from uav_mdo.safety._zonotope import ROUND_OFF, Array, bounding_planes, effectiveness

MAX_CASES = 100_000
ALLOCATIONS = ("pseudo_inverse", "linear_programme")
_BARELY = 0.01  # of the sound vehicle's index


@dataclass(frozen=True)
class FailureCase:
    """One set of failed rotors, counted from 0 in `failed` and from R1 in print.

    `index` is the control authority over the weight, for a longest arm of 1 m and a torque ratio of 0.1 m.
    `thrusts` holds the hover, in multiples of the weight over the number of rotors, and `allocation` found it.
    Both are None for a failure that is uncontrollable.
    """

    failed: tuple[int, ...]
    controllable: bool
    index: float
    thrusts: tuple[float, ...] | None
    allocation: str | None

    @property
    def sizing_factor(self) -> float | None:
        return None if self.thrusts is None else max(self.thrusts)

    @property
    def label(self) -> str:
        return "+".join(f"R{rotor + 1}" for rotor in self.failed) + " out" if self.failed else "no failure"

    def __str__(self) -> str:
        state = f"controllable, sizing factor {self.sizing_factor:.6g}" if self.controllable else "uncontrollable"
        return f"{self.label}: {state}"


@dataclass(frozen=True, repr=False)
class FaultTolerance:
    """`controllable[i]` counts the sets of i failed rotors that leave control; `cases` lists every set of 1 or more.

    `sizing_factor` is the greatest thrust that a rotor must give, sound or after a controllable failure, over an
    equal share of the weight.
    """

    layout: Layout
    thrust_to_weight: float
    allocation: str
    controllable: tuple[int, ...]
    sizing_factor: float
    sound: FailureCase
    cases: tuple[FailureCase, ...]
    warnings: tuple[str, ...]

    @property
    def max_failures(self) -> int:
        return len(self.controllable) - 1

    @property
    def faults_tolerated(self) -> int:
        """How many rotors may fail, whichever they are, up to `max_failures`."""
        depths = range(1, self.max_failures + 1)
        return len(list(takewhile(lambda i: self.controllable[i] == math.comb(self.layout.rotors, i), depths)))

    @property
    def rotor_factors(self) -> tuple[float, ...]:
        """Each rotor's greatest thrust over its own sound thrust, for a vehicle whose rotors are sized one by one."""
        thrusts = np.array([case.thrusts for case in self._tolerated])
        with np.errstate(divide="ignore", invalid="ignore"):
            return tuple((thrusts.max(axis=0) / thrusts[0]).tolist())

    @property
    def required_thrust_to_weight(self) -> float:
        """The ratio above which the counts hold. It is also the linear programme's sizing factor."""
        return self._worst_case.thrust_to_weight()

    def worst_authority(
        self, *, max_thrust: ArrayLike, weight: ArrayLike, arm_length: ArrayLike, torque_ratio: ArrayLike
    ) -> Authority:
        """The least index of a sized vehicle, sound or in any case counted as controllable.

        The rotors are equal. The arguments broadcast against each other, one entry a vehicle, and may be complex.
        """
        return self._worst_case.authority(max_thrust, weight, arm_length, torque_ratio)

    @property
    def _tolerated(self) -> list[FailureCase]:
        return [self.sound, *(case for case in self.cases if case.controllable)]

    @cached_property
    def _worst_case(self) -> WorstCase:
        return WorstCase(self.layout, _as_mask([case.failed for case in self._tolerated], self.layout.rotors))

    def __repr__(self) -> str:
        governing = next(c for c in self._tolerated if max(c.thrusts or ()) >= self.sizing_factor - ROUND_OFF)
        lines = [
            f"Fault tolerance of {self.layout} at a thrust-to-weight ratio of {self.thrust_to_weight:g}",
            "  rotors out   cases   controllable",
            *(f"  {i:>10}{math.comb(self.layout.rotors, i):>8}{n:>15}" for i, n in enumerate(self.controllable)),
            f"  sizing factor {self.sizing_factor:.6g} ({self.allocation.replace('_', ' ')}, {governing.label})",
            *(f"  warning: {warning}" for warning in self.warnings),
        ]
        return "\n".join(lines)


def fault_tolerance(
    layout: Layout | str | dict[str, Any],
    max_failures: int = 2,
    *,
    thrust_to_weight: float = 10.0,
    allocation: str = "pseudo_inverse",
) -> FaultTolerance:
    """Examine every set of up to `max_failures` failed rotors (Liscouët et al., 2022).

    Parameters
    ----------
    layout
        A `Layout`, a name such as "quad", or a spin pattern such as "PPNNPN".
    max_failures
        How many rotors may fail together.
    thrust_to_weight
        The sound vehicle's greatest thrust over its weight.
    allocation
        "pseudo_inverse", or "linear_programme", which gives the least sizing factor there is.

    Returns
    -------
    FaultTolerance
        Which failures leave control, and the thrust that they need.
    """
    layout = Layout.from_data(layout)
    max_failures = whole_number("max_failures", max_failures, 0, layout.rotors)
    thrust_to_weight = finite_number("thrust_to_weight", thrust_to_weight, above=1)
    if allocation not in ALLOCATIONS:
        raise InputError(f"allocation {allocation!r} is unknown; {nearest_hint(allocation, ALLOCATIONS)}")

    sound, *failures = cases = _examine(layout, _failure_sets(layout, max_failures), thrust_to_weight, allocation)
    depths = [len(case.failed) for case in cases if case.controllable]
    return FaultTolerance(
        layout=layout,
        thrust_to_weight=thrust_to_weight,
        allocation=allocation,
        controllable=tuple(map(depths.count, range(max_failures + 1))),
        sizing_factor=max(max(case.thrusts) for case in cases if case.thrusts),
        sound=sound,
        cases=tuple(failures),
        warnings=_warnings(cases, allocation),
    )


def _failure_sets(layout: Layout, max_failures: int) -> list[tuple[int, ...]]:
    count = 0
    for depth in range(1, max_failures + 1):
        count += math.comb(layout.rotors, depth)
        if count > MAX_CASES:
            raise InputError(
                f"max_failures={max_failures} on {layout.rotors} rotors gives more than {MAX_CASES:,} cases; "
                f"use {depth - 1} or less (deeper failures then count as loss of control)"
            )
    return [failed for depth in range(max_failures + 1) for failed in combinations(range(layout.rotors), depth)]


def _as_mask(sets: Sequence[tuple[int, ...]], rotors: int) -> Array:
    mask = np.zeros((len(sets), rotors), bool)
    for row, failed in zip(mask, sets, strict=True):
        row[list(failed)] = True
    return mask


def _examine(
    layout: Layout, sets: list[tuple[int, ...]], thrust_to_weight: float, allocation: str
) -> list[FailureCase]:
    failed = _as_mask(sets, layout.rotors)
    indices = bounding_planes(layout.positions, layout.spins).relative_indices(failed, thrust_to_weight)
    matrix = effectiveness(layout.positions, layout.spins)
    # Every layout balances when sound, given enough thrust, so the first case always has an allocation.
    allocated = (indices > 0) | ~failed.any(axis=1)
    thrusts = np.full(failed.shape, np.nan)
    if allocation == "pseudo_inverse":
        thrusts[allocated] = by_pseudo_inverse(matrix, failed[allocated])

    cases = []
    for row, index in enumerate(indices.tolist()):
        if not allocated[row]:
            cases.append(FailureCase(sets[row], False, index, None, None))
            continue
        shares, method = thrusts[row], allocation
        if np.isnan(shares[0]):
            shares, method = by_linear_programme(matrix, failed[row]), "linear_programme"
        # Rounded, so that a factor of 2 is not 2.0000000000000018.
        cases.append(FailureCase(sets[row], index > 0, index, tuple(shares.round(13).tolist()), method))
    return cases


def _warnings(cases: list[FailureCase], allocation: str) -> tuple[str, ...]:
    sound = cases[0]
    warnings = []
    if not sound.controllable:
        warnings.append("the vehicle is uncontrollable with every rotor sound; raise thrust_to_weight")
    if sound.thrusts and max(sound.thrusts) > 1.001:
        warnings.append(f"the sound rotors share the weight unequally: one gives {max(sound.thrusts):.4g} of the mean")
    if replaced := [case for case in cases if case.allocation not in (None, allocation)]:
        warnings.append(
            f"the pseudo-inverse cannot hold the hover in {_cases_text(replaced)}; the linear programme does"
        )
    if marginal := [case for case in cases if case.controllable and case.index < _BARELY * sound.index]:
        warnings.append(
            f"less than {_BARELY:.0%} of the sound control authority is left in {_cases_text(marginal)}; "
            "a small change of position or thrust may change the counts"
        )
    return tuple(warnings)


def _cases_text(cases: list[FailureCase]) -> str:
    labels = ", ".join(case.label for case in cases[:3]) + (", ..." if len(cases) > 3 else "")
    return f"{len(cases)} case{'s' if len(cases) > 1 else ''} ({labels})"

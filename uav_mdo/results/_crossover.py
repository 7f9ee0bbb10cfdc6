"""Which kind of vehicle is lightest, and whether its lead is outside the bands: at one mission, or along a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log
from typing import Any

from pydantic import ValidationError

from uav_mdo.results._candidates import Candidate
from uav_mdo.results._format import Entry


class CrossoverPoint(Entry):
    value: float
    candidates: list[Candidate]


class Crossover(Entry):
    """`crossover` in results.json. Every point has the same candidates, in the same order."""

    name: str
    quantity: str = "input"
    units: str | None = None
    points: list[CrossoverPoint]


@dataclass(frozen=True)
class Lead:
    """The lightest candidate, and the lightest of each other kind that closes."""

    lightest: Candidate
    rivals: list[Candidate]

    @property
    def within_bands(self) -> list[Candidate]:
        """The rivals that it is not shown to beat."""
        return [each for each in self.rivals if not clearly_lighter(self.lightest, each)]


def crossover_of(results: Mapping[str, Any]) -> Crossover | None:
    """With its points in rising order. None too if it has another shape than this version knows."""
    try:
        found = Crossover.model_validate(results.get("crossover"))
    except ValidationError:
        return None
    found.points.sort(key=lambda point: point.value)
    return found if len({tuple(each.label for each in point.candidates) for point in found.points}) == 1 else None


def closes(each: Candidate) -> bool:
    return each.has_design and bool(each.mass)


def is_lighter(one: Candidate, other: Candidate) -> bool:
    """A search that did not converge shows nothing."""
    return closes(one) and (other.status == "infeasible" or (closes(other) and (one.mass or 0) < (other.mass or 0)))


def clearly_lighter(one: Candidate, other: Candidate) -> bool:
    """Its whole band is below the other's, or the other cannot close at all."""
    if not (is_lighter(one, other) and closes(other)):
        return is_lighter(one, other)
    high = one.mass_band.high if one.mass_band else None
    low = other.mass_band.low if other.mass_band else None
    return high is not None and low is not None and high < low


def lead_among(candidates: Sequence[Candidate]) -> Lead | None:
    """None if none closes, or if a search did not converge."""
    by_kind: dict[str, Candidate] = {}
    for each in sorted(filter(closes, candidates), key=lambda each: each.mass or 0):
        by_kind.setdefault(each.vehicle, each)
    if not by_kind or any(each.status == "not_converged" for each in candidates):
        return None
    lightest, *rivals = by_kind.values()
    return Lead(lightest, rivals)


def break_even(crossover: Crossover, one: int, other: int) -> float | None:
    """The last value at which candidate `one` becomes the lighter, if both close on either side of it."""
    for before, after in reversed(list(pairwise(crossover.points))):
        pairs = [(point.candidates[one], point.candidates[other]) for point in (before, after)]
        if is_lighter(*pairs[1]) and not is_lighter(*pairs[0]):
            if not all(closes(each) for pair in pairs for each in pair):
                return None
            first, second = (log((a.mass or 1) / (b.mass or 1)) for a, b in pairs)
            return before.value + (after.value - before.value) * first / (first - second)
    return None

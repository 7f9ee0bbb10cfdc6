"""A comparison of kinds of vehicle in words. No winner is named whose lead is inside the bands."""

from collections.abc import Callable, Sequence

from uav_mdo.report._blocks import Tone
from uav_mdo.report._candidates import band_cell
from uav_mdo.report._facts import swept
from uav_mdo.report._reading import named
from uav_mdo.report._words import Results, TradeUnits, amount, listed, probability
from uav_mdo.results import (
    VEHICLE_NAMES,
    Candidate,
    Crossover,
    break_even,
    clearly_lighter,
    closes,
    is_lighter,
    lead_among,
)

Finding = tuple[Tone, str, list[str]]

EQUAL_FOOTING = "Every kind has the same pack, reserve, weather and targets, and its own model's errors."
_NO_ANSWER = "The comparison did not reach an answer."


def has_kinds(ranking: Sequence[Candidate]) -> bool:
    return any(each.vehicle != "multirotor" for each in ranking)


def weighed(each: Candidate) -> str:
    band = f" (90\u00a0% band: {band_cell(each)})" if each.mass_band else ""
    return f"{amount(each.mass, 'kg', 3)}{band}"


def ranking_finding(ranking: Sequence[Candidate]) -> Finding:
    """If any candidate passes the safety objective, only those that do can win."""
    passing = [each for each in ranking if each.outcome == "passes"]
    if any(each.status == "not_converged" for each in ranking):
        return "bad", _NO_ANSWER, []
    if (lead := lead_among(passing or ranking)) is None:
        return "bad", "No kind of vehicle closes on this mission.", []
    scope = (
        "Of those that pass the safety objective" if passing else "None is shown to meet the safety objective. By mass"
    )
    masses = [f"{each.label} at {weighed(each)}" for each in (lead.lightest, *lead.rivals)]
    lines, name = [f"{scope}: {'; '.join(masses)}."], VEHICLE_NAMES.get(lead.lightest.vehicle, lead.lightest.label)
    if close := lead.within_bands:
        kinds = listed(f"the {VEHICLE_NAMES.get(each.vehicle, each.label)}" for each in (lead.lightest, *close))
        return "caution", f"No winner: the masses of {kinds} lie within each other's bands.", lines
    if lead.rivals:
        return "good", f"The {name} is the lightest, and its lead is outside the bands.", lines
    return "good", f"The {name} is the only kind that {'passes' if passing else 'closes'}.", lines


def value_text(crossover: Crossover, value: float, digits: int = 4) -> str:
    if crossover.quantity.startswith("pf"):
        return probability(value)
    return amount(value, crossover.units and TradeUnits(crossover.units), digits)


def swept_name(crossover: Crossover, results: Results) -> str:
    return f"{swept({'name': named(crossover.name, results), 'quantity': crossover.quantity})}"


def crossover_finding(crossover: Crossover, results: Results) -> Finding:
    """Each kind against the first that can fly, which is the multirotor if that is compared."""
    candidates = crossover.points[0].candidates
    flying = sorted(
        (k for k, each in enumerate(candidates) if each.can_fly), key=lambda k: candidates[k].vehicle != "multirotor"
    )
    lines = [_against(crossover, one, flying[0]) for one in flying[1:]]
    headline = f"Take-off mass of each kind of vehicle, at {len(crossover.points)} points."
    if results["status"] != "completed":
        return "bad", _NO_ANSWER, [results["message"], *lines]
    unchecked = results["verify"] == "off" and any(
        each.limits for point in crossover.points for each in point.candidates
    )
    return "", headline, [*lines, *["Sampling has not checked these designs."] * unchecked]


def _against(crossover: Crossover, one: int, other: int) -> str:
    def where(holds: Callable[[Candidate, Candidate], bool]) -> list[bool]:
        return [holds(point.candidates[one], point.candidates[other]) for point in crossover.points]

    name, rival = (VEHICLE_NAMES.get(crossover.points[0].candidates[k].vehicle, "other") for k in (one, other))
    lighter = where(is_lighter)
    if not any(lighter):
        return f"The {name} is nowhere lighter than the {rival}."
    even = break_even(crossover, one, other) if lighter == sorted(lighter) else None
    span = _span(crossover, lighter) if even is None else f"from about {value_text(crossover, even, 2)}"
    clear, alone = (
        where(lambda a, b: clearly_lighter(a, b) and closes(b)),
        where(lambda a, b: closes(a) and b.status == "infeasible"),
    )
    wins = [
        *([f"{_span(crossover, clear)}, with a lead outside the bands"] if any(clear) else []),
        *([f"{_span(crossover, alone)}, where the {rival} cannot close"] if any(alone) else []),
    ]
    if lighter == alone:
        return f"The {name} wins {wins[0]}. It is nowhere lighter than a {rival} that closes."
    verdict = (
        f"It beats the {rival} {', and '.join(wins)}"
        if wins
        else "That lead is inside the bands, so it is not shown to win"
    )
    return f"The {name} is estimated lighter than the {rival} {span}. {verdict}."


def _span(crossover: Crossover, holds: list[bool]) -> str:
    values = [value_text(crossover, point.value) for point, each in zip(crossover.points, holds, strict=True) if each]
    if all(holds):
        return "at every point"
    return f"from {values[0]}" if holds == sorted(holds) and len(values) > 1 else f"at {listed(values, 6)}"


def crossover_rows(crossover: Crossover, results: Results) -> list[list[str]]:
    """With their header: a mass and a band for each kind, and the winner where there is one."""
    flying = [k for k, each in enumerate(crossover.points[0].candidates) if each.can_fly]
    labels = [crossover.points[0].candidates[k].label for k in flying]
    rows = [[swept_name(crossover, results), *labels, "Winner"]]
    for point in crossover.points:
        lead = lead_among(point.candidates)
        name = lead and VEHICLE_NAMES.get(lead.lightest.vehicle, lead.lightest.label)
        winner = "" if lead is None else "too close" if lead.within_bands else f"{name}"
        rows.append([value_text(crossover, point.value), *(_mass_cell(point.candidates[k]) for k in flying), winner])
    return rows


def _mass_cell(each: Candidate) -> str:
    if not closes(each):
        return each.outcome
    remarks = [band_cell(each), "unverified" * (each.status == "unverified")]
    return f"{amount(each.mass, 'kg', 3)} ({'; '.join(filter(None, remarks))})".removesuffix(" ()")

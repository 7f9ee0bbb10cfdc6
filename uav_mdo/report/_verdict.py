"""The verdict that opens the page, in plain words."""

from dataclasses import dataclass

from uav_mdo.report._bill import choice_text
from uav_mdo.report._blocks import Tone
from uav_mdo.report._briefing import band_name, band_text, figure_text, risk_cells
from uav_mdo.report._candidates import outcome_tone
from uav_mdo.report._facts import is_uncertain, point_outcome, sweeps_given_design, swept, swept_value
from uav_mdo.report._kinds import crossover_finding, has_kinds, ranking_finding, weighed
from uav_mdo.report._limit_words import estimate_text
from uav_mdo.report._mass_band import band_of, objective_band
from uav_mdo.report._words import Results, amount, counted, listed, percent, quantity, sentence
from uav_mdo.results import LimitStatus, clearly_lighter, crossover_of, layout_of, limit_status, ranking_of

_NOT_TO_BUILD = "The figures below show where the search stopped. They are not a design to build."
_LIKELY = 0.05  # a risk that the 90 % band reaches


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    headline: str
    lines: list[str]


def verdict(results: Results) -> Verdict:
    if results["sweep"]:
        return _sweep(results)
    if crossover := crossover_of(results):
        return Verdict(*crossover_finding(crossover, results))
    if ranking_of(results):
        return _comparison(results)
    status, message = results["status"], sentence(results["message"])
    if status == "completed" and results["briefing"] and results["briefing"]["figures"] and not _missed(results):
        return _prediction(results["briefing"])
    if parts := results.get("parts"):
        return _real_parts(parts, message)
    stopped = _NOT_TO_BUILD if results["design"] else ""
    if status == "infeasible" and results["kind"] != "design":
        return Verdict("bad", "The given design does not meet its requirements.", [message, *_limit_warnings(results)])
    if status == "infeasible":
        return Verdict("bad", "No design was found that meets the requirements.", [message, stopped])
    if status == "unverified":
        tone: Tone = "bad" if _missed(results) else "caution"
        advice = "Do not rely on this design until sampling confirms it."
        return Verdict(tone, "Sampling did not confirm this design.", [message, *_limit_warnings(results), advice])
    if status == "not_converged" and results["kind"] == "design":
        return Verdict("bad", "The search did not converge, so there is no design.", [message, stopped])
    if status == "not_converged":
        advice = "Do not rely on the figures that are marked as not converged." if results["limits"] else ""
        return Verdict("bad", "The analysis did not reach an answer.", [message, *_limit_warnings(results), advice])
    return _optimum(results) if status == "optimal" else _given_design(results)


def _prediction(briefing: Results) -> Verdict:
    first, band = briefing["figures"][0], band_text(briefing["figures"][0])
    headline = f"{first['label']}: {figure_text(first)}" + f" ({band_name(briefing)}: {band})" * bool(band)
    risks = [f"{each['label']}: {risk_cells(each)[0]} per flight." for each in briefing["risks"]]
    is_likely = any((each["pf"] or 0) > _LIKELY for each in briefing["risks"])
    return Verdict("caution" if is_likely else "", f"{headline}.", [" ".join(risks)])


def _real_parts(parts: Results, message: str) -> Verdict:
    rest = "Only the bill of materials is of real parts: the drawing and other figures have parts made to measure."
    if not parts["choices"]:
        return Verdict("bad", "No parts were found that meet the requirements.", [message, rest])
    held = "sampling confirms every reliability target" if parts["choices"][0]["limits"] else "no target was set"
    tone: Tone = "good" if parts["complete"] else "caution"
    return Verdict(tone, f"Parts were found that meet every constraint, and {held}.", [choice_text(parts), rest])


def _with(results: Results, *statuses: LimitStatus) -> list[str]:
    return [name for name, limit in results["limits"].items() if limit_status(limit) in statuses]


def _missed(results: Results) -> list[str]:
    return [
        *_with(results, LimitStatus.MISSED),
        *(name for name, each in results["constraints"].items() if not each["met"]),
    ]


def _limit_warnings(results: Results) -> list[str]:
    groups = {
        "Missed": _missed(results),
        "The estimate did not converge for": _with(results, LimitStatus.NOT_CONVERGED),
        "Too few samples to decide": _with(results, LimitStatus.UNDECIDED),
    }
    lines = [f"{lead}: {listed(names)}." for lead, names in groups.items() if names]
    if (layout := layout_of(results)) and layout.passed is False:
        lines.append(sentence(": ".join(filter(None, ["The rotor layout fails its safety objective", layout.reason]))))
    return lines


def _optimum(results: Results) -> Verdict:
    lines = [_objective(results), *_limit_warnings(results), *_analysis_warnings(results)]
    if _limit_warnings(results) or _analysis_warnings(results):
        return Verdict(
            "caution", "An optimum was found, but not every check confirms it.", [*lines, *_evidence(results)]
        )
    if not (is_uncertain(results) and results["limits"]):
        lines.append("Every input is taken as certain, so this says nothing about the probability of failure.")
        return Verdict("good", "An optimal design was found, with no uncertainty counted.", lines)
    if active := [name for name, limit in results["limits"].items() if limit["active"]]:
        lines.append(f"The design is held in place by {listed(active)}.")
    unsampled = _with(results, LimitStatus.MET_UNSAMPLED)
    if len(unsampled) == len(results["limits"]):
        lines.append("The probabilities are first-order (FORM) estimates, which have no error bound.")
        return Verdict("caution", "The design meets its reliability targets, but sampling has not checked it.", lines)
    return Verdict("good", f"The design meets {_targets(results)}.", [*lines, *_evidence(results)])


def _targets(results: Results) -> str:
    is_close = _with(results, LimitStatus.JUST_ABOVE)
    return "its reliability targets to within sampling noise" if is_close else "every reliability target"


def _evidence(results: Results) -> list[str]:
    near, unsampled = _with(results, LimitStatus.AT_TARGET), _with(results, LimitStatus.MET_UNSAMPLED)
    groups = {
        "Sampling puts {} at or below target, with 95\u00a0% confidence.": _with(results, LimitStatus.MET),
        "Sampling puts {} at target, to within its own error.": near,
        "For {} the estimate is an approximation that sampling has not confirmed.": unsampled,
    }
    lines = [line.format(_named(names)) for line, names in groups.items() if names]
    if above := [results["limits"][name] for name in _with(results, LimitStatus.JUST_ABOVE)]:
        excess = percent(max(limit["pf"] / limit["target_pf"] for limit in above) - 1)
        names = listed(_with(results, LimitStatus.JUST_ABOVE))
        lines.append(f"Sampling puts {names} above target by up to {excess}, which is within four standard errors.")
    return lines


def _named(names: list[str]) -> str:
    return listed(names) if len(names) <= 3 else counted(len(names), "limit")


def _likeliest_failure(results: Results) -> str:
    known = {name: limit for name, limit in results["limits"].items() if limit["pf"] is not None}
    if not (known and is_uncertain(results)):
        return ""
    name = max(known, key=lambda name: known[name]["pf"])
    return f"The highest probability of failure is that of {name}: {estimate_text(known[name])} per flight."


def _analysis_warnings(results: Results) -> list[str]:
    lines = []
    for analysis in results["analyses"]:
        if missed := _with(analysis, LimitStatus.MISSED):
            lines.append(f"The analysis “{analysis['title']}” finds a target missed: {listed(missed)}.")
        elif analysis["concern"]:
            lines.append(f"The analysis “{analysis['title']}” finds that {analysis['concern']}.")
        elif not analysis["converged"]:
            lines.append(f"The analysis “{analysis['title']}” did not converge.")
    return lines


def _objective(results: Results) -> str:
    objective = results["objective"]
    if not objective or objective["value"] is None:
        return ""
    line = f"{objective['name']} is {quantity(objective)}"
    line += f" ({band})" if (band := objective_band(results, band_of(results))) else ""
    reference = (results["deterministic"] or {}).get("objective")
    if reference is None or not is_uncertain(results):
        return f"{line}."
    gap, units = objective["value"] - reference, objective["units"]
    if abs(gap) <= 1e-6 * abs(reference):
        return f"{line}, as in the deterministic design, which ignores uncertainty."
    share = f" ({percent(abs(gap) / reference)})" if reference > 0 else ""
    difference = f"{amount(abs(gap), units, 3)}{share} {'more' if gap > 0 else 'less'}"
    band = objective_band(results, results["deterministic"]["mass_band"])
    shown = amount(reference, units) + f" ({band})" * bool(band)
    other = f"the {shown} of the deterministic design, which ignores uncertainty"
    return f"{line}: {difference} than {other}."


def _given_design(results: Results) -> Verdict:
    lines = [sentence(results["message"]), _objective(results), _likeliest_failure(results), *_limit_warnings(results)]
    if missed := _missed(results):
        return Verdict("bad", f"The given design misses {counted(len(missed), 'requirement')}.", lines)
    if warnings := _analysis_warnings(results):
        return Verdict("caution", "The analyses of the given design do not all confirm it.", [*lines, *warnings])
    if _limit_warnings(results):
        return Verdict("caution", "Not every check confirms the given design.", lines)
    if len(_with(results, LimitStatus.NO_TARGET)) == len(results["limits"]):
        return Verdict("", "The given design was analysed; no reliability target was checked.", lines)
    tone: Tone = "good" if _with(results, LimitStatus.MET, LimitStatus.AT_TARGET) else "caution"
    headline = f"The given design meets {_targets(results)} that was assessed."
    if _with(results, LimitStatus.JUST_ABOVE):
        tone, headline = "caution", "The given design is just above a target, by no more than sampling noise."
    return Verdict(tone, headline, [*lines, *_evidence(results)])


def _comparison(results: Results) -> Verdict:
    ranking = ranking_of(results)
    groups: dict[str, list[str]] = {}
    for each in ranking:
        groups.setdefault(each.outcome, []).append(each.label)
    lines = [f"{outcome.capitalize()}: {listed(labels, 6)}." for outcome, labels in groups.items()]
    if has_kinds(ranking):
        tone, headline, findings = ranking_finding(ranking)
        return Verdict(
            tone, headline, [*findings, *(line.replace("Cannot fly it", "Cannot fly the mission") for line in lines)]
        )
    best = next((each for each in ranking if outcome_tone(each) == "good"), None)
    compared = f"the {counted(len(ranking), 'layout')} compared"
    if results["status"] not in ("optimal", "completed"):
        return Verdict("bad", "The comparison of layouts did not reach an answer.", [results["message"], *lines])
    if best is None:
        if nearest := next((each for each in ranking if each.hardware_passed), None):
            lines.insert(0, f"The nearest is {nearest.label}. {nearest.reason}")
        tone = "caution" if groups.keys() & {"not judged", "unverified"} else "bad"
        return Verdict(tone, f"None of {compared} is shown to meet the safety objective.", lines)
    passing = [each for each in ranking if each.outcome == "passes"]
    if best.mass_band and not all(clearly_lighter(best, each) for each in passing[1:]):
        lead = f"Their masses lie within each other's bands; the best estimate is {best.label}, at {weighed(best)}."
        return Verdict("good", f"Of {compared}, {len(passing)} pass.", [*lines, lead, *_limit_warnings(results)])
    mass = "" if best.mass is None else f", at {weighed(best) if best.mass_band else amount(best.mass, 'kg')}"
    return Verdict(
        "good", f"Of {compared}, the best that passes is {best.label}{mass}.", [*lines, *_limit_warnings(results)]
    )


def _sweep_ends(results: Results) -> str:
    sweep, objective = results["sweep"], results["objective"]
    points = [point for point in sweep["points"] if point_outcome(point)[1] in ("good", "")]
    points = [point for point in points if None not in (point["objective"], point["value"])]
    if not objective or len(points) < 2:
        return ""
    points.sort(key=lambda point: point["value"])
    bands = [objective_band(results, point["mass_band"]) for point in points]
    ends = [
        f"{amount(point['objective'], objective['units'])} at {swept_value(point, sweep)}" + f" ({band})" * bool(band)
        for point, band in zip(points, bands, strict=True)
    ]
    return f"{objective['name']} is {ends[0]}, and {ends[-1]}."


def _sweep(results: Results) -> Verdict:
    sweep = results["sweep"]
    points = sweep["points"]
    failed: dict[str, list[str]] = {}
    for point in points:
        outcome, point_tone = point_outcome(point)
        if point_tone in ("bad", "caution"):
            failed.setdefault(outcome, []).append(swept_value(point, sweep))
    good = len(points) - sum(map(len, failed.values()))
    lines = [f"The sweep varies {'' if sweep['quantity'] == 'input' else 'the '}{swept(sweep)}.", _sweep_ends(results)]
    lines += [f"{outcome.capitalize()} at {listed(values, 6)}." for outcome, values in failed.items()]
    tone: Tone = "bad" if not good else "caution" if failed else "good"
    total = counted(len(points), "point")
    if not sweeps_given_design(results):
        if results["verify"] == "off" and is_uncertain(results):
            lines.append("Sampling has not checked these designs: their probabilities are first-order estimates.")
            tone = "caution" if tone == "good" else tone
        return Verdict(tone, f"An optimal design was found at {good or 'none'} of the sweep's {total}.", lines)
    if failed:
        return Verdict(
            tone, f"At {len(points) - good} of {total}, the given design falls short or has no answer.", lines
        )
    return Verdict("", f"The given design was analysed at {total}.", lines)

"""Limits against their targets."""

import re
from collections.abc import Iterable
from functools import partial

from uav_mdo.report._blocks import Block, Cell, Columns, Fold, Picture, Table, Text, Tone
from uav_mdo.report._facts import has_no_design, is_uncertain
from uav_mdo.report._limit_words import estimate_text, most_critical_first, status_text
from uav_mdo.report._words import NO_VALUE, Results, counted, listed, probability, quantity, sentence, unit, variable_of
from uav_mdo.report.figures._canvas import MOST_ROWS
from uav_mdo.report.figures._estimates import draw_estimates
from uav_mdo.results import LimitStatus, interval_of, limit_status

METHOD_NAMES = {
    "form": "FORM",
    "sorm": "SORM",
    "monte_carlo": "Monte Carlo",
    "importance": "importance sampling",
    "directional": "directional sampling",
    "subset": "subset simulation",
    "frugal": "line sampling",
    "separable": "separable Monte Carlo",
    "active": "active learning",
}
_CERTAIN: dict[float, tuple[str, Tone]] = {0: ("met", "good"), 1: ("missed", "bad")}
_MEANINGS = {
    LimitStatus.JUST_ABOVE: "“Just above target” is within four standard errors of it, which may be noise.",
    LimitStatus.AT_TARGET: "“At target” means that the target lies inside a narrow interval.",
    LimitStatus.UNDECIDED: "“Undecided” means that the interval holds the target and reaches well above it.",
    LimitStatus.MET_UNSAMPLED: "“Met, not sampled” rests on an approximation with no error bound.",
}


def main_limit_blocks(results: Results) -> list[Block]:
    limits = results["limits"]
    if not limits:
        return []
    blocks: list[Block] = (
        [Text("These are the figures of the last design tried.", "bad")] if has_no_design(results) else []
    )
    if not is_uncertain(results):
        rows = [_certain_row(name, limit) for name, limit in limits.items()]
        table = Table(["Limit", "Outcome", "Safe when"], rows, ["Outcome", "Safe when"])
        return [*blocks, Text("No input is random, so each limit either holds or does not."), table]
    terms = "pf is the probability of failure per flight, and β is its reliability index (a higher β is safer)."
    active = " An active limit holds the design in place." if any(each["active"] for each in limits.values()) else ""
    *details, picture = limit_blocks(limits)
    return [*blocks, Text(terms + active), Columns([details, [] if results["briefing"] else [picture]])]


def _certain_row(name: str, limit: Results) -> list[str | Cell]:
    words, tone = _CERTAIN.get(limit["pf"], (NO_VALUE, "caution"))
    return [name, Cell(words, "active" if limit["active"] else "", tone), condition_text(name, limit)]


def limit_blocks(limits: Results) -> list[Block]:
    """The table and figure of any set of limits. Of many, the most critical come first and the rest are folded."""
    if not limits:
        return []
    names = most_critical_first(limits) if len(limits) > MOST_ROWS else list(limits)
    shown = max(MOST_ROWS, sum(status_text(limit).tone in ("bad", "caution") for limit in limits.values()))
    rows = [(name, limits[name]) for name in names]
    blocks: list[Block] = [limit_table(rows[:shown])]
    if rest := rows[shown:]:
        blocks.append(Fold(f"{counted(len(rest), 'more limit')}, none in doubt", [limit_table(rest)]))
    statuses = {limit_status(limit) for limit in limits.values()}
    if meanings := [meaning for each, meaning in _MEANINGS.items() if each in statuses]:
        blocks.append(Text(" ".join(meanings), "faint"))
    blocks += limit_remarks(limits)
    for name, limit in limits.items():
        if entries := [(f"{name}[{k}]", entry) for k, entry in enumerate(limit["entries"])]:
            blocks.append(Fold(f"Each entry of {name} ({len(entries)})", [limit_table(entries)]))
    caption = "Further left is safer."
    caption += f" The {MOST_ROWS} most critical of {len(limits)} limits." if len(limits) > MOST_ROWS else ""
    return [*blocks, Picture(partial(draw_estimates, limits), caption)]


def limit_table(limits: Iterable[tuple[str, Results]]) -> Table:
    header = ["Limit", "Outcome", "Target pf", "Estimated pf", "95 % interval", "Method"]
    return Table(header, [_row(name, limit) for name, limit in limits], words=["Outcome", "Method"])


def condition_text(name: str, limit: Results) -> str:
    """Without the output's name where that is the limit's own."""
    text = (
        limit["condition"].removeprefix(f"{variable_of(name) or name} ")
        if len(re.findall(" [<>]= ", limit["condition"])) == 1
        else limit["condition"]
    )
    return re.sub(r"([<>])= (\S+)( (?!and |or |<)\S+)?", _bound, text)


def _bound(found: re.Match[str]) -> str:
    sign = "≤" if found[1] == "<" else "≥"
    return f"{sign}\u00a0{found[2]}" + (f"\u00a0{unit(found[3].strip())}" if found[3] else "")


def _hourly(rate: float | None) -> str:
    return f"{probability(rate)} per flight hour" if rate else ""


def _row(name: str, limit: Results) -> list[str | Cell]:
    outcome = status_text(limit)
    worst = f"worst of {len(limit['entries'])} entries" if limit["entries"] else ""
    runs = counted(limit["calls"], "run") if limit["calls"] else ""
    target_note = _joined(_beta_note(limit["target_beta"]), _hourly(limit.get("target_pf_per_hour")))
    target = Cell(probability(limit["target_pf"]), target_note) if limit["target_pf"] else ""
    form = "" if limit["form_beta"] is None or limit["method"] == "form" else f"FORM {_beta_note(limit['form_beta'])}"
    method = "sampling" if limit["method"] == "auto" and limit["interval"] else limit["method"]
    return [
        Cell(name, _joined(limit["condition"] and f"safe when {condition_text(name, limit)}", worst)),
        Cell(outcome.text, "active" if limit["active"] else "", outcome.tone),
        target,
        Cell(estimate_text(limit), _joined(_beta_note(limit["beta"]), _hourly(limit.get("pf_per_hour")))),
        _interval(limit),
        Cell(METHOD_NAMES.get(method, method), _joined(runs, form)),
    ]


def limit_remarks(limits: Results) -> list[Block]:
    """Each remark once, with the limits that it is about."""
    about: dict[tuple[str, Tone], list[str]] = {}
    for name, limit in limits.items():
        failed = limit["failed_runs"] and f"{counted(limit['failed_runs'], 'run')} crashed, counted as failures"
        worst = ", ".join(f"{each} = {quantity(value)}" for each, value in limit["worst_case"].items())
        remark = _joined(limit["reason"], failed, worst and f"the estimate is the worst case, at {worst}")
        if remark:
            about.setdefault((remark, "" if limit["converged"] and not failed else "caution"), []).append(name)
    notes: list[Block] = [
        Text(sentence(f"{listed(names, 8)}: {remark}"), tone or "faint") for (remark, tone), names in about.items()
    ]
    return notes if len(notes) <= 6 else [Fold(f"{len(notes)} remarks on these estimates", notes)]


def _interval(limit: Results) -> str:
    if not (interval := interval_of(limit)):
        return "none"
    return "certain" if interval in ((0, 0), (1, 1)) else "\u00a0to ".join(map(probability, interval))


def _beta_note(beta: float | None) -> str:
    return "" if beta is None else f"β\u00a0{beta:.2f}"


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))

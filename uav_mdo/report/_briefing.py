"""The briefing of `size` and `fly` in words, for both the page and the terminal."""

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import NO_VALUE, Results, TradeUnits, amount, between, number, probability
from uav_mdo.results import LimitStatus, interval_of, limit_status

KINDS = {
    "design": "Error of a design never flown",
    "flight": "Scatter from flight to flight",
    "assumed": "Assumed scatter, not measured",
}
_NO_UPPER_END = {"kg": "; may not close", "W": "; may not fly so fast"}
_SIZES = {"min": 60, "h": 3600, "km": 1e3, "km/h": 1 / 3.6, "%": 0.01, "Wh": 3600, "g": 1e-3, "in": 0.0254, "kW": 1e3}


def _shown(figure: Results, key: str) -> tuple[float | None, str | None]:
    value, wanted = figure.get(key), figure.get("shown_in")
    if wanted not in _SIZES or wanted == figure["units"]:
        return value, figure["units"]
    return None if value is None else value / _SIZES[wanted], wanted


def figure_text(figure: Results) -> str:
    value, units = _shown(figure, "value")
    if units == "%" and value is not None and 99.5 <= value < 100:  # a chance short of certain must not round to it
        return amount(value, units, 4) if value < 99.99 else ">\u00a099.99\u00a0%"
    return amount(value, units, 3)


def band_text(figure: Results) -> str:
    """Empty without a band. A mass with no upper end is one whose loop may not close."""
    (low, units), (high, _) = _shown(figure, "low"), _shown(figure, "high")
    if low is None:
        return "" if high is None else f"up to {amount(high, units, 3)}"
    if high is None:
        return f"{amount(low, units, 3)} upwards" + _NO_UPPER_END.get(figure["units"], "")
    return between(low, high, units, 3)


def band_name(briefing: Results) -> str:
    return f"{100 * briefing.get('confidence', 0.9):g}\u00a0% band"


def chance(pf: float | None, interval: list[float | None] | None = None) -> str:
    """As odds, to two digits. Samples that never fail only bound it."""
    if pf is None:
        return NO_VALUE
    if pf == 0 and interval and interval[1]:
        return f"under {chance(interval[1])}"
    if pf < 1e-9:
        return "under 1\u00a0in\u00a01\u00a0billion"
    if pf >= 0.1:
        return f"{number(100 * pf, 2 if pf < 0.99 else 4)}\u00a0%"
    odds = float(f"{1 / pf:.2g}")
    return f"1\u00a0in\u00a0{odds:,g}" if odds < 1e6 else f"1\u00a0in\u00a0{odds / 1e6:,g}\u00a0million"


def risk_cells(risk: Results) -> list[str]:
    """Its chance, that with the model taken as right, and its target."""
    others = ["" if risk.get(key) is None else chance(risk[key]) for key in ("flight_pf", "target_pf")]
    return [chance(risk["pf"], risk.get("interval")), *others]


def _status(risk: Results) -> LimitStatus:
    """Judged as a limit is, with the standard error that its interval implies."""
    if not risk["target_pf"]:
        return LimitStatus.NO_TARGET
    interval = interval_of(risk)
    cov = (interval[1] - interval[0]) / (3.92 * risk["pf"]) if interval and risk["pf"] else None
    return limit_status({**risk, "cov": cov, "converged": True, "method": "auto"})


def risk_tone(risk: Results) -> Tone:
    return "bad" if _status(risk) is LimitStatus.MISSED else ""


def risk_remark(risk: Results) -> str:
    """An estimate above its target says whether that is only noise."""
    outcomes = {
        LimitStatus.AT_TARGET: "at its target, to within sampling error",
        LimitStatus.JUST_ABOVE: "just above its target, which may be sampling error",
        LimitStatus.UNDECIDED: "too few samples to judge it against its target",
        LimitStatus.MISSED: "its target is missed",
    }
    return "; ".join(filter(None, [risk["remark"], outcomes.get(_status(risk))]))


def risk_note(risk: Results) -> str:
    if risk["pf"] is None:
        return ""
    interval = " to ".join(map(probability, risk.get("interval") or ()))
    return f"{interval} (95\u00a0%)" if interval else f"pf {probability(risk['pf'])}"


def spread_text(entry: Results) -> str:
    """One standard deviation."""
    if entry["units"] or entry["std"] is None:
        return amount(entry["std"], entry["units"], 2)
    return amount(100 * entry["std"], "%", 2)


def by_kind(briefing: Results) -> dict[str, list[Results]]:
    entries = briefing["uncertainty"]
    kinds = dict.fromkeys([*KINDS, *(each["kind"] for each in entries)])
    groups = {KINDS.get(kind, kind): [each for each in entries if each["kind"] == kind] for kind in kinds}
    return {title: group for title, group in groups.items() if group}


def saving_rows(briefing: Results) -> list[list[str]]:
    """Each test, the take-off mass after it, and the change."""
    return [
        [each["label"], amount(each["mass"], "kg", 3), amount(each["change"], TradeUnits("kg"), 3, signed=True)]
        for each in briefing["tests"]
    ]


def shopping_rows(briefing: Results) -> list[list[str]]:
    return [[each["part"], f"{each['count']}", each["text"]] for each in briefing["shopping"]]

"""What the text and the figures both read off the results."""

import numpy as np

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import Results, amount, floats, listed, probability, variable_of
from uav_mdo.results import LimitStatus, limit_status

_STATUS_TONES: dict[str, Tone] = {"optimal": "good", "completed": "", "unverified": "caution"}


def is_uncertain(results: Results) -> bool:
    """A sweep leaves the law that it varies out of `random`, and a file may hold no laws at all."""
    holders = [results, *(results["sweep"]["points"] if results["sweep"] else [])]
    pfs = [limit["pf"] for holder in holders for limit in holder["limits"].values()]
    return bool(results["random"]) or any(pf not in (0, 1, None) for pf in pfs)


def has_no_design(results: Results) -> bool:
    """A study that found no real parts still has its continuous design."""
    is_unfinished = results["status"] in ("infeasible", "not_converged") and not results.get("parts")
    return results["kind"] == "design" and is_unfinished


def subject(results: Results) -> str:
    """What the top-level design is."""
    if has_no_design(results):
        return "Last tried"
    if results["status"] == "unverified":
        return "Unverified design"
    return "This design" if results["kind"] == "design" else "Given design"


def reference_design(results: Results) -> Results:
    """The deterministic design, where it is another one than the study's own."""
    return (results["deterministic"] or {}) if is_uncertain(results) else {}


def weighing_parts(results: Results) -> dict[str, Results]:
    """The parts of the mass, but for those of ours that this vehicle does not have."""
    parts = results["mass_breakdown"]
    return {name: part for name, part in parts.items() if part["value"] != 0 or not variable_of(name)}


def shares(limit: Results) -> dict[str, float]:
    """Each input's importance, an array's entries together, from the greatest."""
    totals = {name: float(floats(share).sum()) for name, share in limit["importance"].items()}
    return dict(sorted(totals.items(), key=lambda item: -np.nan_to_num(item[1])))


def scatter_savings(results: Results) -> dict[str, float]:
    """What the objective gains, to first order, if an input's scatter falls by a tenth."""
    if has_no_design(results) or not results["objective"]:
        return {}
    sign = -1 if results["objective"]["sense"] == "maximize" else 1
    savings = {}
    for name, price in results["prices"]["scatter"].items():
        law, slopes = results["random"].get(name, {}), floats(price["value"])
        with np.errstate(all="ignore"):
            scatter = floats(law.get("std")) / (abs(floats(law.get("mean"))) if price["measure"] == "cov" else 1)
        if len(slopes) == 1:  # one parameter scatters every entry
            scatter = scatter[np.isfinite(scatter)][:1]
        savings[name] = sign * 0.1 * float(np.sum(slopes * scatter)) if len(scatter) in (1, len(slopes)) else np.nan
    return savings


def savings_from_tests(results: Results) -> list[str]:
    """For each predictive fit, a sentence on what more measurements would gain."""
    objective = results["objective"]
    if has_no_design(results) or not objective:
        return []
    sign, verb = (1, "raise") if objective["sense"] == "maximize" else (-1, "lower")
    sentences = []
    for name, rows in results["prices"].get("tests", {}).items():
        gains = [
            f"{amount(sign * row['change'], objective['units'], 2)} with "
            + (f"{row['sample_size']:,} in all" if row["sample_size"] else "no end of them")
            for row in rows
            if row["change"] is not None
        ]
        lead = f"More tests of {name}, if they scatter as these do, would {verb} {objective['name']} by about"
        sentences += (
            [f"{lead} {listed(gains)}. This is an estimate, to first order, and tends to be high."] if gains else []
        )
    return sentences


def swept(sweep: Results) -> str:
    """What a sweep varies."""
    leads = {"cov": "CoV", "std": "standard deviation", "mean": "mean", "pf": "target pf", "beta": "target β"}
    leads["pf_per_hour"] = "target per flight hour"
    return sweep["name"] if sweep["quantity"] == "input" else f"{leads[sweep['quantity']]} of {sweep['name']}"


def sweeps_given_design(results: Results) -> bool:
    statuses = {point["status"] for point in results["sweep"]["points"]}
    return "completed" in statuses or not (results["cycles"] or statuses & {"optimal", "unverified"})


def swept_value(point: Results, sweep: Results) -> str:
    return (
        probability(point["value"]) if sweep["quantity"].startswith("pf") else amount(point["value"], sweep["units"], 6)
    )


def point_outcome(point: Results) -> tuple[str, Tone]:
    """A given design completes even where it misses a target, so its limits have the last word."""
    if point["status"] == "completed" and any(
        limit_status(each) is LimitStatus.MISSED for each in point["limits"].values()
    ):
        return "target missed", "bad"
    return point["status"].replace("_", " "), _STATUS_TONES.get(point["status"], "bad")

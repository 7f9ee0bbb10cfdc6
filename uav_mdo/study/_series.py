"""The top level of results that hold many runs of one study: what all the runs share."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from uav_mdo.results import SUCCESSES
from uav_mdo.study.planning._plan import Plan

_SHARED_KEYS = ("title", "seed", "verify", "versions", "correlation")
_MOST_ALIKE = 5  # warnings that differ only in their figures


def shared_results(
    base: Plan, runs: list[dict[str, Any]], labels: list[str], noun: str, own: Sequence[str] = ()
) -> dict[str, Any]:
    """An infeasible run is an answer like any other. The series' `own` warnings come before those of its runs."""
    first, counts = runs[0], Counter(run["status"] for run in runs)
    command = "A sweep" if noun == "points" else "A comparison"
    skipped = {
        f"{command} does not run the study's analyses.": base.analyses and not first["analyses"],
        f"{command} has no single design, so it writes no output_file.": base.study.output_file,
    }
    warnings = [text for text, applies in skipped.items() if applies]

    met = [warning for run in runs for warning in run["warnings"]]
    alike: dict[str, list[str]] = {}
    for warning in dict.fromkeys(met):
        alike.setdefault(re.sub(r"[0-9][0-9.,]*", "", warning), []).append(warning)
    met = [warning for group in alike.values() for warning in (group if len(group) <= _MOST_ALIKE else group[:1])]
    repeated = {group[0]: group[1:] for group in alike.values() if len(group) > _MOST_ALIKE}

    def attributed(warning: str) -> str:
        """With the runs that it concerns, unless it concerns all."""
        concerned = [label for label, run in zip(labels, runs, strict=True) if warning in run["warnings"]]
        others = [
            label for label, run in zip(labels, runs, strict=True) if {*repeated.get(warning, ())} & {*run["warnings"]}
        ]
        more = f" With other figures, so too for {'; '.join(others)}." if others else ""
        return f"{', '.join(concerned)}: {warning}{more}" if 0 < len(concerned) < len(runs) else warning

    def unchanged(key: str) -> dict[str, Any]:
        same = {name: each for name, each in first[key].items() if all(run[key].get(name) == each for run in runs)}
        return {name: each for name, each in same.items() if name not in first["design"]}

    tally = ", ".join(f"{count} {status.replace('_', ' ')}" for status, count in counts.items())
    return {
        **{key: first[key] for key in _SHARED_KEYS},
        "labels": {name: label for run in runs for name, label in run["labels"].items()},
        "format": 1,
        "status": "completed" if counts.keys() <= {*SUCCESSES, "infeasible"} else "not_converged",
        "message": f"Of {len(runs)} {noun}: {tally}.",
        "warnings": list(map(attributed, dict.fromkeys([*base.warnings, *own, *warnings, *met]))),
        "objective": first["objective"] and {**first["objective"], "value": None},
        "design": {name: {**each, "value": None, "at_bound": None} for name, each in first["design"].items()},
        "cycles": sum(run["cycles"] for run in runs),
        "calls": sum(run["calls"] for run in runs),
        "random": unchanged("random"),
        "inputs": unchanged("inputs"),
        "study": base.source.data,
    }

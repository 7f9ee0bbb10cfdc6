"""A study's `output_file`: results.json as a FAST-OAD XML file, which holds only numbers and comments."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from uav_mdo.files import Row, is_xml_name, xml_file
from uav_mdo.results._format import SUCCESSES

Results = Mapping[str, Any]

_RUN = "optimization:sora"
_LIMITS = "reliability"
_STATUSES = ("optimal", "infeasible", "not_converged", "unverified", "completed")
_OF_A_LIMIT = {
    "pf": "Probability of failure per flight",
    "beta": "Reliability index (inf where pf is 0)",
    "target_pf": "Probability of failure allowed",
    "pf_interval": "95 % interval of the sampled pf",
    "form_beta": "Reliability index by FORM",
    "converged": "1 if the method reached its answer, else 0",
    "entries_pf": "pf of each entry of the array; pf and beta are those of the worst",
    "entries_beta": "beta of each entry of the array",
}


def output_name(written: object) -> str | None:
    """The plain file name that `output_file` gives, if it gives one."""
    found = re.fullmatch(r"(?:\.[/\\])?([^\x00-\x1f/\\:]{1,100}\.xml)", str(written), re.IGNORECASE)
    return found[1] if found else None


def output_files(results: Results) -> dict[str, bytes]:
    name = output_name((results["study"] or {}).get("output_file"))
    return {name: xml_file(_rows(results))} if name and results["kind"] in ("design", "analysis") else {}


def is_outcome(name: str) -> bool:
    """Whether `outcome_rows` could have written this variable."""
    is_of_a_limit = name.startswith(f"{_LIMITS}:") and name.rpartition(":")[2] in _OF_A_LIMIT
    return is_of_a_limit or name.startswith(f"{_RUN}:")


def limit_path(name: str) -> str:
    """Every part of a path must be an XML tag."""
    tags = (re.sub(r"^(?![A-Za-z_])|[^A-Za-z0-9_]", "_", part) for part in re.split(r"[:.]", name))
    return ":".join([_LIMITS, *tags])


def _rows(results: Results) -> Iterator[Row]:
    for key in ("inputs", "outputs"):
        for name, quantity in results[key].items():
            if is_xml_name(name):
                yield Row(name, quantity["value"], quantity["units"], key == "inputs")
    yield from outcome_rows(results)


def outcome_rows(run: Results) -> Iterator[Row]:
    """The verdict and each limit's estimate, from the `status`, `message`, `cycles`, `calls` and `limits` of a run."""
    status = run["status"]
    warning = "" if status in SUCCESSES else "FAILED, DO NOT USE THIS DESIGN. "
    yield Row(f"{_RUN}:success", status in SUCCESSES, comment=f"{warning}{status}: {run['message']}")
    codes = ", ".join(f"{code} {word}" for code, word in enumerate(_STATUSES))
    yield Row(f"{_RUN}:status", _STATUSES.index(status), comment=codes)
    yield Row(f"{_RUN}:cycles", run["cycles"], comment="Cycles of SORA")
    yield Row(f"{_RUN}:calls", run["calls"], comment="Points at which the model was run")
    for name, limit in run["limits"].items():
        yield from _limit_rows(limit_path(name), limit)


def _limit_rows(path: str, limit: Results) -> Iterator[Row]:
    values = {
        **{key: limit[key] for key in ("pf", "target_pf", "form_beta", "converged")},
        "beta": _beta(limit),
        "pf_interval": limit["interval"],
        "entries_pf": [entry["pf"] for entry in limit["entries"]] or None,
        "entries_beta": [_beta(entry) for entry in limit["entries"]] or None,
    }
    how = f", by {limit['method']}" + (f" ({limit['reason']})" if limit["reason"] else "")
    for key, description in _OF_A_LIMIT.items():
        if values[key] is not None:
            yield Row(f"{path}:{key}", values[key], comment=description + (how if key in ("pf", "beta") else ""))


def _beta(limit: Results) -> float | None:
    """results.json has null for an infinite index, which XML can hold."""
    return {0: math.inf, 1: -math.inf}.get(limit["pf"]) if limit["beta"] is None else limit["beta"]

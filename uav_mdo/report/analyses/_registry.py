"""The analyses, each by the function of its kind. A kind that has none shows its data as it is."""

import logging
from collections.abc import Callable

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Heading, Picture, Table, Text
from uav_mdo.report._words import Results, counted, sentence
from uav_mdo.report.analyses import _assess, _margins, _redesign, _scatter, _sensitivity
from uav_mdo.report.sections._data import data_blocks
from uav_mdo.report.sections._inputs import _law
from uav_mdo.report.sections._limits import limit_blocks

_log = logging.getLogger(__name__)
# Each takes the `result` of its own entry of `analyses`, with that entry's `converged`.
PARTS: dict[str, Callable[[Results], list[Block]]] = {
    "assess": _assess.costly_blocks,
    "sobol": _sensitivity.sobol_blocks,
    "polynomial_chaos": _sensitivity.chaos_blocks,
    "screening": _sensitivity.screening_blocks,
    "modes": _sensitivity.modes_blocks,
    "pf_bounds": _assess.bounds_blocks,
    "pbox": _margins.pbox_blocks,
    "qmu": _margins.qmu_blocks,
    "redesign": _redesign.redesign_blocks,
    "quantile_bound": _scatter.quantile_blocks,
    "overload": _scatter.overload_blocks,
    "exceedance": _scatter.exceedance_blocks,
    "codesign": _scatter.codesign_blocks,
}


def analysis_blocks(results: Results) -> list[Block]:
    blocks: list[Block] = []
    for analysis in results["analyses"]:
        estimates, own = _assess.estimate_blocks(analysis, results), own_blocks(analysis)
        blocks += [Heading(analysis["title"] or analysis["kind"]), *caveat_blocks(analysis)]
        blocks += [*own, *estimates] if analysis["kind"] == "pf_bounds" else [*estimates, *own]
        if laws := [_own_law(name, law) for name, law in analysis["random"].items()]:
            header = ["For this analysis alone", "Law", "Mean", "Standard deviation", "CoV", "Least", "Greatest"]
            blocks.append(Table(header, laws, ["Law"]))
        if analysis["calls"] and not analysis["limits"]:
            blocks.append(Text(f"It took {counted(analysis['calls'], 'run')} of the model.", "faint"))
    return blocks


def _own_law(name: str, law: Results) -> list[str | Cell]:
    return _law(name, {**law, "mean": None} if law["law"] == "interval" else law)


def analysis_figures(analysis: Results) -> list[Figure]:
    """The kind's own figures, and then that of its limits."""
    blocks = [*own_blocks(analysis), *limit_blocks(analysis["limits"])]
    return list(filter(None, (block.draw() for block in blocks if isinstance(block, Picture))))


def caveat_blocks(analysis: Results) -> list[Block]:
    """What a reader must know before the figures."""
    blocks: list[Block] = []
    if not analysis["converged"]:
        has_figures = analysis["result"] or analysis["limits"] or analysis["kind"] not in PARTS
        words = "did not converge: do not rely on its figures" if has_figures else "stopped with no answer"
        blocks.append(Text(f"This analysis {words}.", "bad"))
    remarks = list(analysis["notes"])
    if analysis["reason"] and (not analysis["limits"] or analysis["kind"] == "pf_bounds"):  # limits give their own
        remarks.insert(0, analysis["reason"])
    return [*blocks, *(Text(sentence(f"Note: {remark}"), "caution") for remark in remarks)]


def own_blocks(analysis: Results) -> list[Block]:
    """The kind's own text, tables and figures."""
    if analysis["kind"] in PARTS:
        try:
            result = analysis["result"]
            return PARTS[analysis["kind"]]({**result, "converged": analysis["converged"]}) if result else []
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            _log.warning(
                "the result of the analysis '%s' is not as this version writes it: %r", analysis["title"], error
            )
    shown = ("title", "converged", "reason", "limits", "notes", "random", "failed_runs", "concern", "result")
    return data_blocks({key: value for key, value in analysis.items() if key not in shown} | (analysis["result"] or {}))

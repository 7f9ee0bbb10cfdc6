"""The analyses, each by the function of its kind. A kind that has none shows its data as it is."""

import logging
from importlib import import_module

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Heading, Picture, Table, Text
from uav_mdo.report._words import Results, counted, sentence
from uav_mdo.report.analyses._assess import estimate_blocks
from uav_mdo.report.sections._data import data_blocks
from uav_mdo.report.sections._inputs import distribution_row
from uav_mdo.report.sections._limits import limit_blocks
from uav_mdo.results import ANALYSIS_KINDS

_log = logging.getLogger(__name__)


def analysis_blocks(results: Results) -> list[Block]:
    blocks: list[Block] = []
    for analysis in results["analyses"]:
        estimates, own = estimate_blocks(analysis, results), own_blocks(analysis)
        if results["briefing"] and analysis["limits"] == results["limits"] and not (own or caveat_blocks(analysis)):
            continue  # it is the briefing's risks
        blocks += [Heading(analysis["title"] or analysis["kind"]), *caveat_blocks(analysis)]
        blocks += [*own, *estimates] if analysis["kind"] == "pf_bounds" else [*estimates, *own]
        if laws := [_own_law(name, law) for name, law in analysis["random"].items()]:
            header = [
                "For this analysis alone",
                "Distribution",
                "Mean",
                "Standard deviation",
                "CoV",
                "Least",
                "Greatest",
            ]
            blocks.append(Table(header, laws, ["Distribution"]))
        if analysis["calls"] and not analysis["limits"]:
            blocks.append(Text(f"It took {counted(analysis['calls'], 'run')} of the model.", "faint"))
    return blocks


def _own_law(name: str, law: Results) -> list[str | Cell]:
    return distribution_row(name, {**law, "mean": None} if law["law"] == "interval" else law)


def analysis_figures(analysis: Results) -> list[Figure]:
    """The kind's own figures, and then that of its limits."""
    blocks = [*own_blocks(analysis), *limit_blocks(analysis["limits"])]
    return list(filter(None, (block.draw() for block in blocks if isinstance(block, Picture))))


def caveat_blocks(analysis: Results) -> list[Block]:
    """What a reader must know before the figures."""
    blocks: list[Block] = []
    if not analysis["converged"]:
        has_figures = analysis["result"] or analysis["limits"] or analysis["kind"] not in ANALYSIS_KINDS
        words = "did not converge: do not rely on its figures" if has_figures else "stopped with no answer"
        blocks.append(Text(f"This analysis {words}.", "bad"))
    remarks = list(analysis["notes"])
    if analysis["reason"] and (not analysis["limits"] or analysis["kind"] == "pf_bounds"):  # limits give their own
        remarks.insert(0, analysis["reason"])
    return [*blocks, *(Text(sentence(f"Note: {remark}"), "caution") for remark in remarks)]


def own_blocks(analysis: Results) -> list[Block]:
    """The kind's own text, tables and figures."""
    if analysis["kind"] in ANALYSIS_KINDS:
        result_blocks = import_module(f"uav_mdo.report.analyses._{analysis['kind']}").result_blocks
        try:
            result = analysis["result"]
            return result_blocks({**result, "converged": analysis["converged"]}) if result else []
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            _log.warning(
                "the result of the analysis '%s' is not as this version writes it: %r", analysis["title"], error
            )
    shown = ("title", "converged", "reason", "limits", "notes", "random", "failed_runs", "concern", "result")
    return data_blocks({key: value for key, value in analysis.items() if key not in shown} | (analysis["result"] or {}))

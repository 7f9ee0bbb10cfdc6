"""How SORA reached its answer."""

from uav_mdo.report._blocks import Block, Cell, Fold, Picture, Table, Text
from uav_mdo.report._facts import is_uncertain
from uav_mdo.report._words import Results, amount, counted
from uav_mdo.report.figures._convergence import draw_index_history, draw_objective_history

_METHOD = (
    "Each cycle of SORA optimises with every limit held at its worst likely point, then searches those points again."
)
_SHORT = "Short of target, by FORM"
_INDICES = (
    "The limits that bind: the margin at each one's worst likely point, in its standard deviations there. "
    "It ends away from 0 where sampling corrected FORM, or where the target was not reached."
)


def convergence_blocks(results: Results) -> list[Block]:
    history = results["history"]
    if len(history) < 2 or not is_uncertain(results):
        return []
    units = (results["objective"] or {}).get("units")
    header = ["Cycle", "Objective", _SHORT, "Design step", "Model runs so far"]
    return [
        Text(f"{_METHOD} It took {counted(results['cycles'], 'cycle')} and {counted(results['calls'], 'model run')}."),
        Picture(lambda: draw_objective_history(results), "The objective after each cycle."),
        Picture(lambda: draw_index_history(results), _INDICES),
        Fold("Each cycle", [Table(header, [_row(cycle, units) for cycle in history], [_SHORT, "Design step"])]),
    ]


def _row(cycle: Results, units: str | None) -> list[str | Cell]:
    short = ", ".join(map(str, cycle["short_of_target"])) or "none" if "short_of_target" in cycle else ""
    missed = "" if cycle["feasible"] else Cell("infeasible", tone="bad")
    return [str(cycle["cycle"]), amount(cycle["objective"], units, 6), short, missed, f"{cycle['calls']:,}"]

"""`exceedance`: the share of units that exceed the value that the sizing assumed."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Picture, Table
from uav_mdo.report._limit_words import estimate_text
from uav_mdo.report._words import Results, probability
from uav_mdo.report.analyses.shared._charts import chances
from uav_mdo.report.analyses.shared._scatter import NO_FAILURE, assumed_text
from uav_mdo.report.analyses.shared._words import span
from uav_mdo.report.sections._limits import METHOD_NAMES


def result_blocks(result: Results) -> list[Block]:
    [row] = result["estimates"]
    within = "within" if row["interval"] else "within, not sampled"
    outcome = {
        True: Cell(within, tone="good"),
        False: Cell("above", tone="bad"),
        None: Cell("undecided", tone="caution"),
    }
    method = (
        "sampling" if row["method"] == "auto" and row["interval"] else METHOD_NAMES.get(row["method"], row["method"])
    )
    estimate = estimate_text({"pf": row["exceedance"], "interval": row["interval"]})
    cells: list[str | Cell] = [
        assumed_text(row),
        outcome[row["met"]],
        probability(row["allowed"]),
        estimate,
        span(row["interval"], probability),
    ]
    header = ["Sizing assumed", "Outcome", "Allowed", "Exceedance", "95 % interval", "Method"]
    low, high = row["interval"] or (None, None)
    ranges, words = (
        {row["output"]: (low, row["exceedance"], high, row["allowed"])},
        ("95 % interval", "estimate", "allowed"),
    )
    return [
        NO_FAILURE,
        Table(header, [[*cells, method]], ["Outcome", "Method"]),
        Picture(partial(chances, ranges, "probability of exceedance", words), "Further left, fewer units exceed."),
    ]

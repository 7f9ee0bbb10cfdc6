"""`pf_bounds`: the least and greatest probability of failure that the intervals allow."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._limit_words import estimate_text
from uav_mdo.report._words import Results, probability
from uav_mdo.report.analyses.shared._charts import chances
from uav_mdo.report.analyses.shared._words import first_rows, setting


def result_blocks(result: Results) -> list[Block]:
    def end(row: Results, side: str) -> Cell:
        return Cell(estimate_text({"pf": row[side], "interval": row[f"{side}_interval"]}), setting(row[f"{side}_at"]))

    bounds = result["bounds"]
    rows: list[list[str | Cell]] = [
        [row["limit"], end(row, "lower"), end(row, "upper"), probability(row["target_pf"]) if row["target_pf"] else ""]
        for row in bounds
    ]
    ranges = {row["limit"]: (row["lower"], row["upper"], row["upper"], row["target_pf"]) for row in bounds}
    words = ("range over the intervals", "worst case", "target")
    return [
        Text("An interval is a fixed value that is not known, so pf has only bounds. Judge by the greatest.", "faint"),
        *first_rows(Table(["Limit", "Least pf", "Greatest pf", "Target pf"], rows)),
        Picture(
            partial(chances, ranges, "probability of failure per flight", words),
            "Further left is safer. A range that meets the left edge goes on beyond it.",
        ),
    ]

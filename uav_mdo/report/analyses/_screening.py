"""`screening`: the inputs that matter, and those that act together."""

from functools import partial

import numpy as np

from uav_mdo.report._blocks import Block, Picture, Table, Text
from uav_mdo.report._words import Results, floats, listed, number
from uav_mdo.report.analyses.shared._charts import bars
from uav_mdo.report.analyses.shared._words import first_rows
from uav_mdo.report.figures._canvas import BLUE, GREY


def result_blocks(result: Results) -> list[Block]:
    def largest(row: Results) -> float:
        paired = [pair["coefficient"] for pair in pairs if row["input"] in (pair["first"], pair["second"])]
        return float(np.abs(floats([row["linear"], row["square"], *paired])).max())

    pairs = sorted(result["interactions"], key=lambda pair: -abs(pair["coefficient"]))
    effects = sorted(({**row, "largest": largest(row)} for row in result["effects"]), key=lambda row: -row["largest"])
    rows = [
        [row["input"], str(row["group"] or "dropped") * result["converged"]]
        + [number(row[key], 3) for key in ("linear", "square")]
        for row in effects
    ]
    dropped = f"{listed(result['dropped'], 8)} can be dropped." if result["dropped"] else "No input can be dropped."
    groups = len(result["groups"])
    split = (
        f"The inputs that matter form {groups} groups, whose effects add."
        if groups > 1
        else "The inputs that matter do not split into groups."
    )
    products = [[pair["first"], pair["second"], number(pair["coefficient"], 3)] for pair in pairs]
    names, series = [row["input"] for row in effects], {"": [row["largest"] for row in effects]}
    colours = [BLUE if row["group"] else GREY for row in effects]
    return [
        Text(f"{dropped} {split} " * result["converged"] + f"A quadratic fits with an R² of {number(result['r2'])}."),
        Text("Terms are of standardised inputs, over the largest. An input may matter in a far tail alone.", "faint"),
        *first_rows(Table(["Input", "Group", "Linear term", "Square term"], rows, ["Group"])),
        *first_rows(Table(["Input", "Interacts with", "Product term"], products, ["Interacts with"])),
        Picture(
            partial(bars, names, series, "size of the input's largest term", colours=colours),
            "The strongest inputs, each by its largest term, be it linear, square or a product.",
        ),
    ]

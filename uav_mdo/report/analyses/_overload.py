"""`overload`: how far a unit's load may lie above the nominal one."""

from functools import partial

from uav_mdo.report._blocks import Block, Picture, Table, Text
from uav_mdo.report._words import Results, number
from uav_mdo.report.analyses.shared._charts import tail
from uav_mdo.report.analyses.shared._scatter import sample_shares
from uav_mdo.report.analyses.shared._words import first_rows, quantity, share


def result_blocks(result: Results) -> list[Block]:
    factors, nominal = result["factors"], quantity(result["nominal"])
    has_strength = any(row["with_strength"] is not None for row in factors)
    rows = [
        [row["basis"], share(row["allowed"]), number(row["load_only"]), number(row["with_strength"]) * has_strength]
        for row in factors
    ]
    load = "each location's nominal load" if result["per_location"] else f"the nominal load of {nominal}"
    sure = f"Each is a bound with {share(result['confidence'])} confidence, from {result['samples']:,} units."
    sure += " That confidence is not proved for the bootstrap's mean." * bool(result["bootstrap"])
    marks = {f"basis {row['basis']}, load alone": row["load_only"] for row in factors}
    values, names = [row["overload"] for row in result["sample"]], ("overload", "share of the units at or above")
    return [
        Text(f"Multiply {load} by a factor below, and size against the strength of the same basis. {sure}"),
        *first_rows(Table(["Basis", "May exceed", "Load alone", "With the strength's scatter"], rows)),
        Picture(
            partial(tail, values, sample_shares(result), names, marks),
            "Each dot is one unit: its load over the nominal one.",
        ),
    ]

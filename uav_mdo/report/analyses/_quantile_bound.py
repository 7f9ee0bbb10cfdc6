"""`quantile_bound`: a bound on a quantile of an output, from order statistics."""

from functools import partial

from uav_mdo.report._blocks import Block, Picture, Text
from uav_mdo.report._words import Results, titled
from uav_mdo.report.analyses.shared._charts import tail
from uav_mdo.report.analyses.shared._scatter import sample_shares
from uav_mdo.report.analyses.shared._words import quantity, share


def result_blocks(result: Results) -> list[Block]:
    bound, is_upper = result["bound"], result["side"] == "upper"
    near, far, worst = ("below", "above", "highest") if is_upper else ("above", "below", "lowest")
    claim = f"With {share(result['confidence'])} confidence, at least {share(result['level'])} of units have"
    rank = f"the {worst}" if result["rank"] == 1 else f"number {result['rank']:,} from the {worst}"
    names = (titled(result["output"], bound["units"]), f"share of the runs at or {far}")
    values = [row["value"] for row in result["sample"]]
    picture = Picture(
        partial(tail, values, sample_shares(result), names, {"bound": bound["value"]}), "Each dot is one run."
    )
    if bound["value"] is None:
        return [Text("No bound was found."), picture]
    return [
        Text(f"{claim} {result['output']} {near} {quantity(bound)}."),
        Text(f"The bound is {rank} of {result['samples']:,} runs, and holds whatever the output's law.", "faint"),
        picture,
    ]

"""A sweep's curves and points."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Fold, Picture, Table, Text, folded_if_long
from uav_mdo.report._facts import is_uncertain, point_outcome, sweeps_given_design, swept, swept_value
from uav_mdo.report._mass_band import objective_band
from uav_mdo.report._words import Results, amount, quantity
from uav_mdo.report.figures._sweep import draw_sweep_design, draw_sweep_estimates, draw_sweep_objective
from uav_mdo.report.sections._limits import limit_table
from uav_mdo.results import SUCCESSES

_MOST_CURVES = 3
_MOST_COLUMNS = 6
_MOST_LIMIT_ROWS = 2000


def sweep_blocks(results: Results) -> list[Block]:
    sweep = results["sweep"]
    if not sweep or not sweep["points"]:
        return []
    points = sweep["points"]
    designed = not sweeps_given_design(results)
    names = list(results["design"]) if designed else []
    blocks: list[Block] = [Picture(partial(draw_sweep_objective, results), "The objective at each point.")]
    for name in names[:_MOST_CURVES]:
        blocks.append(Picture(partial(draw_sweep_design, results, name), f"{name}, at each point's optimum."))
    if not designed or not results["objective"]:
        blocks.append(Picture(partial(draw_sweep_estimates, results), "The limits that come nearest to failing."))
    objective = (results["objective"] or {}).get("name", "Objective")
    header = [swept(sweep), "Outcome", objective, "Deterministic", *names[:_MOST_COLUMNS]]
    table = Table(header, [_row(point, results, names[:_MOST_COLUMNS]) for point in points], ["Outcome"])
    blocks.append(folded_if_long("Each point", table, 40))
    stopped = [point for point in points if point["status"] not in SUCCESSES and point["message"]]
    reasons = [Text(f"At {swept_value(point, sweep)}: {point['message']}", "faint") for point in stopped]
    blocks += reasons if len(reasons) <= _MOST_CURVES else [Fold(f"Why {len(reasons)} points failed", reasons)]
    limits = [
        (f"{name} at {swept_value(point, sweep)}", each) for point in points for name, each in point["limits"].items()
    ]
    if limits and is_uncertain(results):
        cut = f" (the first {_MOST_LIMIT_ROWS}; results.json has all)" if len(limits) > _MOST_LIMIT_ROWS else ""
        blocks.append(Fold(f"The limits at each point{cut}", [limit_table(limits[:_MOST_LIMIT_ROWS])]))
    return blocks


def _row(point: Results, results: Results, names: list[str]) -> list[str | Cell]:
    words, tone = point_outcome(point)
    units = (results["objective"] or {}).get("units")
    reference = point["deterministic_objective"] if is_uncertain(results) else None
    band = objective_band(results, point["mass_band"])
    return [
        swept_value(point, results["sweep"]),
        Cell(words, tone=tone),
        "" if point["objective"] is None else Cell(amount(point["objective"], units), band),
        "" if reference is None else amount(reference, units),
        *(quantity(point["design"].get(name)) for name in names),
    ]

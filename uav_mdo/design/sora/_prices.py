"""What the optimum pays for its targets and for its inputs' scatter, from the last design step's multipliers."""

import numpy as np

from uav_mdo.design._solution import Prices
from uav_mdo.design.sora._loop import Loop
from uav_mdo.evaluation import Value, plain_value


def prices(loop: Loop) -> Prices:
    if not loop.is_random:
        return Prices()
    multipliers = loop.model.sign * loop.step.balance.multipliers[loop.shifted.first_row :]
    per_beta = {target.name: 0.0 for target in loop.targets}
    per_entry = {block: np.zeros(block.evaluator.dimension) for block in loop.model.blocks}
    for row, multiplier in zip(loop.shifted.rows, multipliers, strict=True):
        if multiplier and row.points:
            evaluator = row.target.evaluator
            terms = list(zip(row.columns, row.points, row.value()[1], strict=True))
            # The row counts beta in the slopes of the design before; the price needs those of the final one.
            now = sum(weight * np.linalg.norm(evaluator.gradient(point.u)[column]) for column, point, weight in terms)
            per_beta[row.target.name] += float(
                multiplier * now / sum(weight * point.slope for _, point, weight in terms)
            )
            for column, point, weight in terms:
                per_entry[row.target.block] -= multiplier * weight * evaluator.gradient_in_scatter(point.u)[column]
    scatter: dict[str, Value] = {}
    measures = {}
    for block, entries in per_entry.items():
        for name, values in block.evaluator.by_name(entries).items():
            law = block.evaluator.laws[name]
            one_parameter = np.ndim(getattr(law, law.scatter_measure, 0.0)) == 0
            if np.isfinite(values).all():
                scatter[name] = scatter.get(name, 0.0) + plain_value(values.sum() if one_parameter else values)
                measures[name] = law.scatter_measure
    return Prices(per_beta, scatter, measures)

"""`assess`: each limit's probability of failure at a fixed design."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Picture, Table, Text
from uav_mdo.report._words import Results, floats
from uav_mdo.report.analyses.shared._charts import bars, curve
from uav_mdo.report.analyses.shared._words import first_rows, share
from uav_mdo.report.figures._canvas import SERIES, Canvas, log_axis
from uav_mdo.report.sections._limits import limit_blocks
from uav_mdo.report.sections._sensitivity import importance_blocks

_MOST_DRAWN = 4
_PARTS = {"response_share": "responses", "capacity_share": "capacities", "interaction_share": "both"}


def estimate_blocks(analysis: Results, results: Results) -> list[Block]:
    limits = analysis["limits"]
    if not limits:
        return []
    if all(results["limits"].get(name) == limit for name, limit in limits.items()):
        which = "The estimates of the greatest pf" if analysis["kind"] == "pf_bounds" else "Its estimates"
        return [Text(f"{which} are those under “Limits”, above.")]
    designed = results["kind"] == "design"  # a design has shown its inputs' shares already
    return [*limit_blocks(limits), *([] if designed else importance_blocks(limits))]


def result_blocks(result: Results) -> list[Block]:
    """What separable sampling and active learning tell beside pf."""
    blocks: list[Block] = []
    if splits := result["variance_split"]:
        header = ["Limit", "Responses", "Capacities", *(f"Variance from {part}" for part in _PARTS.values())]
        rows = [
            [each["limit"], f"{each['response_samples']:,}", f"{each['capacity_samples']:,}"]
            + [share(each[key]) for key in _PARTS]
            for each in splits
        ]
        blocks += first_rows(Table(header, rows))
        blocks += [Text(_planned(each["limit"], each["plan"])) for each in splits if each["plan"]]
        for each in splits[:_MOST_DRAWN]:
            shares = {"": 100 * floats([each[key] for key in _PARTS])}
            draw = partial(bars, list(_PARTS.values()), shares, "share of the estimate's variance (%)")
            blocks.append(Picture(draw, f"{each['limit']}: more samples of the side with the longest bar help most."))
    histories: dict[str, list[Results]] = {}
    for step in result["learning"]:
        histories.setdefault(step["limit"], []).append(step)
    if histories:
        header = ["Limit", "Runs at first", "Runs at last", "CoV from the surrogate", "CoV of the last sample"]
        blocks += first_rows(Table(header, [_learnt(name, steps) for name, steps in histories.items()]))
    caption = "pf after each run. The band is two standard errors, of the surrogate and of its sampling together."
    drawn = list(histories.items())[:_MOST_DRAWN]
    blocks += [Text("The pf that is reported comes from a fresh and larger sample.", "faint")] * bool(histories)
    return [*blocks, *(Picture(partial(_draw_learning, steps), f"{name}: {caption}") for name, steps in drawn)]


def _planned(name: str, plan: Results) -> str:
    sizes = f"{plan['response_samples']:,} responses and {plan['capacity_samples']:,} capacities"
    return f"For a CoV of {share(plan['cov'])}, {name} needs {sizes}."


def _learnt(name: str, steps: Sequence[Results]) -> list[str]:
    last = steps[-1]
    errors = [
        share(last[key] / last["pf"]) if last["pf"] and last[key] is not None else "" for key in last if "std" in key
    ]
    return [name, str(steps[0]["runs"]), str(last["runs"]), *errors]


def _draw_learning(steps: Sequence[Results]) -> Figure | None:
    runs, pf, *errors = (
        floats([step[key] for step in steps]) for key in ("runs", "pf", "surrogate_std", "sampling_std")
    )
    if not (pf > 0).any():
        return None
    reach, last = 2 * np.nan_to_num(np.hypot(*errors)), pf[pf > 0][-1]
    low, high = max(pf[pf > 0].min() / 3, last / 1e4), min(1.5 * np.nanmax(pf + reach), 1.3)
    canvas = Canvas("runs of the model", "probability of failure")
    canvas.axes.fill_between(runs, np.maximum(pf - reach, low), pf + reach, color=SERIES[0], alpha=0.2, linewidth=0)
    curve(canvas, runs, np.where(pf > 0, pf, np.nan))
    canvas.axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    log_axis(canvas.axes, "y", low, high)
    return canvas.finished()

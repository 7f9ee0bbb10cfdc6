"""`redesign`: the design to build, its test, and what follows."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from uav_mdo.report._blocks import Block, Cell, Fold, Picture, Table, Text
from uav_mdo.report._words import Results, counted, number, titled
from uav_mdo.report.analyses.shared._charts import RULE_STYLE, curve
from uav_mdo.report.analyses.shared._words import amount, first_rows, quantity, setting, share, span
from uav_mdo.report.figures._canvas import SERIES, Canvas

_ACTIONS = {
    "keep": "keep the design",
    "safety": "redesign for safety",
    "performance": "redesign for performance",
    "no_solution": "no redesign meets the limit",
}


def result_blocks(result: Results) -> list[Block]:
    policy, *others = result["policies"]
    if not policy["design"]:
        return [Text("No design was found to build and test.", "bad"), *_error_blocks(result)]
    design = [[name, quantity(value)] for name, value in policy["design"].items()]
    test = [[name, quantity(value)] for name, value in result["conservative_point"].items()]
    is_tested = bool(policy["p_redesign"])
    chance = f"The chance that the final margin at the test point is negative is {share(policy['p_negative_margin'])}."
    blocks: list[Block] = [
        Text(f"{_instruction(result, policy)} {chance}"),
        Table(
            ["Design to build", "Value"], [*design, [Cell("objective", tone="strong"), quantity(policy["objective"])]]
        ),
        *first_rows(Table(["Test point", "Value"], test)),
        *([Table(["After the test", "Chance", "Mean objective"], _futures(policy))] if is_tested else []),
        *_decision(result),
        *_check(result),
        Picture(partial(_draw_test, result), "What the test may show, by the model of the error, and what follows."),
    ]
    if others:
        by_chance = {round(each["p_redesign"], 6): each for each in (*others, policy) if each["design"]}
        policies = [by_chance[chance] for chance in sorted(by_chance)]
        header = ["Chance of a redesign", "Objective as built", "Expected objective", "Keep it for"]
        blocks += first_rows(Table(header, [_trade_off(each, result["units"]) for each in policies]))
        blocks.append(Picture(partial(_draw_trade_off, policies), "What each chance of a redesign gains, on average."))
    return [*blocks, *_error_blocks(result)]


def _band(policy: Results, units: str | None) -> str:
    return "any result" if None in policy["pass_band"] else span(policy["pass_band"], partial(amount, units=units))


def _instruction(result: Results, policy: Results) -> str:
    if not policy["p_redesign"]:
        return "This design is never redesigned, so its margin covers the model's error alone."
    band, predicted = _band(policy, result["units"]), amount(policy["predicted"], result["units"])
    keep = (
        f"The test measures {result['tested']}, for which {predicted} is predicted. Keep the design if it gives {band}."
    )
    return f"Build the design below, and test it at the test point. {keep}"


def _futures(policy: Results) -> list[list[str | Cell]]:
    ends = [
        ("keep", 1 - policy["p_redesign"], policy["objective"]),
        ("safety", policy["p_safety"], policy["after_safety"]),
        ("performance", policy["p_performance"], policy["after_performance"]),
    ]
    rows: list[list[str | Cell]] = [[_ACTIONS[action], share(chance), quantity(mean)] for action, chance, mean in ends]
    return [*rows, [Cell("on average", tone="strong"), "", quantity(policy["expected_objective"])]]


def _decision(result: Results) -> list[Block]:
    if not (outcome := result["outcome"]):
        return []
    words = f"The test gave {amount(outcome['measured'], result['units'])}: {_ACTIONS[outcome['action']]}"
    if outcome["action"] in ("safety", "performance"):
        words += f", to {setting(outcome['design'])}, with an objective of {quantity(outcome['objective'])}"
    return [Text(f"{words}.", "bad" if outcome["action"] == "no_solution" else "strong")]


def _check(result: Results) -> list[Block]:
    if not (check := result["check"]):
        return [Text("No futures were simulated, and the chance of a negative margin alone is optimistic.", "caution")]
    futures = counted(check["futures"], "simulated future")
    missed = f"{share(check['p_missed'])} ({span(check['interval'], share)})"
    words = (
        f"Of {futures}, {missed} miss the target β of {result['target_beta']:.3f}; "
        f"{share(1 - result['confidence'])} was planned for. In 95 % of them, β is above "
        f"{number(check['beta_quantiles']['0.05'])}."
    )
    return [Text(words, "" if check["confirms"] else "caution")]


def _trade_off(policy: Results, units: str | None) -> list[str]:
    objectives = [quantity(policy[key]) for key in ("objective", "expected_objective")]
    return [share(policy["p_redesign"]), *objectives, _band(policy, units)]


def _error_blocks(result: Results) -> list[Block]:
    error, units = result["error"], result["units"]
    origin = f"rests on {counted(error['runs'], 'run')}" if error["runs"] else "is as given, with no run behind it"
    size = f"a mean of {amount(error['mean'], units)} and a standard deviation of {amount(error['std'], units)}"
    blocks: list[Block] = [Text(f"The model of the error {origin}: {size}.", "faint")]
    if failed := [[setting(run["inputs"]), run["reason"]] for run in error["failed_runs"]]:
        blocks.append(
            Fold(f"{counted(len(failed), 'run')} left out of it", [Table(["Inputs", "Why"], failed, ["Why"])])
        )
    return blocks


def _draw_test(result: Results) -> Figure | None:
    policy = result["policies"][0]
    if not (policy["error_std"] and policy["p_redesign"]):
        return None
    mean, std = policy["predicted"], policy["error_std"]
    low, high = ((end - mean) / std for end in policy["pass_band"])
    ranges, is_rising = {"keep": (low, high)}, result["safe_side"] == "above"
    ranges["safety"], ranges["performance"] = [(-4.3, low), (high, 4.3)][:: 1 if is_rising else -1]
    measured = (result["outcome"] or {}).get("measured")
    canvas = Canvas(titled(result["tested"], result["units"]), height=1.5, legend_lines=3 + (measured is not None))
    canvas.axes.yaxis.set_major_locator(NullLocator())
    canvas.axes.spines["left"].set_visible(False)
    chances = {"keep": 1 - policy["p_redesign"], "safety": policy["p_safety"], "performance": policy["p_performance"]}
    keys: list[tuple[Artist, str]] = []
    for (action, ends), colour in zip(ranges.items(), (SERIES[2], SERIES[5], SERIES[0]), strict=True):
        z = np.linspace(*ends, 60)
        area = canvas.axes.fill_between(mean + std * z, np.exp(-z * z / 2), color=colour, linewidth=1.5)
        keys.append((area, f"{_ACTIONS[action]}: {share(chances[action])}"))
    if measured is not None:
        keys.append((canvas.axes.axvline(measured, **RULE_STYLE), "measured"))
    return canvas.finished(keys)


def _draw_trade_off(policies: Sequence[Results]) -> Figure:
    units = policies[0]["objective"]["units"]
    canvas = Canvas("chance of a redesign (%)", titled("expected objective", units))
    chances = [100 * policy["p_redesign"] for policy in policies]
    curve(canvas, chances, [policy["expected_objective"]["value"] for policy in policies], markersize=5)
    canvas.flatten_noise()
    return canvas.finished()

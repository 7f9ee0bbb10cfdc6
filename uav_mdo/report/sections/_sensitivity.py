"""How each limit fails, which inputs drive it, and what they cost."""

from functools import partial
from statistics import NormalDist

import numpy as np

from uav_mdo.report._blocks import Block, Cell, Heading, Picture, Table, Text, folded_if_long
from uav_mdo.report._facts import has_no_design, savings_from_tests, scatter_savings, shares
from uav_mdo.report._words import Results, amount, percent, probability, quantity, unit
from uav_mdo.report.figures._canvas import MOST_ROWS
from uav_mdo.report.figures._limit_state import draw_limit_state
from uav_mdo.report.figures._sensitivity import draw_importance, draw_prices

_MOST_INPUTS = 10


def limit_state_blocks(results: Results) -> list[Block]:
    pictures: list[Block] = []
    for name, limit in results["limits"].items():
        if state := limit["limit_state"]:
            caption = f"Where {'the worst entry of ' if limit['entries'] else ''}{name} fails."
            if sum(len(np.ravel(np.array(share, object))) for share in limit["importance"].values()) > len(
                state["inputs"]
            ):
                caption += " The other inputs are held at the design point for the shading, but vary in the samples."
            pictures.append(Picture(partial(draw_limit_state, limit), caption))
    lead = "Each active limit, over the inputs that matter most to it. "
    lead += "The samples only illustrate the scatter: they are not those of the estimate."
    return [Text(lead), *pictures] if pictures else []


def sensitivity_blocks(results: Results) -> list[Block]:
    return [*importance_blocks(results["limits"]), *_price_blocks(results)]


def importance_blocks(limits: Results) -> list[Block]:
    limits = {name: limit for name, limit in limits.items() if limit["importance"] or limit["design_point"]}
    if not limits:
        return []
    caption = "How much each random input contributes to the likeliest failure, the design point."
    caption += f" The {MOST_ROWS} most critical of {len(limits)} limits." if len(limits) > MOST_ROWS else ""
    rows = [row for name, limit in limits.items() for row in _importance_rows(name, limit)]
    table = Table(["Limit", "Random input", "Share", "At the design point"], rows, ["Random input"])
    return [Picture(partial(draw_importance, limits), caption), folded_if_long("Shares and design points", table)]


def _importance_rows(name: str, limit: Results) -> list[list[str]]:
    share = shares(limit)
    inputs = list({**share, **limit["design_point"]})
    rows = [
        ["", each, percent(share[each]) if each in share else "", quantity(limit["design_point"].get(each))]
        for each in inputs[:_MOST_INPUTS]
    ]
    if rest := inputs[_MOST_INPUTS:]:
        rows.append(["", f"{len(rest)} more, in results.json", percent(sum(share.get(each, 0) for each in rest)), ""])
    rows[0][0] = name
    return rows


def _price_blocks(results: Results) -> list[Block]:
    objective, prices = results["objective"], results["prices"]
    if has_no_design(results) or not objective or not (prices["scatter"] or any(prices["beta"].values())):
        return []
    units = objective["units"]
    savings = scatter_savings(results)
    scatter: list[list[str | Cell]] = [
        [name, amount(savings[name], units, 3), _slope(prices["scatter"][name], units)]
        for name in sorted(savings, key=lambda name: -abs(np.nan_to_num(savings[name])))
    ]
    targets = [_target_row(name, price, results) for name, price in prices["beta"].items() if price != 0]
    free = " A limit that is not listed costs nothing at this design." if len(targets) < len(prices["beta"]) else ""
    return [
        Heading(f"What they cost in {objective['name']}"),
        Text(f"These are first-order figures, which hold for small changes.{free}"),
        *map(Text, savings_from_tests(results)),
        Picture(partial(draw_prices, results), "Where better knowledge or tighter tolerances would pay most."),
        Table(["Random input", "Gain from 10 % less scatter", "Slope of the objective"], scatter),
        Table(["Limit", "Change if its target pf is halved", "Slope of the objective"], targets),
    ]


def _slope(price: Results, units: str | None) -> Cell:
    per = "per unit of CoV" if price["measure"] == "cov" else f"per {unit(price['per_units']) or 'unit'} of std"
    return Cell(amount(price["value"], units, 3, signed=True), per)


def _target_row(name: str, price: float | None, results: Results) -> list[str | Cell]:
    units, pf = results["objective"]["units"], results["limits"].get(name, {}).get("target_pf")
    halved: str | Cell = ""
    if price is not None and pf and 1e-300 < pf < 1:
        step = NormalDist().inv_cdf(pf) - NormalDist().inv_cdf(pf / 2)
        halved = Cell(amount(price * step, units, 3, signed=True), f"{probability(pf)} to {probability(pf / 2)}")
    return [name, halved, Cell(amount(price, units, 3, signed=True), "per unit of β")]

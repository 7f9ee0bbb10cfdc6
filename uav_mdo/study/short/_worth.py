"""The mass that tests on a prototype would win back, from what the design's own run has found."""

from math import sqrt

from uav_mdo.study.short._kind import Data, VehicleKind
from uav_mdo.vehicle import MTOW


def worth_of_tests(kind: VehicleKind, results: Data) -> list[Data]:
    """If each test bears the model out. A test narrows an input, as if the target's reliability index were lower.

    One over the mass is nearly straight in that index, since each step of it takes the same share of the mass for
    battery. A parabola is laid through the deterministic design and the reliable one, with the slope at that.
    """
    name, least = kind.hazards[0].name, (results["deterministic"] or {}).get("objective")
    limit, price, mass = results["limits"].get(name), results["prices"]["beta"].get(name), results["objective"]["value"]
    if not (limit and limit["importance"] and price and least) or results["objective"]["name"] != MTOW.name:
        return []
    removed: dict[str, float] = {}
    for each in kind.unknowns:
        std = results["random"].get(each.variable.name, {}).get("std")
        if each.test and std and std > each.tested_std:
            share = limit["importance"][each.variable.name] * (1 - (each.tested_std / std) ** 2)
            removed[f"A {each.test}"] = removed.get(f"A {each.test}", 0.0) + share
    if len(removed) > 1:
        removed["Both"] = sum(removed.values())
    slope = price * limit["target_beta"] / mass**2
    bend = 1 / least - 1 / mass - slope
    steps = {label: 1 - sqrt(max(1 - share, 0.0)) for label, share in removed.items()}
    masses = {label: 1 / (1 / mass + slope * step + bend * step**2) for label, step in steps.items()}
    return [{"label": label, "mass": tested, "change": tested - mass} for label, tested in masses.items()]

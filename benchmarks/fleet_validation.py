"""calibration="fleet" against real multirotors, each family left out of its own fit.

With a file name, it also draws predicted against published: python benchmarks/fleet_validation.py FILE.png
"""

import sys
import warnings
from collections import defaultdict
from functools import cache
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openmdao.api as om
from matplotlib.figure import Figure
from scipy.optimize import least_squares

sys.path.insert(0, str(Path(__file__).parents[1]))

import uav_mdo as um
from benchmarks._measure import Scorecard
from benchmarks.cases.fleet_data import logged_flights
from benchmarks.fleet_fit import POINTS, VEHICLES, column, fit, hovering, predicted_flights, predicted_masses
from uav_mdo.vehicle import SizingWarning, fleet_distributions

STD = {name: law["std"] for name, law in fleet_distributions().items()}
NINETY = 1.645  # standard deviations on each side of a 90 % band
SIZED = {
    "take-off mass": ("data:weight:MTOW", "mass_kg"),
    "sized dry mass": ("data:weight:dry", "dry_kg"),
    "diameter": ("data:propeller:diameter", "prop_m"),
}


def _record(row: SimpleNamespace, published: float, predicted: float, std: float = np.nan) -> SimpleNamespace:
    found = {"published": published, "predicted": predicted, "std": std, "ratio": predicted / published}
    return SimpleNamespace(**vars(row) | found)


def _flights(family: str) -> list[tuple[str, SimpleNamespace]]:
    """The band joins the errors of energy and drag and the scatter between flights."""
    step = 0.01
    nominal, draggy = predicted_flights(fit(family) | {"data:error:drag": [0.0, step]})[:2]
    predicted_flights({"data:error:drag": 0.0})
    by_drag = np.log(draggy / nominal) / step * STD["data:error:drag"]
    stds = np.sqrt(STD["data:error:energy"] ** 2 + STD["data:scatter:energy"] ** 2 + by_drag**2)
    return [
        (point.kind, _record(point, point.value, value, std))
        for point, value, std in zip(POINTS, nominal, stds, strict=True)
        if point.family == family
    ]


def _sized(row: SimpleNamespace) -> om.Problem | None:
    """The lightest vehicle that hovers as long with the same payload and layout, if there is one."""
    sizing = hovering(row.layout)
    sizing.add_design_problem()
    problem = om.Problem(sizing, driver=um.SORADriver(), reports=False).setup()
    mission = {"payload": row.payload_kg, "hover:duration": 60 * row.time_min}
    inputs = {f"data:mission:{name}": value for name, value in mission.items()}
    for name, value in (fit(row.family) | inputs | {"data:battery:reserve": 0.0}).items():
        problem[name] = value
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SizingWarning)
        return problem if problem.run_driver().success else None


@cache
def held_out() -> dict[str, list[SimpleNamespace]]:
    """Each published figure with its prediction, by kind. A mission that does not close is predicted as infinite."""
    found = defaultdict(list)
    for family in dict.fromkeys(column(POINTS, "family").tolist()):
        for kind, record in _flights(family):
            found[kind].append(record)
    for index, row in enumerate(VEHICLES):
        for part, std in (("dry", STD["data:error:dry_mass"]), ("battery", np.nan)):
            predicted = predicted_masses(fit(row.family), part)[0, index]
            found[f"{part} mass"].append(_record(row, getattr(row, f"{part}_kg"), predicted, std))
        if row.sizing:
            problem = _sized(row)
            for kind, (output, published) in SIZED.items():
                record = _record(row, getattr(row, published), problem[output].item() if problem else np.inf)
                found[kind if row.sizing == "payload" else f"{kind}, camera drones"].append(record)
    return dict(found)


def _mean_by_vehicle(records: list, values: np.ndarray) -> np.ndarray:
    names = column(records, "vehicle")
    return np.array([values[names == name].mean() for name in np.unique(names)])


def summary(records: list) -> SimpleNamespace:
    """In per cent. Each vehicle counts once, with the mean over its loadings; the extremes are of single loadings."""
    ratios = column(records, "ratio")
    inside = abs(np.log(ratios)) <= NINETY * column(records, "std")
    return SimpleNamespace(
        vehicles=len(set(column(records, "vehicle"))),
        median=100 * np.median(_mean_by_vehicle(records, abs(ratios - 1))),
        rms=100 * np.sqrt(_mean_by_vehicle(records, np.log(ratios) ** 2).mean()),
        least=100 * (ratios.min() - 1),
        most=100 * (ratios.max() - 1),
        worst=100 * abs(ratios - 1).max(),
        in_band=100 * _mean_by_vehicle(records, inside).mean(),
    )


def after_a_hover_test() -> list[SimpleNamespace]:
    """Each loading's hover time, scaled to match the published time of another loading of that vehicle."""
    std = np.hypot(fleet_distributions(hover_tested=True)["data:error:energy"]["std"], STD["data:scatter:energy"])
    return [
        SimpleNamespace(vehicle=one.vehicle, ratio=one.ratio / tested.ratio, std=std)
        for one, tested in permutations(held_out()["hover time"], 2)
        if one.vehicle == tested.vehicle
    ]


def by_a_short_law() -> list[SimpleNamespace]:
    """A yardstick for the hover times, held out and weighed alike: power is a constant plus a multiple of the ideal."""
    rows = held_out()["hover time"]
    mass, rotors, diameter, families = (column(rows, key) for key in ("mass_kg", "rotors", "prop_m", "family"))
    ideal = (9.80665 * mass) ** 1.5 / np.sqrt(1.225 * rotors * np.pi / 2 * diameter**2)
    stacked, power = column(rows, "layout") == "coaxial_quad", 3600 * column(rows, "battery_wh") / column(rows, "value")

    def ratios(x: np.ndarray) -> np.ndarray:
        return power / (x[0] + x[1] * ideal * np.where(stacked, x[2], 1.0))

    def fitted(left_out: str) -> np.ndarray:
        weights = (families != left_out) / np.sqrt((families == families[:, None]).sum(axis=0))
        return least_squares(lambda x: [*(weights * np.log(ratios(x))), 0.01 * (x[2] - 1.28)], [24.0, 2.1, 1.28]).x

    return [_record(row, 1.0, ratios(fitted(row.family))[index]) for index, row in enumerate(rows)]


def repeat_scatter() -> float:
    """The standard deviation of the logarithm of energy, between logged flights of the same mission."""
    repeats = logged_flights("route", "speed_ms", "payload_kg", "altitude_m")
    logs = [np.log(column(flights, "energy_wh")) for (route, *_), flights in repeats.items() if route != "H"]
    return np.sqrt(sum(each.var() * len(each) for each in logs) / sum(len(each) - 1 for each in logs))


TARGETS = {
    ("hover time", "median"): {"at_most": 8},
    ("hover time", "worst"): {"at_most": 35},
    ("hover time", "in_band"): {"at_least": 80, "at_most": 97},
    ("flight time", "in_band"): {"at_least": 80},
    ("range", "in_band"): {"at_least": 80, "at_most": 97},
    ("dry mass", "median"): {"at_most": 15},
    ("dry mass", "in_band"): {"at_least": 80, "at_most": 97},
    ("take-off mass", "median"): {"at_most": 20},
    ("logged power", "worst"): {"at_most": 8},
}
PANELS = {
    "hover time": ("Hover time, min", 60, (5, 10, 20, 50)),
    "flight time": ("Best flight time, min", 60, (20, 30, 40, 60)),
    "range": ("Range, km", 1e3, (10, 20, 40)),
    "logged power": ("Logged power of a Matrice 100, W", 1, (400, 500, 600)),
    "dry mass": ("Dry mass at the real size, kg", 1, (0.1, 1, 10, 50)),
    "take-off mass": ("Take-off mass from the mission, kg", 1, (0.2, 1, 10, 100)),
}


def draw(path: str) -> None:
    figure = Figure(figsize=(10.5, 7.2), layout="constrained")
    for axes, (kind, (title, unit, ticks)) in zip(figure.subplots(2, 3).flat, PANELS.items(), strict=True):
        records = [*held_out()[kind], *held_out().get(f"{kind}, camera drones", [])]
        x, y = column(records, "published") / unit, column(records, "predicted") / unit
        ends = np.array([min(*x, *y, ticks[0]) / 1.08, max(*x, *y, ticks[-1]) * 1.08])
        band = np.exp(NINETY * np.median(column(records, "std"))) if kind != "logged power" else np.nan
        axes.fill_between(ends, ends / band, ends * band, color="#dbe7f3", label="90 % band")
        axes.plot(ends, ends, color="#6b7280", linewidth=0.8)
        sure = np.array([not getattr(record, "unconfirmed", None) for record in records])
        axes.plot(x[sure], y[sure], "o", color="#1f6fb2", markersize=5, label="a vehicle at one loading")
        axes.plot(x[~sure], y[~sure], "o", color="#1f6fb2", mfc="none", markersize=5, label="with an unconfirmed input")
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, title=title, xlabel="published", ylabel="predicted")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
            axis.set_ticks([], minor=True)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    card = Scorecard("Real multirotors, each family left out of its own fit")
    others = {"other loadings after a hover test": after_a_hover_test(), "hover time by a short law": by_a_short_law()}
    for kind, records in sorted((held_out() | others).items()):
        figures = summary(records)
        print(f"  {kind}: " + ", ".join(f"{name} {value:.3g}" for name, value in vars(figures).items() if value))
    for (kind, name), target in TARGETS.items():
        card.show(f"{kind}, {name.replace('_', ' ')}", getattr(summary(held_out()[kind]), name), "%", **target)
    card.show("load carriers that close", np.isfinite(column(held_out()["take-off mass"], "ratio")).sum(), at_least=9)
    card.show("scatter of energy between logged flights of one mission", 100 * repeat_scatter(), "%")
    if len(sys.argv) > 1:
        draw(sys.argv[1])
    card.finish()


if __name__ == "__main__":
    main()

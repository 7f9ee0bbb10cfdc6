"""Fits the constants of calibration="fleet" to real vehicles, and prints them for vehicle/variables/_fleet.py.

The product's own groups are run, on all vehicles at once. Each family of vehicles has the same weight in each kind of
figure, and a prior holds each constant near what is physically usual where the data say little.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import openmdao.api as om
from scipy.optimize import least_squares

sys.path.insert(0, str(Path(__file__).parents[1]))

import uav_mdo as um
from benchmarks.cases.fleet_data import flight_points, weighed_vehicles
from uav_mdo.vehicle import SizingWarning

# Each constant's usual value, and the standard deviation of its logarithm.
POWER_PRIORS = {
    "data:propeller:reference:drag_coefficient": (0.03, 0.4),
    "data:propeller:coaxial_loss": (0.15, 0.25),  # two-rotor momentum theory (Leishman and Syal, 2008)
    "data:propeller:wake_share": (0.4, 0.5),
    "data:airframe:drag_coefficient": (0.7, 0.7),
    "data:motor:reference:resistance": (0.03, 0.7),
    "data:avionics:reference:power": (15.0, 0.4),
    "data:battery:delivered_share": (0.93, 0.04),
}
PACK_PRIORS = {
    "data:battery:reference:specific_energy": (250.0, 0.3),
    "data:battery:reference:hover_power": (2000.0, 0.7),
}
DRY_PRIORS = {
    "data:airframe:body_share": (0.1, 0.7),
    "data:avionics:reference:mass": (0.6, 0.7),
    "data:avionics:half_mass_at": (2.0, 0.7),
}
# The scatter of one figure about the model, which weighs it against the others and the priors.
SCATTER = {"hover time": 0.1, "flight time": 0.1, "range": 0.2, "logged power": 0.03, "battery": 0.1, "dry": 0.17}
UNSTATED = 1.5  # times more, for a time that the maker does not say is a hover
POINTS, VEHICLES = flight_points(), weighed_vehicles()
MASS_CONSTANTS = {*PACK_PRIORS, *DRY_PRIORS}
TRIALS = len(POWER_PRIORS) + 1  # sets of constants in one run: enough for a Jacobian


def column(rows: list, name: str) -> np.ndarray:
    return np.array([getattr(row, name) for row in rows])


def _batch(group: om.Group, inputs: dict) -> om.Problem:
    problem = om.Problem(group, reports=False).setup()
    for name, values in inputs.items():
        problem[name] = np.resize(values, group.options["num_nodes"])
    return problem


def _run(problem: om.Problem, constants: dict) -> None:
    """Each constant is a number, or one for each trial."""
    for name, values in constants.items():
        problem[name] = np.repeat(np.resize(values, TRIALS), problem.model.options["num_nodes"] // TRIALS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SizingWarning)  # a real vehicle need not meet the sizing's constraints
        problem.run_model()


@cache
def _data_sheets() -> om.Problem:
    sheets = {
        "data:weight:MTOW": column(POINTS, "mass_kg"),
        "data:battery:energy": column(POINTS, "battery_wh"),
        "data:propeller:diameter": column(POINTS, "prop_m"),
        "data:layout:rotors": column(POINTS, "rotors"),
        "data:layout:coaxial": [float("coaxial" in point.layout) for point in POINTS],
        "data:environment:altitude": column(POINTS, "altitude_m"),
        "data:performance:speed": column(POINTS, "speed"),
        "data:battery:reserve": 0.0,
    }
    return _batch(um.MultirotorPerformance(num_nodes=TRIALS * len(POINTS)), sheets)


def predicted_flights(constants: dict) -> np.ndarray:
    """The figure of each of POINTS from the vehicle's four numbers, in a row for each trial."""
    problem, outputs = _data_sheets(), column(POINTS, "output")
    _run(problem, {name: value for name, value in constants.items() if name not in MASS_CONSTANTS})
    return sum(
        np.where(outputs == output, problem[f"data:performance:{output}"].reshape(TRIALS, -1), 0.0)
        for output in np.unique(outputs)
    )


@cache
def _built(layout: str) -> om.Problem:
    rows = [row for row in VEHICLES if row.layout == layout]
    real = {
        "data:mission:payload": 0.0,
        "data:sizing:base_mass": 1.0,
        "data:sizing:mass_ratio": column(rows, "rated_kg"),
        "data:sizing:energy_ratio": column(rows, "battery_wh") / column(rows, "rated_kg"),
        "data:propeller:given_diameter": column(rows, "prop_m"),
    }
    return _batch(hovering(layout, num_nodes=TRIALS * len(rows)), real)


def hovering(layout: str, **options: int) -> um.MultirotorSizing:
    legs = [{"type": "hover", "duration": 60}]
    return um.MultirotorSizing(calibration="fleet", layout=layout, max_failures=0, legs=legs, **options)


def predicted_masses(constants: dict, part: str) -> np.ndarray:
    """That mass of each of VEHICLES, built at its own take-off mass, diameter and energy, in a row for each trial."""
    layouts, masses = column(VEHICLES, "layout"), np.empty((TRIALS, len(VEHICLES)))
    for layout in map(str, np.unique(layouts)):
        _run(_built(layout), constants)
        masses[:, layouts == layout] = _built(layout)[f"data:weight:{part}"].reshape(TRIALS, -1)
    return masses


def _fit(priors: dict, log_errors: Callable, kinds: list, rows: list, left_out: str | None, known: dict) -> dict:
    """Least squares in logarithms, in which a figure more than two deviations out counts only linearly."""
    groups = list(zip(kinds, column(rows, "family"), strict=True))
    sizes = Counter(groups)
    weights = np.array([(family != left_out) / sizes[kind, family] ** 0.5 for kind, family in groups])
    scatter = np.array([SCATTER[kind] for kind in kinds])
    scatter[(np.array(kinds) == "hover time") & [getattr(row, "time_basis", "") == "unstated" for row in rows]] *= (
        UNSTATED
    )
    usual, spread = np.array(list(priors.values())).T
    step = 1e-6

    @cache
    def residuals(*x: float) -> np.ndarray:
        """At x, and in the next rows with each constant stepped."""
        trials = np.array(x) + step * np.eye(TRIALS, len(x), -1)
        misses = log_errors(known | dict(zip(priors, (usual * np.exp(spread * trials)).T, strict=True))) / scatter
        return np.hstack([weights * misses * np.sqrt(2 / (1 + np.sqrt(1 + misses**2 / 4))), trials])

    def jacobian(x: np.ndarray) -> np.ndarray:
        return (residuals(*x)[1 : len(x) + 1] - residuals(*x)[0]).T / step

    best = least_squares(lambda x: residuals(*x)[0], np.zeros(len(priors)), jacobian, ftol=1e-7).x
    return known | dict(zip(priors, (usual * np.exp(spread * best)).tolist(), strict=True))


@cache
def fit(left_out: str | None = None) -> dict[str, float]:
    """The constants, from every family but `left_out`: first those of power, then those of mass."""
    published = column(POINTS, "value")
    kinds = column(POINTS, "kind").tolist()
    found = _fit(POWER_PRIORS, lambda c: np.log(predicted_flights(c) / published), kinds, POINTS, left_out, {})
    for part, priors in (("battery", PACK_PRIORS), ("dry", DRY_PRIORS)):

        def log_errors(constants: dict, part: str = part) -> np.ndarray:
            return np.log(predicted_masses(constants, part) / column(VEHICLES, f"{part}_kg"))

        found = _fit(priors, log_errors, [part] * len(VEHICLES), VEHICLES, left_out, found)
    return found


if __name__ == "__main__":
    for name, value in fit().items():
        print(f'    "{name}": {float(f"{value:.3g}")},')

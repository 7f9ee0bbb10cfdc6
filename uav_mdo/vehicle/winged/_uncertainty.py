"""The default distributions of a winged vehicle, in two kinds that stay apart."""

from dataclasses import replace

from uav_mdo.vehicle.fleet._uncertainty import FLEET_UNCERTAINTY, Uncertainty, fleet_distributions
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive

Distributions = dict[str, dict[str, str | float]]

# Root mean square of the log errors on the five aircraft of the validation page, which were also the ones fitted.
ENERGY_ERROR_STD, DRY_MASS_ERROR_STD = 0.15, 0.25
REAL_MASS_FACTOR = 2.0  # a real aircraft is not the lightest for one mission, and can weigh this many times as much
_OF_FLEET = {each.variable: each for each in FLEET_UNCERTAINTY}
_ASSUMED = _OF_FLEET[m.HEADWIND]
_OF_THE_WING = (
    replace(_ASSUMED, variable=w.MAX_LIFT, label="Greatest lift", std=0.05),
    replace(_ASSUMED, variable=w.SPAR_STRENGTH, label="Spar strength", std=0.1),
    replace(_ASSUMED, variable=w.AIRSPEED_ERROR, label="Airspeed held", std=1.0),
    replace(_ASSUMED, variable=w.GUST_SPEED, label="Strongest gust", std=1.5),
)
# What `size` and `fly` draw. The day is the multirotor's, so that the kinds are compared in the same weather; so is
# what a test leaves of the error in energy.
WINGED_UNCERTAINTY = (
    Uncertainty(
        f.ENERGY_ERROR, "Energy use", "design", ENERGY_ERROR_STD, "five makers' endurances", "flight test", 0.07
    ),
    replace(_OF_FLEET[f.DRY_MASS_ERROR], std=DRY_MASS_ERROR_STD, evidence="three makers' masses"),
    _OF_FLEET[f.ENERGY_SCATTER],
    _ASSUMED,
    *_OF_THE_WING,
)


def winged_model_error(*, weighed: bool = False) -> Distributions:
    """The model's error, one draw for each design, as plain data for `RandomInputs` or a study's `random`."""
    stds = {f.ENERGY_ERROR: ENERGY_ERROR_STD, **({} if weighed else {f.DRY_MASS_ERROR: DRY_MASS_ERROR_STD})}
    return {variable.name: {"law": "normal", "std": std} for variable, std in stds.items()}


def assumed_winged_scatter(*, lift_rotors: bool) -> Distributions:
    """The scatter from flight to flight, in the same form. All of it is assumed, and none measured."""
    covs = {
        m.ENERGY_FACTOR: 0.025,
        w.DRAG_FACTOR: 0.10,
        of_cruise_drive(m.EFFICIENCY_FACTOR): 0.03,
        **({m.EFFICIENCY_FACTOR: 0.02} if lift_rotors else {}),
        w.MAX_LIFT: 0.05,
        w.SPAR_STRENGTH: 0.10,
    }
    return {
        **{variable.name: {"law": "lognormal", "cov": cov} for variable, cov in covs.items()},
        m.HEADWIND.name: {"law": "normal", "std": 1.0},
        w.AIRSPEED_ERROR.name: {"law": "normal", "std": 1.0},
        w.GUST_SPEED.name: {"law": "gumbel", "mean": 5.0, "std": 1.5},  # a flight's largest
    }


def winged_distributions(*, existing: bool = False) -> Distributions:
    """Those of `WINGED_UNCERTAINTY`. An `existing` aircraft is weighed, and its wing's margins are not known."""
    day = fleet_distributions()
    laws = winged_model_error(weighed=existing) | {each.name: day[each.name] for each in (f.ENERGY_SCATTER, m.HEADWIND)}
    assumed = assumed_winged_scatter(lift_rotors=False)
    return laws | {each.variable.name: assumed[each.variable.name] for each in _OF_THE_WING if not existing}

"""The default distributions of a winged vehicle, in two kinds that stay apart."""

from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive

Distributions = dict[str, dict[str, str | float]]

# Root mean square of the log errors on the five aircraft of the validation page, which were also the ones fitted.
ENERGY_ERROR_STD, DRY_MASS_ERROR_STD = 0.15, 0.25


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

"""The default distributions of the fleet calibration, each with its kind and its evidence."""

from dataclasses import dataclass

from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


@dataclass(frozen=True)
class Uncertainty:
    """A normal distribution about an input's value, in its units.

    `kind` is "design" (one draw for all flights of a design), "flight" (one for each flight) or "assumed" (likewise,
    with no evidence). `tested_std` is what remains after the `test`.
    """

    variable: Variable
    label: str
    kind: str
    std: float
    evidence: str
    test: str | None = None
    tested_std: float | None = None


FLEET_UNCERTAINTY = (
    Uncertainty(f.ENERGY_ERROR, "Energy use", "design", 0.12, "makers' hover times", "hover test", 0.08),
    Uncertainty(f.DRAG_ERROR, "Drag", "design", 0.5, "makers' ranges"),
    Uncertainty(f.DRY_MASS_ERROR, "Dry mass", "design", 0.18, "makers' masses", "weighing", 0.0),
    Uncertainty(f.ENERGY_SCATTER, "Energy from flight to flight", "flight", 0.025, "logged flights of a Matrice 100"),
    Uncertainty(m.HEADWIND, "Headwind", "assumed", 1.5, "none: an assumption"),
)


def fleet_distributions(*, weighed: bool = False, hover_tested: bool = False) -> dict[str, dict[str, str | float]]:
    """The default random inputs, as plain data for `RandomInputs` or a study's `random`.

    An existing vehicle is `weighed`: `MultirotorPerformance` has no error of dry mass.
    """
    done = {"weighing": weighed, "hover test": hover_tested, None: False}
    stds = {each.variable.name: each.tested_std if done[each.test] else each.std for each in FLEET_UNCERTAINTY}
    return {name: {"law": "normal", "std": std} for name, std in stds.items() if std}

"""Whether a multirotor is like the real ones that are known: its size, and its dry mass."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import SizingWarning, Values
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle.sizing._multirotor_mass import TOLERATED_SHORTFALL
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_LOGGER = logging.getLogger(__name__)
_PLAUSIBLE = (0.65, 1.5)  # dry mass over the usual


def usual_dry_mass(mass: float, rotors: float, diameter: float) -> float:
    """Fits to 19 load carriers, and under 2 kg to 31 vehicles of all kinds. Real ones scatter about them by 17 %."""
    return 0.39 + 0.228 * mass + 1.10 * rotors * diameter**2 if mass >= 2 else 0.586 * mass**0.872


def implausible_dry_mass(drys: Any, masses: Any, rotors: float, diameters: Any) -> Iterator[str]:
    for dry, mass, diameter in zip(drys, masses, diameters, strict=False):
        if mass > 0 and not _PLAUSIBLE[0] <= dry / (usual := usual_dry_mass(mass, rotors, diameter)) <= _PLAUSIBLE[1]:
            yield (
                f"the dry mass of {dry:.3g} kg is implausible: real multirotors of {mass:.3g} kg with such propellers "
                f"weigh about {usual:.2g} kg without battery and payload. For a vehicle that could be built, "
                'size a multirotor with the option calibration="fleet"'
            )
            return


def outside_the_fleet(masses: Any, energies: Any, rotors: float, diameters: Any) -> Iterator[str]:
    """Each range is that of the vehicles fitted, rounded outwards."""
    loadings = masses * m.GRAVITY.default / (rotors * np.pi / 4 * diameters**2)
    for words, values, units, low, high in (
        ("take-off mass", masses, "kg", 0.24, 100),
        ("propeller diameter", diameters, "m", 0.07, 1.5),
        ("disk loading", loadings, "N/m^2", 25, 250),
        ("battery energy per take-off mass", energies / masses, "Wh/kg", 15, 130),
    ):
        for value in values[(values < low * (1 - 1e-4)) | (values > high * (1 + 1e-4))][:1]:
            yield (
                f"the {words} of {value:.3g} {units} is outside the data that the model was fitted to "
                f"({low:g} to {high:g} {units}), so its error may be larger than stated"
            )


def warn_of(component: System, doubts: Iterator[str]) -> None:
    """For those who run a group themselves; a study gives the same doubts of its last design."""
    if not component.under_approx:
        for doubt in doubts:
            om.issue_warning(f"{doubt[0].upper()}{doubt[1:]}.", category=SizingWarning)


class DryMass(MultirotorEquations):
    """The mass (kg) without batteries and payload.

    The first time that the mass loop closes on an implausible one, it logs that: a driver would silence a warning.
    """

    _has_logged = False

    def takes(self) -> dict[str, Variable]:
        masses = {"empty": m.EMPTY_MASS, "battery": m.BATTERY_MASS, "spares": m.SPARES_MASS, "mass": m.MTOW}
        return {**masses, "closure": m.CLOSURE_MARGIN, "diameter": m.DIAMETER}

    def gives(self) -> list[Variable]:
        return [f.DRY_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.empty - v.battery - v.spares]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        closed = abs(inputs[m.CLOSURE_MARGIN.name]) < TOLERATED_SHORTFALL
        mass, diameter = (inputs[each.name].real[closed] for each in (m.MTOW, m.DIAMETER))
        dry = outputs[f.DRY_MASS.name].real[closed]
        for doubt in () if self._has_logged else implausible_dry_mass(dry, mass, self.vehicle.layout.rotors, diameter):
            _LOGGER.warning("MultirotorSizing: %s.", doubt)
            self._has_logged = True

"""A real pack: less energy than its label, less still when cold, worn or drained fast, and a voltage that sags."""

from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.safety import Redundancy
from uav_mdo.vehicle._component import Values, by_name, larger, only_where
from uav_mdo.vehicle._regimes import HOVER, TAKEOFF, Regime
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope, given_or
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_USUAL_CELLS = np.array([2, 3, 4, 6, 12, 14, 18])
_HOVER_WATTS = np.array([50, 90, 250, 1800, 6000, 16000])  # at which the trade steps to the next number of cells
_DEEPEST_LOAD = 0.2  # of the 0.25 at which a cell's voltage collapses

PACK_CHOICE = {
    "label": f.LABEL_ENERGY,
    "reference_cell": f.CELL_RESISTANCE_REF,
    "power_cell_rate": f.POWER_CELL_RATE,
    "given_cells": f.GIVEN_CELLS,
}
PACK_MASS = {
    "specific_energy": m.SPECIFIC_ENERGY,
    "slow_energy": f.SPECIFIC_ENERGY_REF,
    "power_per_mass": f.HOVER_POWER_REF,
    "spare_size": m.SPARE_SIZE,
}
CELL = {"label": f.LABEL_ENERGY, "nominal": f.CELL_VOLTAGE}
PACK = {**CELL, "cell_resistance": f.CELL_RESISTANCE}
CONDITION = {
    "label": f.LABEL_ENERGY,
    "delivered": f.DELIVERED_SHARE,
    "health": f.HEALTH,
    "temperature": m.TEMPERATURE,
    "warming": f.WARMING,
    "warm": f.WARM_CELL,
    "cold_linear": f.COLD_LINEAR,
    "cold_square": f.COLD_SQUARE,
}


def cell_resistance(v: Values, hover_power: Any) -> Any:
    """That of a cell built for energy, falling in step with the discharge rate once cells must be built for power."""
    return v.reference_cell / (1 + (hover_power / (v.label * v.power_cell_rate)) ** 4) ** 0.25


def pack_mass(v: Values, hover_power: Any, redundancy: Redundancy) -> tuple[Any, Any]:
    """The mass (kg) of the pack, a part for its energy and a part for its power, and that of the redundant ones."""
    mass = v.label / given_or(v.specific_energy, 1 / (1 / v.slow_energy + hover_power / (v.label * v.power_per_mass)))
    return mass, (redundancy.batteries / redundancy.batteries_needed - 1) * v.spare_size * mass


def usual_cells(hover_power: Any) -> Any:
    """The cells in series that the trade uses at this power (W)."""
    return _USUAL_CELLS[np.searchsorted(_HOVER_WATTS, np.real(hover_power))]


def cell_count(v: Values, hover_power: Any) -> Any:
    return given_or(v.given_cells, usual_cells(hover_power) + 0 * hover_power)


def check_cells(v: Values) -> None:
    if np.any(abs(v.given_cells - np.round(v.given_cells)) > 1e-4):
        raise InputError(f"'{f.GIVEN_CELLS.name}' is {np.max(v.given_cells):g}: give a whole number")


def full_energy(v: Values) -> Any:
    """The energy (W*h) from full to empty at a slow discharge."""
    below = v.warm - v.temperature - v.warming
    cold = (below + np.sqrt(below**2 + 1)) / 2  # rounded over a degree, so that it has a slope everywhere
    share = v.delivered * v.health * (1 - v.cold_linear * cold - v.cold_square * cold**2)
    return only_where(share.real > 0, share * v.label)


def sag(v: Values, power: Any, resting: Any) -> Any:
    """A cell's resting over its loaded voltage, which is also the energy that it loses over that which it gives.

    Past the deepest load that a cell can hold, the curve goes on as its tangent, to lead an optimiser back.
    """
    load = power / v.label * v.nominal * v.cell_resistance / resting**2
    held = -larger(-load, -_DEEPEST_LOAD)
    root = np.sqrt(1 - 4 * held)
    return 2 / (1 + root) + (load - held) * 4 / (root * (1 + root) ** 2)


def drain(v: Values, power: Any) -> Any:
    """The rate (W) at which the pack's energy falls, over a whole discharge."""
    return power * sag(v, power, v.nominal)


class PackChoice(FleetEquations):
    """The pack's cells, voltage (V), capacity (A*h), resistance and mass (kg), with that of the redundant batteries.

    Redundant batteries are carried and not drawn on.
    """

    def takes(self) -> dict[str, Variable]:
        return {**PACK_CHOICE, **CELL, "power": HOVER.power, **PACK_MASS}

    def gives(self) -> list[Variable]:
        return [f.CELLS, m.BATTERY_VOLTAGE, f.CAPACITY, f.CELL_RESISTANCE, m.BATTERY_MASS, m.SPARES_MASS]

    def check_together(self, v: Values) -> None:
        check_cells(v)

    def evaluate(self, v: Values) -> list[Any]:
        cells, (mass, spares) = cell_count(v, v.power), pack_mass(v, v.power, self.vehicle.redundancy)
        return [cells, cells * v.nominal, v.label / (cells * v.nominal), cell_resistance(v, v.power), mass, spares]


class Discharge(FleetEquations):
    """The energy (W*h) that the pack holds, each regime's drain (W) and cell voltage (V), and the C rating needed.

    Take-off thrust is asked at half charge. Every other regime must hold down to the reserve.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            **PACK,
            **CONDITION,
            "reserve": f.RESERVE,
            "swing": f.CELL_SWING,
            "cells": f.CELLS,
            **by_name(regime.power for regime in self.vehicle.sound_regimes),
            **by_name(regime.thrust for regime in self.vehicle.regimes),
        }

    def gives(self) -> list[Variable]:
        drains = [regime.drain for regime in self.vehicle.sound_regimes]
        voltages = [regime.cell_voltage for regime in self.vehicle.regimes]
        return [f.FULL_ENERGY, m.USABLE_ENERGY, f.LOADED_VOLTAGE, f.C_RATING, *drains, *voltages]

    def evaluate(self, v: Values) -> list[Any]:
        voltages, rates = [], []
        for regime in self.vehicle.regimes:
            power = self._power(v, regime)
            resting = v.nominal if regime == TAKEOFF else v.nominal + v.swing * (v.reserve - 0.5)
            voltages.append(resting / sag(v, power, resting))
            rates.append(power / v.label * v.nominal / voltages[-1])
        least = v.cells / envelope(1 / voltage for voltage in voltages)
        drains = [drain(v, v[regime.power]) for regime in self.vehicle.sound_regimes]
        full = full_energy(v)
        return [full, (1 - v.reserve) * full, least, envelope(rates), *drains, *voltages]

    def _power(self, v: Values, regime: Regime) -> Any:
        """After a failure, a bound: the same thrust in all, with no rotor above the regime's thrust."""
        if regime in self.vehicle.sound_regimes:
            return v[regime.power]
        sound = regime.sound or HOVER
        return v[sound.power] * np.sqrt(v[regime.thrust] / v[sound.thrust])

"""The fleet calibration's battery in a winged vehicle, so that wings and rotors are compared on the same pack."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import CRUISE, LAUNCH, WING_CLIMB, Aircraft, WingedEquations
from uav_mdo.vehicle._component import Values, by_name, larger, only_where, smallest
from uav_mdo.vehicle._regimes import HOVER, TAKEOFF
from uav_mdo.vehicle.fleet._base import envelope, given_or
from uav_mdo.vehicle.fleet._flight import ENERGY_LUCK, energy_used
from uav_mdo.vehicle.fleet._pack import (
    CELL,
    CONDITION,
    PACK_MASS,
    cell_resistance,
    drain,
    full_energy,
    pack_mass,
    sag,
    usual_cells,
)
from uav_mdo.vehicle.fleet._structure import AVIONICS, usual_avionics
from uav_mdo.vehicle.mission import WingedMissionEnergy
from uav_mdo.vehicle.sizing import WingedOutline
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable

_LASTING_HOVER = 300.0  # s, assumed: the hover that halves the rate that cells give at no cost in mass
_CELLS = {
    **CELL,
    "reference_cell": f.CELL_RESISTANCE_REF,
    "power_cell_rate": f.POWER_CELL_RATE,
    "avionics": w.AVIONICS_POWER,
}


def pack_inputs(aircraft: Aircraft) -> dict[str, Variable]:
    """What `drain_at` needs."""
    return {**_CELLS, **by_name([_landing_power(aircraft)])}


def _landing_power(aircraft: Aircraft) -> Variable:
    return (HOVER if aircraft.lift else CRUISE).power


def _resistance(v: Values, aircraft: Aircraft) -> Any:
    """A fixed wing has cells built for energy."""
    return cell_resistance(v, v[HOVER.power] + v.avionics) if aircraft.lift else v.reference_cell


def drain_at(v: Values, aircraft: Aircraft, power: Any) -> Any:
    """The rate (W) at which the pack's energy falls while the motors draw `power`, avionics included."""
    return drain(Values({**vars(v), "cell_resistance": _resistance(v, aircraft)}), power + v.avionics)


class PackedOutline(WingedOutline):
    """The mass assumed (kg), the label energy (W*h), and the masses (kg) of the avionics and the fuselage's contents.

    The fuselage is sized for the cells' energy alone: what their power adds is not known until the rotors are.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            **super().takes(),
            "base": f.BASE_MASS,
            "energy_ratio": f.ENERGY_RATIO,
            "equipment": m.EQUIPMENT,
            **AVIONICS,
            "specific_energy": m.SPECIFIC_ENERGY,
            "slow_energy": f.SPECIFIC_ENERGY_REF,
        }

    def gives(self) -> list[Variable]:
        return [*super().gives(), f.LABEL_ENERGY, w.INSTALLED_AVIONICS, w.CARRIED_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        mass = v.mass_ratio * (v.payload + v.base)
        label, avionics = v.energy_ratio * mass, usual_avionics(v, mass) + v.equipment
        cells = label / given_or(v.specific_energy, v.slow_energy)
        return [mass, *self._numbers.values(), label, avionics, v.payload + avionics + cells]


class RealPack(WingedEquations):
    """The voltage under load (V), greatest power (W) and mass (kg) of the pack, and that of the redundant ones.

    Its mass is that of real packs drained at the cruise's power, or at the hover's less what cells built for energy
    give briefly. The mission's mean power would not do: it would make a longer flight lighter.
    The greatest power is that at the cells' greatest current or their least voltage, at half charge.
    """

    def takes(self) -> dict[str, Variable]:
        self._hovers = [leg.numbers["duration"] for leg in self.aircraft.legs if leg.kind == "hover"]
        return {
            **pack_inputs(self.aircraft),
            **PACK_MASS,
            "need": (TAKEOFF if self.aircraft.lift else LAUNCH).voltage,
            "voltage_ratio": m.VOLTAGE_RATIO,
            **by_name([CRUISE.power, *self._hovers]),
            **({"brief_rate": w.BRIEF_RATE} if self.aircraft.lift else {}),
            "max_rate": f.MAX_RATE,
            "cutoff": f.CELL_CUTOFF,
        }

    def gives(self) -> list[Variable]:
        return [m.BATTERY_VOLTAGE, m.BATTERY_POWER, m.BATTERY_MASS, m.SPARES_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        power = v[CRUISE.power] + v.avionics
        if self.aircraft.lift:
            brief = v.brief_rate * v.label / (1 + (sum(v[each] for each in self._hovers) / _LASTING_HOVER) ** 2)
            power = envelope([power + brief, v[HOVER.power] + v.avionics]) - brief
        resistance = _resistance(v, self.aircraft)
        rate = smallest([v.max_rate, (v.nominal - v.cutoff) / (resistance + 1e-12)])
        greatest = v.label * rate * (1 - rate * resistance / v.nominal)
        return [v.voltage_ratio * v.need, greatest, *pack_mass(v, power, self.aircraft.cruise.redundancy)]


class Charge(WingedEquations):
    """The energy (W*h) that the pack holds in this air and at this age, and that above its reserve."""

    def takes(self) -> dict[str, Variable]:
        return {**CONDITION, "reserve": f.RESERVE}

    def gives(self) -> list[Variable]:
        return [f.FULL_ENERGY, m.USABLE_ENERGY]

    def evaluate(self, v: Values) -> list[Any]:
        return [full_energy(v), (1 - v.reserve) * full_energy(v)]


class WingedDrain(WingedMissionEnergy):
    """The energy (W*h) that the mission takes out of the cells, its time (s) and its ground distance (m)."""

    def takes(self) -> dict[str, Variable]:
        transition = [w.TRANSITION_POWER] if self.aircraft.lift else []
        scatter = [f.ENERGY_SCATTER] if self.options["in_flight"] else []
        taken = {**super().takes(), **by_name([*transition, *scatter]), **pack_inputs(self.aircraft)}
        del taken[w.AVIONICS_POWER.name]  # an input has one short name
        return taken

    def evaluate(self, v: Values) -> list[Any]:
        drains = {power.name: drain_at(v, self.aircraft, v[power]) - v.avionics for power in self._powers}
        if self.aircraft.lift:
            loss = drain_at(v, self.aircraft, v[w.TRANSITION_POWER]) / (v[w.TRANSITION_POWER] + v.avionics)
            drains[w.TRANSITION_ENERGY.name] = loss * v[w.TRANSITION_ENERGY]
        energy, *rest = super().evaluate(Values({**vars(v), **drains, w.AVIONICS_POWER.name: v.avionics}))
        return [energy * np.exp(v[f.ENERGY_SCATTER]) if self.options["in_flight"] else energy, *rest]


class LandingMargin(WingedEquations):
    """The share left of all the energy after the mission and a landing: on the rotors, or a circuit on the wing.

    A flight that never reaches its reserve makes no such landing, so this is never below the energy margin.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            **pack_inputs(self.aircraft),
            **ENERGY_LUCK,
            "energy": m.ENERGY,
            "usable": m.USABLE_ENERGY,
            "full": f.FULL_ENERGY,
            "factor": m.ENERGY_FACTOR,
            "landing_time": f.LANDING_TIME,
        }

    def gives(self) -> list[Variable]:
        return [f.LANDING_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        landing = energy_used(v) * drain_at(v, self.aircraft, v[_landing_power(self.aircraft)]) * v.landing_time / 3600
        left = 1 - (v.energy + landing) / only_where(v.factor.real > 0, v.factor * v.full)
        return [larger(v.factor - v.energy / v.usable, left)]


@dataclass(frozen=True)
class WholePack:
    """Nominal and least voltage (V), capacity (A*h) and the greatest discharge rate (1/h)."""

    cells: int
    voltage: float
    loaded_voltage: float
    capacity: float
    c_rating: float


def _peak_powers(lift_rotors: bool) -> list[Variable]:
    return [TAKEOFF.power, w.TRANSITION_POWER] if lift_rotors else [LAUNCH.power, WING_CLIMB.power]


def greatest_load_inputs(lift_rotors: bool) -> dict[str, Variable]:
    return {
        **_CELLS,
        "swing": f.CELL_SWING,
        "reserve": f.RESERVE,
        **by_name([*_peak_powers(lift_rotors), *[HOVER.power] * lift_rotors]),
    }


def at_greatest_load(v: Values, lift_rotors: bool) -> tuple[Any, Any, Any]:
    """The usual number of cells, and a cell's voltage (V) and rate (1/h) at the greatest power, down to the reserve."""
    peak = reduce(larger, [v[each] for each in _peak_powers(lift_rotors)]) + v.avionics
    hover = v[HOVER.power] + v.avionics if lift_rotors else 0.0
    resting = v.nominal + v.swing * (v.reserve - 0.5)
    volts = resting / sag(Values({**vars(v), "cell_resistance": cell_resistance(v, hover)}), peak, resting)
    # A multirotor's greatest power is about twice that of its hover.
    return usual_cells(hover if lift_rotors else peak / 2), volts, peak * v.nominal / (volts * v.label)


def whole_pack(value: Callable[[Variable], float], *, lift_rotors: bool) -> WholePack:
    """A sized pack as a whole number of cells."""
    v = Values({key: value(each) for key, each in greatest_load_inputs(lift_rotors).items()})
    cells, volts, rate = map(float, at_greatest_load(v, lift_rotors))
    return WholePack(int(cells), cells * v.nominal, cells * volts, v.label / (cells * v.nominal), rate)

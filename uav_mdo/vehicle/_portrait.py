"""What a report shows of a vehicle that has been run: its shape, its main figures, its mission and its mass band."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.special import ndtri

from uav_mdo.safety import Layout
from uav_mdo.vehicle._component import Values
from uav_mdo.vehicle._configuration import is_fleet
from uav_mdo.vehicle._legs import Leg
from uav_mdo.vehicle._regimes import HOVER
from uav_mdo.vehicle.fleet._uncertainty import fleet_distributions
from uav_mdo.vehicle.mission._hover_cruise import HoverCruiseEnergy
from uav_mdo.vehicle.mission._leg_energy import MissionEnergy, duration_of
from uav_mdo.vehicle.multirotor._groups import MultirotorSizing
from uav_mdo.vehicle.multirotor._performance import MultirotorPerformance
from uav_mdo.vehicle.quadrotor._groups import QuadrotorSizing
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable, declared_variables
from uav_mdo.vehicle.winged._performance import WingedPerformance
from uav_mdo.vehicle.winged._real_pack import WingedDrain, drain_at
from uav_mdo.vehicle.winged._wiring import WingedSizing

_WINGED = (WingedSizing, WingedPerformance)
_VEHICLES = (QuadrotorSizing, MultirotorSizing, MultirotorPerformance, *_WINGED)
_BOOM_GAP = 0.55  # from the fuselage's side to a boom, in rotor diameters, as the constraint on clearance has it
_HOUR = 3600.0


class _Reader:
    """A group's values in their declared units; NaN for what it lacks, as after a discipline is swapped."""

    def __init__(self, group: om.Group) -> None:
        self.group, self.variables = group, declared_variables(group)

    def get(self, variable: Variable, otherwise: float = math.nan) -> float:
        for name in (variable.name, variable.name.replace("data:", "data:flight:")):
            if name in self.variables:
                return float(np.ravel(self.group.get_val(name, units=variable.units))[0])
        return otherwise

    def __getitem__(self, variable: Variable) -> float:
        return self.get(variable)


def _vehicle_in(model: om.Group) -> om.Group | None:
    found = list(model.system_iter(include_self=True, typ=_VEHICLES))
    return found[0] if len(found) == 1 and found[0].options["num_nodes"] == 1 else None


def portrait(model: om.Group) -> dict[str, Any] | None:
    """Plain data in SI units, or None unless the model holds just one vehicle of ours."""
    if (group := _vehicle_in(model)) is None:
        return None
    read = _Reader(group)
    kind = ("lift_cruise" if group.aircraft.lift else "fixed_wing") if isinstance(group, _WINGED) else "multirotor"
    wing, rotors, mission = _wing(read), _rotors(read), _mission(read)
    figures = {
        "mass": read[m.MTOW],
        "payload": read[m.PAYLOAD],
        "distance": read.get(m.DISTANCE, read[q.RANGE]),
        "cruise_speed": read[m.CRUISE_SPEED],
        "flight_time": sum(stage["duration"] for stage in mission["stages"]) if mission else math.nan,
        "battery_mass": read[m.BATTERY_MASS],
    }
    known = {key: value for key, value in figures.items() if math.isfinite(value)}
    return {"kind": kind, **known, "rotors": rotors, "wing": wing, "mission": mission, "mass_band": mass_band_of(model)}


def mass_band_of(model: om.Group) -> dict[str, Any] | None:
    """The 90 % band on the take-off mass, for the calibrations whose error is known."""
    group = _vehicle_in(model)
    if isinstance(group, WingedSizing):
        return {**asdict(group.mass_band()), "basis": "sized again"}
    if not (isinstance(group, MultirotorSizing) and is_fleet(group.options)):
        return None
    read = _Reader(group)
    mass, dry, std = read[m.MTOW], read[f.DRY_MASS], float(fleet_distributions()[f.DRY_MASS_ERROR.name]["std"])
    low, high = mass + dry * np.expm1(ndtri([0.05, 0.95]) * std)
    band = {"mass": mass, "low": low, "high": high, "log_std": std * dry / mass, "basis": "as built"}
    return band if math.isfinite(mass + dry) else None


def _wing(read: _Reader) -> dict[str, float] | None:
    lengths = {
        "span": w.SPAN,
        "root_chord": w.ROOT_CHORD,
        "tip_chord": w.TIP_CHORD,
        "tail_arm": w.TAIL_ARM,
        "tail_area": w.HORIZONTAL_AREA,
        "fuselage_length": w.FUSELAGE_LENGTH,
        "fuselage_diameter": w.FUSELAGE_DIAMETER,
        "propeller_diameter": of_cruise_drive(m.DIAMETER),
    }
    wing = {key: read[variable] for key, variable in lengths.items()}
    return wing if all(0 < value < math.inf for value in wing.values()) else None


def _rotors(read: _Reader) -> dict[str, Any] | None:
    """Positions are (forward, sideways). A model that has no arms is given the usual gap between propellers."""
    group, diameter, arm = read.group, read.get(m.DIAMETER, 2 * read[q.RADIUS]), read[m.ARM_LENGTH]
    if isinstance(group, _WINGED):
        if group.aircraft.lift is None:
            return None
        side = read[w.FUSELAGE_DIAMETER] / 2 + _BOOM_GAP * diameter
        hubs = [(x, y) for x in (arm, -arm) for y in (side, -side)] * group.aircraft.lift.layout.rotors_per_arm
        return {"diameter": diameter, "positions": hubs} if math.isfinite(side + arm) and diameter > 0 else None
    if isinstance(group, QuadrotorSizing):
        if (count := read[q.ROTORS]) not in range(3, 33):
            return None
        angles = np.pi * (2 * np.arange(count) + 1) / count
        unit, spins, touching = np.transpose([np.cos(angles), np.sin(angles)]), "", 0.5 / np.sin(np.pi / count)
    else:
        layout = Layout.from_data(group.options["layout"])
        unit, spins = np.array(layout.positions) / layout.arm_length, layout.pattern
        touching = layout.arm_length_per_diameter
    if not 0 < diameter < math.inf:
        return None
    assumed = not math.isfinite(arm)
    arm = touching * (1 + f.CLEARANCE.default) * diameter if assumed else arm
    return {"diameter": diameter, "positions": (arm * unit).tolist(), "spins": spins, "arms_assumed": assumed}


def _mission(read: _Reader) -> dict[str, Any] | None:
    """The nominal flight. Each stage's power comes out of the battery, whose energy is that of a full charge."""
    parts = list(read.group.system_iter(typ=(MissionEnergy, HoverCruiseEnergy)))
    if len(parts) != 1:
        return None
    stages = list(_leg_stages(read, parts[0]) if isinstance(parts[0], MissionEnergy) else _quadrotor_stages(read))
    used = math.exp(read.get(f.ENERGY_ERROR, 0.0) + read.get(f.ENERGY_SCATTER, 0.0))
    held = _HOUR * read.get(m.ENERGY_FACTOR, 1.0) * read.get(f.CORRECTION, 1.0)
    usable_share = read.get(m.USABLE_SHARE, 1 - read.get(f.RESERVE, read[q.UNUSED]))
    usable = read[m.USABLE_ENERGY]
    full = read.get(f.FULL_ENERGY, usable / usable_share if usable_share > 0 else math.nan)
    total = sum(time * power for _, time, power in stages) / _HOUR
    if not (np.isclose(read[m.ENERGY], [total, used * total], rtol=1e-6).any() and 0 < full < math.inf):
        return None  # a discipline of the user's own counts the energy in another way
    return {
        "stages": [{"name": name, "duration": time, "power": used * power} for name, time, power in stages if time > 0],
        "full_energy": held * full,
        "reserve_energy": held * (full - usable),
    }


def _quadrotor_stages(read: _Reader) -> Iterator[tuple[str, float, float]]:
    yield "hover", read[q.HOVER_TIME], read[q.ROTORS] * read[q.HOVER_POWER]
    yield "cruise", read[q.RANGE] / read[q.SPEED], read[q.ROTORS] * read[q.CRUISE_POWER]


def _leg_stages(read: _Reader, part: MissionEnergy) -> Iterator[tuple[str, float, float]]:
    """Each leg's name, duration and power; on a lift+cruise, with a transition on either side of the wing's legs."""
    values = Values({key: np.float64(read[variable]) for key, variable in part._taken.items()} | part._constants)
    aircraft = read.group.aircraft if isinstance(read.group, _WINGED) else None
    avionics = read[w.AVIONICS_POWER] if aircraft else 0.0
    wing_powers = [regime.power for regime in aircraft.wing_regimes] if aircraft else []

    def drawn(power: float) -> float:
        return drain_at(values, part.aircraft, power) if isinstance(part, WingedDrain) else power + avionics

    was_on_wing = False
    legs: list[Leg | None] = [*part.vehicle.legs, None]
    for leg in legs:
        on_wing = bool(leg and aircraft and aircraft.lift and part.power_of(leg) in wing_powers)
        if aircraft and on_wing != was_on_wing:
            out = read[w.TRANSITION_POWER]
            power = drawn(out) / (out + avionics) * (out if on_wing else read[HOVER.power]) + avionics
            yield "transition", read[w.TRANSITION_TIME] / (2 * aircraft.wing_runs), power
        was_on_wing = on_wing
        if leg:
            yield leg.name, float(duration_of(leg, values)), drawn(values[part.power_of(leg)])

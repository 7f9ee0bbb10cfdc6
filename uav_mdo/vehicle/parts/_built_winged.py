"""A winged vehicle of the fleet calibration with real parts in each drive, on a pack of whole cells.

Its drives are wound and rated as the multirotor's are. The cruise drive's figures are under `data:part:cruise_drive:`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from openmdao.core.system import System

from uav_mdo.safety import Redundancy
from uav_mdo.vehicle._component import Equations, Values, by_name
from uav_mdo.vehicle._group import VehicleGroup
from uav_mdo.vehicle.aerodynamics import PropellerSize
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope, given_or
from uav_mdo.vehicle.fleet._drive import LOSSES, lasts, motor_power, states_of
from uav_mdo.vehicle.multirotor._groups import MultirotorSizing
from uav_mdo.vehicle.parts._built import BuiltFromParts, Controller, Ratings, RealFigures, RealWinding, motor_of_mass
from uav_mdo.vehicle.safety import WingedConstraints
from uav_mdo.vehicle.safety._winged_limits import drive_limits
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable
from uav_mdo.vehicle.winged._groups import FixedWingSizing, LiftCruiseSizing
from uav_mdo.vehicle.winged._real_pack import RealPack, at_greatest_load, greatest_load_inputs
from uav_mdo.vehicle.winged._wiring import WingedSizing

_MOTOR_LAW = (m.MOTOR_MASS_REF, m.PEAK_TORQUE_REF, m.RATED_TORQUE_REF, m.FRICTION_REF, m.RESISTANCE_REF, m.KV_REF)


class _PropellerOfDiameter(PropellerSize):
    def takes(self) -> dict[str, Variable]:
        return {**super().takes(), "given": f.GIVEN_DIAMETER}

    def gives(self) -> list[Variable]:
        return [*super().gives(), f.PITCH]

    def evaluate(self, v: Values) -> list[Any]:
        sized, mass = super().evaluate(v)
        diameter = given_or(v.given, sized)
        return [diameter, mass * (diameter / sized) ** 3, v.pitch * diameter]


class _Propeller(RealFigures, _PropellerOfDiameter):
    figures = (m.PROPELLERS_MASS,)


class _ScaledMotor(FleetEquations):
    """Ratings that cover every regime, and the losses that the winged model gives a motor of that size."""

    def takes(self) -> dict[str, Variable]:
        torques = (regime.torque for regime in self.vehicle.regimes)
        return {"ratio": m.TORQUE_RATIO, "rotors": m.ROTORS, **by_name([*_MOTOR_LAW, *torques])}

    def gives(self) -> list[Variable]:
        return [m.PEAK_TORQUE, m.RATED_TORQUE, m.MOTORS_MASS, *LOSSES.values()]

    def evaluate(self, v: Values) -> list[Any]:
        size = v.ratio * envelope(
            v[regime.torque] / v[m.RATED_TORQUE_REF if lasts(regime) else m.PEAK_TORQUE_REF]
            for regime in self.vehicle.regimes
        )
        mass = v[m.MOTOR_MASS_REF] * size ** (3 / 3.5)
        motor = motor_of_mass(mass, vars(v))
        return [motor["peak"], motor["rated"], v.rotors * mass, motor["copper"], motor["friction"]]


class _Motor(RealFigures, _ScaledMotor):
    figures = (m.PEAK_TORQUE, m.RATED_TORQUE, m.MOTORS_MASS, f.COPPER_LOSS, m.FRICTION)


class _DrivePower(FleetEquations):
    """The power (W) that a drive draws in each regime with all rotors sound. It does not depend on the winding."""

    def takes(self) -> dict[str, Variable]:
        return {**LOSSES, "rotors": m.ROTORS, "efficiency": m.ESC_EFFICIENCY, **states_of(self.vehicle.sound_regimes)}

    def gives(self) -> list[Variable]:
        return [regime.power for regime in self.vehicle.sound_regimes]

    def evaluate(self, v: Values) -> list[Any]:
        states = ((v[regime.speed], v[regime.torque]) for regime in self.vehicle.sound_regimes)
        return [v.rotors * motor_power(v, *state) / v.efficiency for state in states]


class _Pack(RealPack):
    """Its voltage is the least of the flight: at the greatest power, with only the reserve left."""

    def takes(self) -> dict[str, Variable]:
        taken = {**super().takes(), **greatest_load_inputs(bool(self.aircraft.lift)), "given_cells": f.GIVEN_CELLS}
        del taken["need"]
        return taken

    def gives(self) -> list[Variable]:
        return [*super().gives(), f.LOADED_VOLTAGE, f.CELLS, f.CAPACITY, f.C_RATING]

    def evaluate(self, v: Values) -> list[Any]:
        usual, volts, rate = at_greatest_load(v, bool(self.aircraft.lift))
        cells, (_, *rest) = given_or(v.given_cells, usual), super().evaluate(Values({**vars(v), "need": 0.0}))
        return [cells * volts, *rest, cells * volts, cells, v.label / (cells * v.nominal), rate]


class _Constraints(WingedConstraints):
    """But for the motors' and controllers' limits, which are among the ratings."""

    def takes(self) -> dict[str, Variable]:
        super().takes()
        self._rules = [rule for rule in self._rules if "esc_voltage" not in rule.name]
        self._limits = [limit for limit in drive_limits(self.aircraft) if limit.quantity == "propeller_speed"]
        return self._inputs_of_limits()


_REAL: dict[str, dict[str, type[Equations]]] = {
    "propeller": {"propeller": _Propeller},
    "motor": {"motor": _Motor},
    "motor_performance": {"motor_performance": _DrivePower},
    "battery": {"battery": _Pack},
    "esc": {"winding": RealWinding, "esc": Controller, "ratings": Ratings},
    "constraints": {"constraints": _Constraints},
    "authority": {},
    "loss": {},
}


class _Built(WingedSizing):
    def add(self, name: str, ours: Callable[[], System]) -> Any:
        drive, own = ("cruise_", name.removeprefix("cruise_")) if name.startswith("cruise_") else ("", name)
        for each, part in _REAL.get(own, {own: ours}).items():
            super().add(f"{drive}{each}", part)

    def _build(self, name: str, ours: Callable[[], System]) -> System:
        part = super()._build(name, ours)
        if name.startswith("cruise_"):
            part.stand_in = partial(_of_cruise_parts, part.stand_in)
        return part

    @property
    def redundancy(self) -> Redundancy:
        return self.read_aircraft().cruise.redundancy


def _of_cruise_parts(stand_in: Callable[[Variable], Variable | float], variable: Variable) -> Variable | float:
    name = re.sub("^data:(part|needed|constraint):", r"\g<0>cruise_drive:", variable.name)
    return stand_in(replace(variable, name=name))


class _BuiltFixedWing(_Built, FixedWingSizing):
    """A fixed wing whose airframe is sized round real parts."""


class _BuiltLiftCruise(_Built, LiftCruiseSizing):
    """A lift+cruise whose airframe is sized round real parts."""


def built_from_parts(sizing: MultirotorSizing | WingedSizing) -> VehicleGroup:
    """The group that sizes the same vehicle round real parts."""
    winged = _BuiltLiftCruise if isinstance(sizing, LiftCruiseSizing) else _BuiltFixedWing
    kind = BuiltFromParts if isinstance(sizing, MultirotorSizing) else winged
    return kind(**{name: sizing.options[name] for name in sizing.shared_options})

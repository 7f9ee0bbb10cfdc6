"""What the winged groups share: the order of their components, and the design problem."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.vehicle._aircraft import Aircraft, WingedEquations, declare_aircraft, read_aircraft
from uav_mdo.vehicle._component import Equations
from uav_mdo.vehicle._configuration import MultirotorEquations, is_fleet
from uav_mdo.vehicle._group import FlightGroup, VehicleGroup
from uav_mdo.vehicle.aerodynamics import (
    Atmosphere,
    GustLoad,
    PropellerPerformance,
    PropellerSize,
    RegimeThrust,
    StallSpeed,
    StoppedRotorDrag,
    WingDrag,
)
from uav_mdo.vehicle.airframe import FuselageSize, LiftArms, TailSize, WingPlanform, WingStructure
from uav_mdo.vehicle.battery import BatteryPack
from uav_mdo.vehicle.mission import Transitions, WingedMissionEnergy
from uav_mdo.vehicle.multirotor._groups import _BOUNDS as ROTOR_BOUNDS
from uav_mdo.vehicle.propulsion import MotorPerformance, MotorSize, SpeedControllerSize
from uav_mdo.vehicle.safety import ControlAuthority, LossPerFlightHour, WingedConstraints, WingedMargins
from uav_mdo.vehicle.safety._winged_limits import GreatestThrust
from uav_mdo.vehicle.sizing import WingedFlownMass, WingedMass, WingedOutline
from uav_mdo.vehicle.sizing._mass_band import MassBand, mass_band
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import FLEET_DEFAULTS, SPARE_RATIOS, StandIn, of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable
from uav_mdo.vehicle.winged._real_booms import RealArms, RealTail
from uav_mdo.vehicle.winged._real_pack import Charge, LandingMargin, PackedOutline, RealPack, WingedDrain
from uav_mdo.vehicle.winged._uncertainty import DRY_MASS_ERROR_STD, ENERGY_ERROR_STD, REAL_MASS_FACTOR

_OF_A_DRIVE = (m.PITCH_RATIO, m.SPEED_RATIO, m.TORQUE_RATIO, m.ESC_RATIO)
_MASS_RATIOS = (m.MASS_RATIO, m.BATTERY_RATIO)
_BOUNDS = {
    **{each: ROTOR_BOUNDS[each] for each in (*_MASS_RATIOS, m.VOLTAGE_RATIO)},
    w.LOADING: (40.0, 400.0),
    w.ASPECT_RATIO: (5.0, 14.0),  # stiffness, which is not modelled, ends it
    w.LIMIT_LOAD: (3.8, 12.0),  # from that of Part 23's normal category
    m.CRUISE_SPEED: (10.0, 40.0),
    **{of_cruise_drive(each): ROTOR_BOUNDS[each] for each in _OF_A_DRIVE},
}
# One battery feeds both drives, so the cruise motor's winding must suit the lift motors' voltage.
_LIFT_BOUNDS = {of_cruise_drive(m.KV_RATIO): (0.2, 5.0), **{each: ROTOR_BOUNDS[each] for each in _OF_A_DRIVE}}
_FLEET_RATIOS = {f.RECALIBRATED[m.MASS_RATIO.name]: (0.5, 60.0), f.ENERGY_RATIO: (5.0, 200.0)}
_FLEET_INPUTS = {each.name: f.RECALIBRATED[each.name] for each in (m.PAYLOAD, m.MASS_RATIO, m.SPECIFIC_ENERGY)}
_FROM_THE_OUTLINE: dict[str, dict[str, Variable | float]] = {
    "fuselage": {m.PAYLOAD.name: w.CARRIED_MASS, m.BATTERY_RATIO.name: 0.0, m.EQUIPMENT.name: 0.0},
    "mass": {m.EQUIPMENT.name: w.INSTALLED_AVIONICS},
}
_OBJECTIVES = ("mass", "range")


class WingedGroup(VehicleGroup):
    """A group of a winged vehicle. A subsystem whose name starts with `cruise_` belongs to the cruise drive."""

    lift_rotors: ClassVar[bool]
    replaced: Mapping[str, Variable | float] | None = None
    aircraft: Aircraft

    def read_aircraft(self) -> Aircraft:
        return read_aircraft(self.options, lift_rotors=self.lift_rotors, in_flight=isinstance(self, FlightGroup))

    def _build(self, name: str, ours: Callable[[], System]) -> System:
        part, aircraft = super()._build(name, ours), self.aircraft
        cruises = name.startswith("cruise_") or (name == "battery" and aircraft.lift is None)
        of_fleet = {**_FLEET_INPUTS, **_FROM_THE_OUTLINE.get(name, {})} if aircraft.is_fleet else {}
        if isinstance(part, Equations):
            part.stand_in = StandIn(aircraft.defaults, cruises, {**of_fleet, **(self.replaced or {})})
        if isinstance(part, MultirotorEquations):
            part.options["calibration"] = "reference"  # the drives keep the propeller fits and the motor's losses
        if isinstance(part, WingedEquations):
            part.in_group = aircraft
        elif isinstance(part, MultirotorEquations):
            part.drive = aircraft.cruise if cruises else aircraft.lift
        return part

    def add_drive(self, prefix: str = "", *, sized: bool) -> None:
        """Propeller and motor in every regime, each after the component that sizes it."""
        for name, size, performance in (
            ("propeller", PropellerSize, PropellerPerformance),
            ("motor", MotorSize, MotorPerformance),
        ):
            if sized:
                self.add(f"{prefix}{name}", size)
            self.add(f"{prefix}{name}_performance", performance)

    def add_mission(self) -> None:
        if self.aircraft.is_fleet:
            self.add("charge", Charge)
        self.add("mission", WingedDrain if self.aircraft.is_fleet else WingedMissionEnergy)


class WingedFlight(WingedGroup, FlightGroup):
    """One flight of either kind of winged vehicle."""

    def initialize(self) -> None:
        super().initialize()
        declare_aircraft(self, lift_rotors=self.lift_rotors)

    def setup(self) -> None:
        self.aircraft = self.read_aircraft()
        self.add("mass", WingedFlownMass)
        self.add("atmosphere", Atmosphere)
        self.add("stall", StallSpeed)
        self.add("gust", GustLoad)
        self.add("aerodynamics", WingDrag)
        self.add_drive("cruise_", sized=False)
        if self.lift_rotors:
            self.add("lift_thrust", RegimeThrust)
            self.add_drive(sized=False)
            self.add("greatest_thrust", GreatestThrust)
            self.add("transitions", Transitions)
        self.add_mission()
        self.add("margins", WingedMargins)
        if self.aircraft.is_fleet:
            self.add("landing", LandingMargin)


class WingedSizing(WingedGroup):
    """The sizing of either kind of winged vehicle."""

    flight_group: ClassVar[type[WingedFlight]]

    def initialize(self) -> None:
        super().initialize()
        declare_aircraft(self, lift_rotors=self.lift_rotors)

    def setup(self) -> None:
        self.aircraft = self.read_aircraft()
        self.add("outline", PackedOutline if self.aircraft.is_fleet else WingedOutline)
        self.add("atmosphere", Atmosphere)
        self.add("planform", WingPlanform)
        self.add("wing", WingStructure)
        self.add("tail", RealTail if self.aircraft.is_fleet else TailSize)
        self.add("fuselage", FuselageSize)
        self.add("stall", StallSpeed)
        self.add("gust", GustLoad)
        if self.lift_rotors:
            self.add("lift_thrust", RegimeThrust)
            self.add_drive(sized=True)
            self.add("arms", RealArms if self.aircraft.is_fleet else LiftArms)
            self.add("stopped_rotors", StoppedRotorDrag)
        self.add("aerodynamics", WingDrag)
        self.add_drive("cruise_", sized=True)
        if self.lift_rotors:
            self.add("transitions", Transitions)
        self.add_mission()
        self.add("battery", RealPack if self.aircraft.is_fleet else BatteryPack)
        if self.lift_rotors:
            self.add("esc", SpeedControllerSize)
        self.add("cruise_esc", SpeedControllerSize)
        self.add("mass", WingedMass)
        self.add("constraints", WingedConstraints)
        if self.lift_rotors:
            self.add("authority", ControlAuthority)
            self.add("loss", LossPerFlightHour)
        self.linear_solver = om.DirectSolver()
        self.add_constraint(m.CLOSURE_MARGIN.name, lower=0.0)

    def _options_for(self, group: type[VehicleGroup]) -> dict[str, Any]:
        return {name: self.options[name] for name in (*group.shared_options, *group.disciplines) if name != "num_nodes"}

    def flight(self) -> WingedFlight:
        """The group that flies this vehicle: same layout, legs and swapped disciplines."""
        return self.flight_group(**self._options_for(self.flight_group))

    def mass_band(self) -> MassBand:
        """How far off the take-off mass may be, for the vehicle that the group, already run, now holds."""
        blank = type(self)(**self._options_for(type(self)))
        battery = f.ENERGY_RATIO if self.aircraft.is_fleet else m.BATTERY_RATIO
        errors = {"dry_mass": DRY_MASS_ERROR_STD, "energy": ENERGY_ERROR_STD}
        return mass_band(self, blank, battery, **errors, real_factor=REAL_MASS_FACTOR)

    def _bounds(self) -> dict[Variable, tuple[float, float]]:
        bounds = {**_BOUNDS, **(_LIFT_BOUNDS if self.lift_rotors else {})}
        if not is_fleet(self.options):
            return bounds
        least = {each.name: FLEET_DEFAULTS[each.name] for each in (*SPARE_RATIOS, *map(of_cruise_drive, SPARE_RATIOS))}
        kept = {each: (least.get(each.name, low), high) for each, (low, high) in bounds.items()}
        return _FLEET_RATIOS | {each: ends for each, ends in kept.items() if each not in _MASS_RATIOS}

    def design_variables(self) -> dict[str, dict[str, float]]:
        """The usual design variables, each with its `lower` and `upper` bound in SI units."""
        return {each.name: {"lower": lower, "upper": upper} for each, (lower, upper) in self._bounds().items()}

    def add_design_problem(self, *, objective: str = "mass", fixed: Iterable[str] = ()) -> None:
        """Declare the usual design variables, but for those `fixed`, and the objective: least mass or most range."""
        if objective not in _OBJECTIVES:
            raise InputError(f"objective {objective!r} is unknown; {nearest_hint(objective, _OBJECTIVES)}")
        free, aircraft = self.design_variables(), self.read_aircraft()
        for name in {fixed} if isinstance(fixed, str) else set(fixed):
            if free.pop(name, None) is None:
                raise InputError(f"fixed names {name!r}, which is no design variable; {nearest_hint(name, free)}")
        sizes = {**{each.name: each.default for each in self._bounds()}, **aircraft.defaults}
        for name, bounds in free.items():
            self.add_design_var(name, **bounds, ref=sizes[name])
        if objective == "mass":
            payload = _FLEET_INPUTS[m.PAYLOAD.name].default if aircraft.is_fleet else m.PAYLOAD.default
            self.add_objective(m.MTOW.name, ref=sizes[m.MASS_RATIO.name] * sizes.get(m.PAYLOAD.name, payload))
            return
        cruise = next((leg for leg in aircraft.legs if leg.kind == "cruise"), None)
        if cruise is None:
            raise InputError("the objective 'range' needs a cruise leg: add one to legs")
        self.add_design_var(m.RANGE.name, lower=0.0, upper=2e6, ref=1e5)
        self.add_objective(m.DISTANCE.name, scaler=-1e-5)

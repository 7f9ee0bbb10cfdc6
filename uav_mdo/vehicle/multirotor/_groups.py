"""A multirotor sized part by part, for its mission and its rotor failures (Liscouët et al., 2022)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.safety import FaultTolerance, Layout, Redundancy
from uav_mdo.vehicle._configuration import OPTIONS, declare_configuration, is_fleet, read_configuration
from uav_mdo.vehicle._group import Discipline, FlightGroup, GroupOptions, VehicleGroup
from uav_mdo.vehicle._legs import read_legs
from uav_mdo.vehicle.aerodynamics import Atmosphere, PropellerPerformance, PropellerSize, RegimeThrust
from uav_mdo.vehicle.aerodynamics._propeller_fits import PITCH_RANGE
from uav_mdo.vehicle.airframe import BodyAreas, TubularArms
from uav_mdo.vehicle.battery import BatteryPack
from uav_mdo.vehicle.fleet._drive import ControllerChoice, MotorChoice, PowerDemand, Winding
from uav_mdo.vehicle.fleet._flight import BuiltMass, BuiltThrust, EnergyMargins, FleetAreas, LeaningThrust, MissionDrain
from uav_mdo.vehicle.fleet._limits import Constraints, RatingMargins, SaggedAuthority
from uav_mdo.vehicle.fleet._pack import Discharge, PackChoice
from uav_mdo.vehicle.fleet._rotor import PropellerChoice, RotorStates
from uav_mdo.vehicle.fleet._structure import Frame, Masses, Outline
from uav_mdo.vehicle.fleet._uncertainty import FLEET_UNCERTAINTY
from uav_mdo.vehicle.mission import MissionEnergy
from uav_mdo.vehicle.propulsion import MotorPerformance, MotorSize, SpeedControllerSize, Wiring
from uav_mdo.vehicle.safety import ControlAuthority, FlightMargins, LossPerFlightHour, SizingConstraints
from uav_mdo.vehicle.sizing import FlownMass, MultirotorMass, MultirotorOutline
from uav_mdo.vehicle.sizing._mass_band import MassBand, mass_band
from uav_mdo.vehicle.sizing._plausibility import DryMass
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

if TYPE_CHECKING:
    from typing_extensions import Unpack

_BOUNDS = {
    m.MASS_RATIO: (1.0, 40.0),
    m.SPEED_RATIO: (0.01, 1.0),
    m.PITCH_RATIO: PITCH_RANGE,
    m.TORQUE_RATIO: (1.0, 20.0),
    m.VOLTAGE_RATIO: (1.0, 10.0),
    m.BATTERY_RATIO: (0.1, 20.0),
    m.ESC_RATIO: (1.0, 15.0),
    m.CRUISE_SPEED: (1.0, 40.0),
}
_FLEET_BOUNDS = {
    f.RECALIBRATED[m.MASS_RATIO.name]: (0.5, 60.0),
    f.DISK_LOADING: (20.0, 250.0),
    f.ENERGY_RATIO: (5.0, 200.0),
    f.RECALIBRATED[m.CRUISE_SPEED.name]: (3.0, 30.0),
}
_FLEET_MASS = 5.0  # kg, the geometric middle of the fleet
_OBJECTIVES = ("mass", "range")

_Parts = dict[str, Callable[[], System]]
_FLIGHT: _Parts = {
    "mass": partial(FlownMass, payload=m.PAYLOAD, empty=m.EMPTY_MASS),
    "atmosphere": Atmosphere,
    "aerodynamics": RegimeThrust,
    "propeller_performance": PropellerPerformance,
    "motor_performance": MotorPerformance,
    "mission": MissionEnergy,
    "margins": FlightMargins,
}
_FLEET_FLIGHT: _Parts = {
    "mass": BuiltMass,
    "atmosphere": Atmosphere,
    "aerodynamics": BuiltThrust,
    "propeller_performance": RotorStates,
    "motor_performance": PowerDemand,
    "discharge": Discharge,
    "mission": MissionDrain,
    "energy_margins": EnergyMargins,
    "margins": RatingMargins,
}
_SIZING: _Parts = {
    "outline": MultirotorOutline,
    "atmosphere": Atmosphere,
    "areas": BodyAreas,
    "aerodynamics": RegimeThrust,
    "propeller": PropellerSize,
    "propeller_performance": PropellerPerformance,
    "motor": MotorSize,
    "motor_performance": MotorPerformance,
    "battery": BatteryPack,
    "esc": SpeedControllerSize,
    "airframe": TubularArms,
    "wiring": Wiring,
    "mission": MissionEnergy,
    "mass": MultirotorMass,
    "dry_mass": DryMass,
    "constraints": SizingConstraints,
    "authority": ControlAuthority,
    "loss": LossPerFlightHour,
}
_FLEET_SIZING: _Parts = {
    "outline": Outline,
    "atmosphere": Atmosphere,
    "areas": FleetAreas,
    "aerodynamics": LeaningThrust,
    "propeller": PropellerChoice,
    "propeller_performance": RotorStates,
    "motor": MotorChoice,
    "motor_performance": PowerDemand,
    "battery": PackChoice,
    "discharge": Discharge,
    "winding": Winding,
    "esc": ControllerChoice,
    "airframe": Frame,
    "mission": MissionDrain,
    "mass": Masses,
    "constraints": Constraints,
    "authority": SaggedAuthority,
    "loss": LossPerFlightHour,
}


class _FlightOptions(GroupOptions, total=False):
    layout: Layout | str | Mapping[str, Any]
    variant: str
    max_failures: int
    allocation: str
    redundancy: Redundancy | Mapping[str, int] | None
    legs: Sequence[Mapping[str, Any]] | None
    calibration: str
    atmosphere: Discipline
    aerodynamics: Discipline
    propeller_performance: Discipline
    motor_performance: Discipline
    mission: Discipline


class _SizingOptions(_FlightOptions, total=False):
    propeller: Discipline
    motor: Discipline
    battery: Discipline
    esc: Discipline
    airframe: Discipline


class MultirotorFlight(FlightGroup):
    """Flies a sized multirotor once, and outputs the share left of each rating under `data:margin:`.

    Give it the legs and the variant of the sizing; `MultirotorSizing.flight()` does.

    Parameters
    ----------
    layout
        A `Layout`, a name such as "quad", or a spin pattern such as "PPNNPN".
    variant
        How failures size the vehicle: "complete", "re-solved" or "paper".
    max_failures
        How many rotors may fail together; 0 sizes for none.
    allocation
        How thrust is shared after a failure: "pseudo_inverse" or "linear_programme".
    redundancy
        Batteries and channels, installed and needed; by default as tolerant as the rotors.
    legs
        The mission, as a list of climb, cruise, hover and descent legs; by default the organ transport.
    calibration
        The part models: "reference", as published, or "fleet", as fitted to real vehicles of 0.25 to 100 kg.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, propeller_performance, motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    """

    disciplines = ("atmosphere", "aerodynamics", "propeller_performance", "motor_performance", "mission")
    shared_options = ("num_nodes", *OPTIONS)

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_FlightOptions]) -> None: ...

    def initialize(self) -> None:
        super().initialize()
        declare_configuration(self)

    def setup(self) -> None:
        for name, part in (_FLEET_FLIGHT if is_fleet(self.options) else _FLIGHT).items():
            self.add(name, part)


class MultirotorSizing(VehicleGroup):
    """Sizes propellers, motors, speed controllers, battery and airframe, and outputs `data:weight:MTOW`.

    The mass loop is open: an optimiser moves the sizing ratios until the constraints, which the group declares
    itself, all hold. A run that breaks one of them warns.

    Parameters
    ----------
    layout
        A `Layout`, a name such as "quad", or a spin pattern such as "PPNNPN".
    variant
        How failures size the vehicle: "complete", "re-solved" or "paper".
    max_failures
        How many rotors may fail together; 0 sizes for none.
    allocation
        How thrust is shared after a failure: "pseudo_inverse" or "linear_programme".
    redundancy
        Batteries and channels, installed and needed; by default as tolerant as the rotors.
    legs
        The mission, as a list of climb, cruise, hover and descent legs; by default the organ transport.
    calibration
        The part models: "reference", as published, or "fleet", as fitted to real vehicles of 0.25 to 100 kg.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, propeller_performance, motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    propeller, motor, battery, esc, airframe
        Likewise, for the models that size the parts.
    """

    disciplines = (*MultirotorFlight.disciplines, "propeller", "motor", "battery", "esc", "airframe")
    shared_options = MultirotorFlight.shared_options

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_SizingOptions]) -> None: ...

    def initialize(self) -> None:
        super().initialize()
        declare_configuration(self)

    def setup(self) -> None:
        for name, part in (_FLEET_SIZING if is_fleet(self.options) else _SIZING).items():
            self.add(name, part)
        self.linear_solver = om.DirectSolver()
        self.add_constraint(m.CLOSURE_MARGIN.name, lower=0.0)

    @property
    def tolerance(self) -> FaultTolerance:
        """The rotor failures that the vehicle is sized for."""
        return read_configuration(self.options).tolerance

    @property
    def redundancy(self) -> Redundancy:
        """The batteries and control channels, installed and needed."""
        return read_configuration(self.options).redundancy

    def flight(self) -> MultirotorFlight:
        """The group that flies this vehicle: same layout, variant, legs and swapped disciplines."""
        return MultirotorFlight(**{name: self.options[name] for name in (*OPTIONS, *MultirotorFlight.disciplines)})

    def mass_band(self) -> MassBand:
        """How far off the take-off mass may be, for the vehicle of the fleet calibration that the group now holds."""
        if not is_fleet(self.options):
            raise InputError("the errors of the reference calibration are not known: give calibration='fleet'")
        blank = MultirotorSizing(**{name: self.options[name] for name in (*OPTIONS, *self.disciplines)})
        std = {each.variable: each.std for each in FLEET_UNCERTAINTY}
        return mass_band(
            self,
            blank,
            f.ENERGY_RATIO,
            dry_mass=std[f.DRY_MASS_ERROR],
            energy=std[f.ENERGY_ERROR],
            drag=std[f.DRAG_ERROR],
        )

    def design_variables(self) -> dict[str, dict[str, float]]:
        """The usual design variables, each with its `lower` and `upper` bound in SI units."""
        cruises = any(leg.speed == m.CRUISE_SPEED for leg in read_legs(self.options["legs"]))
        return {
            variable.name: {"lower": lower, "upper": upper}
            for variable, (lower, upper) in self._bounds().items()
            if cruises or variable.name != m.CRUISE_SPEED.name
        }

    def _bounds(self) -> dict[Variable, tuple[float, float]]:
        return _FLEET_BOUNDS if is_fleet(self.options) else _BOUNDS

    def add_design_problem(self, *, objective: str = "mass", fixed: Iterable[str] = ()) -> None:
        """Declare the usual design variables, but for those `fixed`, and the objective: least mass or most range."""
        if objective not in _OBJECTIVES:
            raise InputError(f"objective {objective!r} is unknown; {nearest_hint(objective, _OBJECTIVES)}")
        free = self.design_variables()
        for name in {fixed} if isinstance(fixed, str) else set(fixed):
            if free.pop(name, None) is None:
                raise InputError(f"fixed names {name!r}, which is no design variable; {nearest_hint(name, free)}")
        sizes = {variable.name: variable.default for variable in self._bounds()}
        for name, bounds in free.items():
            self.add_design_var(name, **bounds, ref=sizes[name])
        if objective == "mass":
            self.add_objective(m.MTOW.name, ref=_FLEET_MASS if is_fleet(self.options) else m.MTOW.default)
            return
        if all(leg.kind != "cruise" for leg in read_legs(self.options["legs"])):
            raise InputError("the objective 'range' needs a cruise leg: add one to legs")
        self.add_design_var(m.RANGE.name, lower=0.0, upper=1e6, ref=m.RANGE.default)
        self.add_objective(m.DISTANCE.name, scaler=-1 / m.RANGE.default)

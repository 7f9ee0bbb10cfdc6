"""The fixed wing and the lift+cruise, each sized part by part and then flown."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from uav_mdo.safety import FaultTolerance, Redundancy
from uav_mdo.vehicle._aircraft import LIFT_OPTIONS, WING_OPTIONS
from uav_mdo.vehicle._group import Discipline, GroupOptions
from uav_mdo.vehicle.winged._wiring import WingedFlight, WingedSizing

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FLOWN = ("atmosphere", "aerodynamics", "cruise_propeller_performance", "cruise_motor_performance", "mission")
_SIZED = ("wing", "tail", "fuselage", "cruise_propeller", "cruise_motor", "cruise_esc", "battery")


class _FixedWingFlightOptions(GroupOptions, total=False):
    legs: Sequence[Mapping[str, Any]] | None
    calibration: str
    atmosphere: Discipline
    aerodynamics: Discipline
    cruise_propeller_performance: Discipline
    cruise_motor_performance: Discipline
    mission: Discipline


class _FixedWingSizingOptions(_FixedWingFlightOptions, total=False):
    wing: Discipline
    tail: Discipline
    fuselage: Discipline
    cruise_propeller: Discipline
    cruise_motor: Discipline
    cruise_esc: Discipline
    battery: Discipline


class _LiftCruiseFlightOptions(_FixedWingFlightOptions, total=False):
    layout: str
    max_failures: int
    allocation: str
    redundancy: Redundancy | Mapping[str, int] | None
    propeller_performance: Discipline
    motor_performance: Discipline


class _LiftCruiseSizingOptions(_LiftCruiseFlightOptions, _FixedWingSizingOptions, total=False):
    propeller: Discipline
    motor: Discipline
    esc: Discipline
    arms: Discipline


class FixedWingFlight(WingedFlight):
    """Flies a sized fixed wing once, and outputs the share left of each limit under `data:margin:`.

    Give it the legs of the sizing; `FixedWingSizing.flight()` does.

    Parameters
    ----------
    legs
        The mission, as a list of climb, cruise, loiter and descent legs; by default a survey of 100 km.
    calibration
        The battery: "reference", as published, or "fleet", the pack of real multirotors, which `size` uses.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, cruise_propeller_performance, cruise_motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    """

    lift_rotors = False
    disciplines = _FLOWN
    shared_options = ("num_nodes", *WING_OPTIONS)

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_FixedWingFlightOptions]) -> None: ...


class FixedWingSizing(WingedSizing):
    """Sizes the wing, tail, fuselage, drive and battery of a fixed wing, and outputs `data:weight:MTOW`.

    The mass loop is open: an optimiser moves the design variables until the constraints, which the group declares
    itself, all hold. The take-off mass can be wrong by a factor of two; `mass_band()` gives its band.

    Parameters
    ----------
    legs
        The mission, as a list of climb, cruise, loiter and descent legs; by default a survey of 100 km.
    calibration
        The battery: "reference", as published, or "fleet", the pack of real multirotors, which `size` uses.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, cruise_propeller_performance, cruise_motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    wing, tail, fuselage, cruise_propeller, cruise_motor, cruise_esc, battery
        Likewise, for the models that size the parts.
    """

    lift_rotors = False
    flight_group = FixedWingFlight
    disciplines = (*_FLOWN, *_SIZED)
    shared_options = FixedWingFlight.shared_options

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_FixedWingSizingOptions]) -> None: ...


class LiftCruiseFlight(WingedFlight):
    """Flies a sized lift+cruise once, and outputs the share left of each limit under `data:margin:`.

    Give it the legs of the sizing; `LiftCruiseSizing.flight()` does.

    Parameters
    ----------
    layout
        The lift rotors: "quad" or "coaxial_quad".
    max_failures
        How many lift rotors may fail together; 0 sizes for none.
    allocation
        How thrust is shared after a failure: "pseudo_inverse" or "linear_programme".
    redundancy
        Batteries and channels, installed and needed; by default as tolerant as the rotors.
    legs
        The mission, as a list of climb, hover and descent legs on the rotors, and wing_climb, cruise and loiter
        legs on the wing; by default the organ transport.
    calibration
        The battery: "reference", as published, or "fleet", the pack of real multirotors, which `size` uses.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, cruise_propeller_performance, cruise_motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    propeller_performance, motor_performance
        Likewise, for the lift drive.
    """

    lift_rotors = True
    disciplines = (*_FLOWN, "propeller_performance", "motor_performance")
    shared_options = ("num_nodes", *WING_OPTIONS, *LIFT_OPTIONS)

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_LiftCruiseFlightOptions]) -> None: ...


class LiftCruiseSizing(WingedSizing):
    """Sizes a vehicle with a wing, a cruise propeller and lift rotors that stop, and outputs `data:weight:MTOW`.

    The mass loop is open: an optimiser moves the design variables until the constraints, which the group declares
    itself, all hold. The take-off mass can be wrong by a factor of two; `mass_band()` gives its band.

    Parameters
    ----------
    layout
        The lift rotors: "quad" or "coaxial_quad".
    max_failures
        How many lift rotors may fail together; 0 sizes for none.
    allocation
        How thrust is shared after a failure: "pseudo_inverse" or "linear_programme".
    redundancy
        Batteries and channels, installed and needed; by default as tolerant as the rotors.
    legs
        The mission, as a list of climb, hover and descent legs on the rotors, and wing_climb, cruise and loiter
        legs on the wing; by default the organ transport.
    calibration
        The battery: "reference", as published, or "fleet", the pack of real multirotors, which `size` uses.
    num_nodes
        The number of points evaluated at once.
    atmosphere, aerodynamics, cruise_propeller_performance, cruise_motor_performance, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    wing, tail, fuselage, cruise_propeller, cruise_motor, cruise_esc, battery
        Likewise, for the models that size the parts.
    propeller, propeller_performance, motor, motor_performance, esc, arms
        Likewise, for the lift drive.
    """

    lift_rotors = True
    flight_group = LiftCruiseFlight
    disciplines = (*LiftCruiseFlight.disciplines, *_SIZED, "propeller", "motor", "esc", "arms")
    shared_options = LiftCruiseFlight.shared_options

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_LiftCruiseSizingOptions]) -> None: ...

    @property
    def tolerance(self) -> FaultTolerance:
        """The failures of lift rotors that the vehicle is sized for."""
        return self.read_aircraft().cruise.tolerance

    @property
    def redundancy(self) -> Redundancy:
        """The batteries and control channels, installed and needed."""
        return self.read_aircraft().cruise.redundancy

"""The discrete choices that make a winged vehicle: its legs, its two drives and the regimes of each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.vehicle._component import Equations
from uav_mdo.vehicle._configuration import OPTIONS, Configuration, is_fleet, read_configuration
from uav_mdo.vehicle._legs import ORGAN_TRANSPORT, ROTOR_KINDS, Leg, outline, read_legs
from uav_mdo.vehicle._regimes import Regime, regime_of
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import FIXED_WING_DEFAULTS, FLEET_DEFAULTS, LIFT_CRUISE_DEFAULTS, StandIn
from uav_mdo.vehicle.variables._declaration import Variable, computed

SURVEY = (
    {"type": "climb", "height": 120.0},
    {"type": "cruise", "distance": 100e3},
    {"type": "descent", "height": 120.0, "speed": 2.0},
)
LIFT_LAYOUTS = ("quad", "coaxial_quad")
WING_OPTIONS = {
    "legs": (None, "The mission: a list of climb, wing_climb, cruise, loiter, hover and descent legs."),
    "calibration": ("reference", "The battery: reference, as published, or fleet, the pack of real multirotors."),
}
LIFT_OPTIONS = {
    "layout": ("coaxial_quad", f"The lift rotors: {' or '.join(LIFT_LAYOUTS)}."),
    "max_failures": (1, "How many lift rotors may fail together; 0 sizes for none."),
    "allocation": OPTIONS["allocation"],
    "redundancy": OPTIONS["redundancy"],
}
LAUNCH = Regime("launch", "takeoff")
WING_CLIMB = Regime("wing_climb", "climb", m.CRUISE_SPEED)
CRUISE = Regime("cruise", "cruise", m.CRUISE_SPEED)
_WING_KINDS = ("cruise", "loiter", "wing_climb")


@dataclass(frozen=True)
class Aircraft:
    """`lift` is None on a fixed wing. `climb_rates` has the input of each regime that climbs on the wing."""

    legs: tuple[Leg, ...]
    lift: Configuration | None
    cruise: Configuration
    climb_rates: Mapping[Regime, Variable]
    is_fleet: bool = False

    @property
    def wing_regimes(self) -> list[Regime]:
        return self.cruise.moving_regimes

    @property
    def level_regimes(self) -> list[Regime]:
        """One for each airspeed flown."""
        return [regime for regime in self.wing_regimes if regime.kind == "cruise"]

    @property
    def wing_runs(self) -> int:
        """The number of unbroken runs of legs on the wing."""
        on_wing = [leg.kind in _WING_KINDS for leg in self.legs]
        return sum(now and not before for before, now in zip([False, *on_wing], on_wing, strict=False))

    @property
    def has_own_legs(self) -> bool:
        return outline(self.legs) != outline(read_winged_legs(None, lift_rotors=self.lift is not None))

    @property
    def defaults(self) -> Mapping[str, float]:
        return {
            **(LIFT_CRUISE_DEFAULTS if self.lift else FIXED_WING_DEFAULTS),
            **(FLEET_DEFAULTS if self.is_fleet else {}),
        }

    def power_of(self, leg: Leg) -> Variable:
        if leg.kind in _WING_KINDS:
            return _wing_regime(leg).power
        return regime_of(leg).power if self.lift else w.GLIDE_POWER


def airspeed_of(regime: Regime) -> Variable:
    assert regime.airspeed is not None
    return regime.airspeed


def gust_load_of(regime: Regime) -> Variable:
    return computed(f"data:regime:{regime.name}:load_factor", None, 2.4, f"Load factor of the gust in {regime.label}")


def read_winged_legs(data: Any, *, lift_rotors: bool) -> tuple[Leg, ...]:
    usual = ORGAN_TRANSPORT if lift_rotors else SURVEY
    legs = read_legs(usual if data is None else data, tuple(dict.fromkeys((*ROTOR_KINDS, *_WING_KINDS))))
    if lift_rotors:
        return legs
    for position, leg in enumerate(legs, start=1):
        if leg.kind == "hover":
            raise InputError(
                f"leg {position} is a hover, which a fixed wing cannot fly: make it a 'loiter', or size a lift+cruise"
            )
    return tuple(replace(leg, kind="wing_climb") if leg.kind == "climb" else leg for leg in legs)


def read_aircraft(options: Any, *, lift_rotors: bool, in_flight: bool = False) -> Aircraft:
    legs = read_winged_legs(options["legs"], lift_rotors=lift_rotors)
    on_wing = {_wing_regime(leg): leg for leg in legs if leg.kind in _WING_KINDS}
    rates = {regime: leg.speed for regime, leg in on_wing.items() if regime.kind == "climb" and leg.speed}
    lift = _lift_drive(options, legs, in_flight) if lift_rotors else None
    cruise = replace(
        lift or _rotors({"layout": "quad", "max_failures": 0}),  # for a fixed wing, nothing is redundant
        legs=legs,
        regimes=tuple(dict.fromkeys([LAUNCH, WING_CLIMB, CRUISE, *on_wing])),
    )
    return Aircraft(legs, lift, cruise, {WING_CLIMB: m.CLIMB_SPEED, **rates}, is_fleet(options))


def _wing_regime(leg: Leg) -> Regime:
    """A climb's own `speed` is its rate, and any other leg's is its airspeed."""
    usual = WING_CLIMB if leg.kind == "wing_climb" else CRUISE
    if "speed" not in leg.numbers:
        return usual
    return Regime(f"{leg.name}_leg", usual.kind, usual.airspeed if usual == WING_CLIMB else leg.speed)


def _rotors(chosen: Mapping[str, Any], in_flight: bool = False) -> Configuration:
    options: Any = {**{name: default for name, (default, _) in OPTIONS.items()}, **chosen}
    return read_configuration(options, in_flight=in_flight)


def _lift_drive(options: Any, legs: tuple[Leg, ...], in_flight: bool) -> Configuration:
    """The multirotor that flies the legs that are not on the wing."""
    if not isinstance(options["layout"], str) or options["layout"] not in LIFT_LAYOUTS:
        raise InputError(
            f"layout {options['layout']!r} does not fit a lift+cruise's four arms: give {' or '.join(LIFT_LAYOUTS)}"
        )
    on_rotors = [
        {"type": leg.kind, "name": leg.name, **{key: number.default for key, number in leg.numbers.items()}}
        for leg in legs
        if leg.kind not in _WING_KINDS
    ]
    chosen = {name: options[name] for name in LIFT_OPTIONS}
    return _rotors({**chosen, "legs": on_rotors or [{"type": "hover", "duration": 0}]}, in_flight)


def declare_aircraft(system: System, *, lift_rotors: bool = True) -> None:
    for name, (default, description) in {**WING_OPTIONS, **(LIFT_OPTIONS if lift_rotors else {})}.items():
        system.options.declare(name, default=default, desc=description)


class WingedEquations(Equations):
    """A component of a winged vehicle. A group sets `in_group`, which then overrules the options."""

    in_group: Aircraft | None = None
    drive: Configuration | None

    def initialize(self) -> None:
        super().initialize()
        declare_aircraft(self)
        self.options.declare("lift_rotors", default=True, types=bool, desc="False for a fixed wing.")
        self.options.declare("in_flight", default=False, types=bool, desc="Whether the vehicle is already sized.")

    def setup(self) -> None:
        self.aircraft = self.in_group or read_aircraft(
            self.options, lift_rotors=self.options["lift_rotors"], in_flight=self.options["in_flight"]
        )
        self.drive = self.aircraft.cruise  # for those that extend a multirotor's component
        if self.in_group is None:
            self.stand_in = StandIn(self.aircraft.defaults)
        super().setup()

    @property
    def mass(self) -> Variable:
        """The mass that is flown, or else that which is sized for."""
        return m.MTOW if self.options["in_flight"] else m.ASSUMED_MASS

    @property
    def lift(self) -> Configuration:
        if self.aircraft.lift is None:
            raise InputError(f"{type(self).__name__} is for a vehicle with lift rotors: leave 'lift_rotors' at True")
        return self.aircraft.lift

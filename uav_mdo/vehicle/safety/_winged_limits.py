"""The limits on a winged vehicle: constraints when it is sized, margins when it is flown."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo._errors import InputError
from uav_mdo.vehicle._aircraft import LAUNCH, Aircraft, WingedEquations, airspeed_of, gust_load_of
from uav_mdo.vehicle._component import Values, by_name, smallest
from uav_mdo.vehicle._regimes import HOVER, TAKEOFF
from uav_mdo.vehicle.aerodynamics._propeller_fits import MAX_INFLOW
from uav_mdo.vehicle.airframe._wing import root_moment
from uav_mdo.vehicle.safety._control import ControlAuthority
from uav_mdo.vehicle.safety._operating_limits import RatingLimit, if_positive, rating_limits, share_left_of
from uav_mdo.vehicle.sizing._multirotor_mass import ConstraintWatch
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable

# Each quantity that a drive limits, with its margin's name and its words.
_QUANTITIES = {
    "esc_power": ("power", "the speed controller's power"),
    "voltage": ("voltage", "the battery's voltage"),
    "torque": ("torque", "the motor's torque"),
    "propeller_speed": ("propeller_speed", "the propeller's speed"),
}


@dataclass(frozen=True)
class _Rule:
    """`formula` takes the values of `inputs`, and is at least 0 where the rule holds."""

    name: str
    words: str
    inputs: tuple[Variable, ...]
    formula: Callable[..., Any]

    def __call__(self, v: Values) -> Any:
        return self.formula(*(v[each] for each in self.inputs))


def _left(used: Any, rating: Any) -> Any:
    return 1 - used / if_positive(rating)


def _power_left(power: Any, avionics: Any, rating: Any) -> Any:
    return _left(power + avionics, rating)


def _inflow_left(inflow: Any) -> Any:
    return MAX_INFLOW - inflow


def _clearance(diameter: Any, fuselage: Any, span: Any) -> Any:
    return _left(2.2 * diameter + fuselage, span)


def _lift_limits(aircraft: Aircraft) -> list[RatingLimit]:
    return [each for each in rating_limits(aircraft.lift) if each.quantity in _QUANTITIES] if aircraft.lift else []


def _cruise_limits(aircraft: Aircraft) -> list[RatingLimit]:
    return [
        replace(each, rating=of_cruise_drive(each.rating), uses=tuple(map(of_cruise_drive, each.uses)))
        for each in rating_limits(aircraft.cruise)
        if each.quantity in _QUANTITIES
    ]


def drive_limits(aircraft: Aircraft) -> list[RatingLimit]:
    return [*_lift_limits(aircraft), *_cruise_limits(aircraft)]


def _battery_rules(aircraft: Aircraft) -> list[_Rule]:
    """Take-off asks more of the battery than any hover."""
    regimes = [*aircraft.cruise.regimes, *(aircraft.lift.sound_regimes if aircraft.lift else ())]
    powers = {regime.name: regime.power for regime in regimes if regime.kind != "hover"}
    if aircraft.lift:
        powers["transition"] = w.TRANSITION_POWER
    return [
        _Rule(
            f"{name}:battery_power",
            f"the battery power allowed in {name.replace('_', ' ')}",
            (power, w.AVIONICS_POWER, m.BATTERY_POWER),
            _power_left,
        )
        for name, power in powers.items()
    ]


def _sizing_rules(aircraft: Aircraft) -> Iterator[_Rule]:
    yield _Rule("energy", "the usable energy", (m.ENERGY, m.USABLE_ENERGY), _left)
    yield _Rule("stall_speed", "the stall speed allowed", (w.STALL_SPEED, w.MAX_STALL_SPEED), _left)
    for regime in aircraft.level_regimes:
        name, speed = regime.name, airspeed_of(regime)
        yield _Rule(
            f"{name}:airspeed", f"the airspeed in {regime.label}, above the least", (w.LEAST_SPEED, speed), _left
        )
        yield _Rule(f"{name}:gust", f"the limit load in {regime.label}", (gust_load_of(regime), w.LIMIT_LOAD), _left)
        yield _Rule(f"{name}:inflow", f"the propeller fits' range in {regime.label}", (regime.inflow,), _inflow_left)
    rating = (m.BATTERY_VOLTAGE, of_cruise_drive(m.ESC_VOLTAGE))
    yield _Rule("cruise_drive:esc_voltage", "the cruise speed controller's voltage rating", rating, _left)
    if aircraft.lift:
        yield _Rule("esc_voltage", "the speed controller's voltage rating", (m.BATTERY_VOLTAGE, m.ESC_VOLTAGE), _left)
        widths = (m.DIAMETER, w.FUSELAGE_DIAMETER, w.SPAN)
        yield _Rule("rotor_clearance", "the span, beside two lift rotors and the fuselage", widths, _clearance)
    yield from _battery_rules(aircraft)


def _inputs_of(rules: list[_Rule], limits: list[RatingLimit]) -> dict[str, Variable]:
    of_limits = (variable for limit in limits for variable in (limit.rating, *limit.uses))
    return by_name([*(variable for rule in rules for variable in rule.inputs), *of_limits])


class WingedConstraints(WingedEquations):
    """The share left of each limit, under `data:constraint:`. It declares them as constraints.

    It refuses a cruise below the stall speed, until a run has had one point above it. From then on an optimiser
    may step below, and the constraint leads it back.
    """

    def takes(self) -> dict[str, Variable]:
        aircraft = self.aircraft
        self._rules = list(_sizing_rules(aircraft))
        # The sizing ratios' own ranges hold the static limits, but a battery sized for the rotors may not suit launch.
        self._limits = [
            limit
            for limit in drive_limits(aircraft)
            if limit.regime not in (TAKEOFF, LAUNCH)
            or (aircraft.lift and limit.regime == LAUNCH and limit.quantity == "voltage")
        ]
        return self._inputs_of_limits()

    def _inputs_of_limits(self) -> dict[str, Variable]:
        return _inputs_of(self._rules, self._limits)

    def gives(self) -> list[Variable]:
        return [
            *(share_left_of(f"constraint:{rule.name}", rule.words) for rule in self._rules),
            *(
                share_left_of(
                    f"constraint:{limit.regime.name}:{limit.quantity}",
                    f"{_QUANTITIES[limit.quantity][1]} in {limit.regime.label}",
                )
                for limit in self._limits
            ),
        ]

    def setup(self) -> None:
        super().setup()
        self._watch, self._has_started = ConstraintWatch(), False
        for variable in self.gives():
            self.add_constraint(variable.name, lower=0.0)

    def evaluate(self, v: Values) -> list[Any]:
        return [*(rule(v) for rule in self._rules), *(limit.share_left(v) for limit in self._limits)]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        if self.iter_count == 0:  # a new run_model or run_driver
            self._has_started = False
        if not self._has_started and self.options["check_ranges"]:
            self._refuse_stall(inputs)
            self._has_started = True
        super().compute(inputs, outputs)
        self._watch.see(self, outputs.asarray())

    def _refuse_stall(self, inputs: Vector) -> None:
        stall = inputs[w.STALL_SPEED.name].real
        for speed in map(airspeed_of, self.aircraft.level_regimes):
            flown = inputs[speed.name].real
            for node in np.flatnonzero(flown < stall)[:1]:
                own = [n for n, leg in enumerate(self.aircraft.legs, start=1) if speed in leg.numbers.values()]
                raise InputError(
                    f"{f'leg {own[0]}: ' if own else ''}'{speed.name}' is {flown[node]:.3g} m/s, below the stall speed "
                    f"of {stall[node]:.3g} m/s: fly faster, or lower {w.LOADING.name} (its start, if it is optimised)"
                )


class GreatestThrust(ControlAuthority):
    """A lift rotor's greatest static thrust (N), without the authority index."""

    def takes(self) -> dict[str, Variable]:
        return {key: each for key, each in super().takes().items() if each not in (m.ARM_LENGTH, m.MTOW, m.GRAVITY)}

    def gives(self) -> list[Variable]:
        return [m.MAX_THRUST]

    def evaluate(self, v: Values) -> list[Any]:
        return [self.max_thrust(v)]


class WingedMargins(WingedEquations):
    """The share left of energy, airspeed, spar strength, battery power and each drive's ratings, in the worst regime.

    The two drives' margins are kept apart, since the least of both has more than one way to fail.
    """

    def takes(self) -> dict[str, Variable]:
        aircraft = self.aircraft
        lift = [limit for limit in _lift_limits(aircraft) if limit.regime.kind != "authority"]
        sound, cruise = [limit for limit in lift if limit.regime.sound is None], _cruise_limits(aircraft)
        drives = [("cruise_drive:", "cruise", cruise), *([("", "lift", sound)] if lift else [])]
        self._families = {
            share_left_of(f"margin:{prefix}{name}", f"{words} in the {drive} drive"): [
                limit for limit in limits if limit.quantity == quantity
            ]
            for prefix, drive, limits in drives
            for quantity, (name, words) in _QUANTITIES.items()
        }
        if lift:
            after_failure = share_left_of(
                "margin:rotor_failure", "the tightest rating, after the worst failure sized for"
            )
            self._families[after_failure] = [limit for limit in lift if limit.regime.sound] or sound
        self._battery = _battery_rules(aircraft)
        level = aircraft.level_regimes
        return {
            **_inputs_of(self._battery, [*lift, *cruise]),
            **by_name([*map(airspeed_of, level), *map(gust_load_of, level), w.HAS_LIFT_ROTORS]),
            **by_name([m.OWN_LEGS] if self.options["legs"] is None else []),
            **by_name([HOVER.thrust, m.MAX_THRUST] if lift else []),
            "energy": m.ENERGY,
            "usable_energy": m.USABLE_ENERGY,
            "energy_factor": m.ENERGY_FACTOR,
            "stall_speed": w.STALL_SPEED,
            "airspeed_error": w.AIRSPEED_ERROR,
            "bank": w.BANK_ANGLE,
            "mass": m.MTOW,
            "gravity": m.GRAVITY,
            "span": w.SPAN,
            "modulus": w.SPAR_MODULUS,
            "strength": w.SPAR_STRENGTH,
        }

    def gives(self) -> list[Variable]:
        return [
            share_left_of("margin:energy", "the usable energy as sized, after the flight"),
            share_left_of("margin:stall", "the airspeed above stall, in a turn"),
            share_left_of("margin:gust", "the spar's strength, in the gust"),
            share_left_of("margin:battery_power", "the battery's power"),
            *self._families,
            *([share_left_of("margin:hover_thrust", "a lift rotor's thrust, in hover")] if self.aircraft.lift else []),
        ]

    def evaluate(self, v: Values) -> list[Any]:
        level = self.aircraft.level_regimes
        slowest = smallest([v[airspeed_of(regime)] for regime in level]) + v.airspeed_error
        moment, breaking = root_moment(v.mass * v.gravity, v.span), v.modulus * v.strength
        return [
            v.energy_factor - v.energy / if_positive(v.usable_energy),
            _left(v.stall_speed, slowest * np.sqrt(if_positive(np.cos(v.bank)))),
            smallest([_left(v[gust_load_of(regime)] * moment, breaking) for regime in level]),
            smallest([rule(v) for rule in self._battery]),
            *(smallest([limit.share_left(v) for limit in family]) for family in self._families.values()),
            *([_left(v[HOVER.thrust], v[m.MAX_THRUST])] if self.aircraft.lift else []),
        ]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        if (inputs[w.HAS_LIFT_ROTORS.name][0].real > 0.5) != (self.aircraft.lift is not None):
            raise InputError("a fixed wing and a lift+cruise cannot fly as each other: use the sizing's flight()")
        if self.options["legs"] is None and inputs[m.OWN_LEGS.name][0].real > 0.5:
            raise InputError(
                "the sizing has its own 'legs' and the flight has none, so it would fly another mission: "
                "give both the same 'legs', or use the sizing's flight()"
            )
        super().compute(inputs, outputs)

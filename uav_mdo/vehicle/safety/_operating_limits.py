"""The limits on a multirotor's parts: constraints when it is sized, margins when it is flown."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo._errors import InputError
from uav_mdo.vehicle._component import Values, by_name, only_where, smallest
from uav_mdo.vehicle._configuration import Configuration, MultirotorEquations
from uav_mdo.vehicle._regimes import AUTHORITY, TAKEOFF, Regime
from uav_mdo.vehicle.sizing._multirotor_mass import ConstraintWatch
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable, computed


@dataclass(frozen=True)
class RatingLimit:
    """The product of `factor` and `uses` may not exceed `rating`."""

    regime: Regime
    quantity: str
    rating: Variable
    uses: tuple[Variable, ...]
    factor: float = 1.0

    def share_left(self, v: Values) -> Any:
        return 1 - prod((v[each] for each in self.uses), start=self.factor) / if_positive(v[self.rating])


def if_positive(rating: Any) -> Any:
    """A rating drawn below zero would otherwise look ample."""
    return only_where(rating.real > 0, rating)


def rating_limits(vehicle: Configuration) -> list[RatingLimit]:
    found = []
    for regime in vehicle.regimes:
        sustained = regime.kind in ("hover", "cruise")
        terms: dict[str, tuple[Any, ...]] = {
            "torque": (m.RATED_TORQUE if sustained else m.PEAK_TORQUE, (regime.torque,)),
            "voltage": (m.BATTERY_VOLTAGE, (regime.voltage,)),
            "esc_power": (m.ESC_POWER, (regime.current, m.BATTERY_VOLTAGE)),
            "propeller_speed": (m.SPEED_LIMIT, (regime.speed, m.DIAMETER), 1 / (2 * np.pi)),
            "battery_power": (m.BATTERY_POWER, (regime.power,)),
        }
        found += [RatingLimit(regime, quantity, *terms[quantity]) for quantity in regime.limits(vehicle.variant)]
    return found


def _inputs_of(limits: list[RatingLimit]) -> dict[str, Variable]:
    energies = {"energy": m.ENERGY, "usable_energy": m.USABLE_ENERGY}
    return {**energies, **by_name(variable for limit in limits for variable in (limit.rating, *limit.uses))}


def share_left_of(name: str, words: str) -> Variable:
    return computed(f"data:{name}", None, 0.0, f"Share left of {words}")


class SizingConstraints(MultirotorEquations):
    """The share left of each rating in each regime, under `data:constraint:`. It declares them as constraints."""

    def takes(self) -> dict[str, Variable]:
        # The sizing ratios' own ranges hold the other limits at take-off.
        self._limits = [
            limit
            for limit in rating_limits(self.vehicle)
            if limit.regime != TAKEOFF or limit.quantity == "battery_power"
        ]
        return {**_inputs_of(self._limits), **by_name([m.BATTERY_VOLTAGE, m.ESC_VOLTAGE])}

    def gives(self) -> list[Variable]:
        return [
            share_left_of("constraint:energy", "the usable energy"),
            share_left_of("constraint:esc_voltage", "the speed controller's voltage rating"),
            *(
                share_left_of(
                    f"constraint:{limit.regime.name}:{limit.quantity}",
                    f"the {limit.quantity.replace('_', ' ').replace('esc', 'ESC')} allowed in {limit.regime.label}",
                )
                for limit in self._limits
            ),
        ]

    def setup(self) -> None:
        super().setup()
        self._watch = ConstraintWatch()
        for variable in self.gives():
            self.add_constraint(variable.name, lower=0.0)

    def evaluate(self, v: Values) -> list[Any]:
        overall = [1 - v.energy / v.usable_energy, 1 - v[m.BATTERY_VOLTAGE] / v[m.ESC_VOLTAGE]]
        return [*overall, *(limit.share_left(v) for limit in self._limits)]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self._watch.see(self, outputs.asarray())


_MARGINS = {
    "voltage": (("voltage",), "the battery's voltage"),
    "power": (("esc_power", "battery_power"), "the speed controller's or the battery's power"),
    "torque": (("torque",), "the motor's torque"),
    "propeller_speed": (("propeller_speed",), "the propeller's speed"),
}
FLIGHT_MARGINS = [
    *(share_left_of(f"margin:{name}", f"{words}, with every rotor sound") for name, (_, words) in _MARGINS.items()),
    share_left_of("margin:rotor_failure", "the tightest rating, after the worst failure sized for"),
]


def refuse_other_legs(legs: Any, inputs: Vector) -> None:
    if legs is None and inputs[m.OWN_LEGS.name][0].real > 0.5:
        raise InputError(
            "the sizing has its own 'legs' and the flight has none, so it would fly another mission: "
            "give both the same 'legs', or use the sizing's flight()"
        )


class FlightMargins(MultirotorEquations):
    """The share left of energy, voltage, power, torque and propeller speed, each in its worst sound regime.

    `data:margin:rotor_failure` is the least share left of any rating after the worst failure sized for.
    """

    def takes(self) -> dict[str, Variable]:
        limits = [limit for limit in rating_limits(self.vehicle) if limit.regime != AUTHORITY]
        sound = [limit for limit in limits if limit.regime.sound is None]
        self._families = [[limit for limit in sound if limit.quantity in kinds] for kinds, _ in _MARGINS.values()]
        self._families.append([limit for limit in limits if limit.regime.sound] or sound)
        unasked = by_name([m.OWN_LEGS] if self.options["legs"] is None else [])
        return {**_inputs_of(limits), "energy_factor": m.ENERGY_FACTOR, **unasked}

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        refuse_other_legs(self.options["legs"], inputs)
        super().compute(inputs, outputs)

    def gives(self) -> list[Variable]:
        return [share_left_of("margin:energy", "the usable energy as sized, after the flight"), *FLIGHT_MARGINS]

    def evaluate(self, v: Values) -> list[Any]:
        worst = [smallest([limit.share_left(v) for limit in family]) for family in self._families]
        return [v.energy_factor - v.energy / if_positive(v.usable_energy), *worst]

"""The two ends of the multirotor's open mass loop, which the optimiser closes."""

from typing import Any

import openmdao.api as om
from openmdao.core.system import System
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import SizingWarning, Values, by_name
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

TOLERATED_SHORTFALL = 1e-4  # of a constraint, each a ratio less 1: more than an optimiser leaves at its solution
_PARTS = (
    m.BATTERY_MASS,
    m.SPARES_MASS,
    m.MOTORS_MASS,
    m.ESCS_MASS,
    m.PROPELLERS_MASS,
    m.WIRING_MASS,
    m.ARMS_MASS,
    m.BODY_MASS,
)


class ConstraintWatch:
    """Warns when constraints that held come to be broken, and so not at each step of an optimiser that explores."""

    def __init__(self) -> None:
        self._held = True

    def see(self, component: System, margins: Any) -> None:
        if component.under_approx:
            return
        held_before, self._held = self._held, bool((margins.real >= -TOLERATED_SHORTFALL).all())
        if held_before and not self._held:
            om.issue_warning(
                f"The vehicle was run at a design that breaks '{m.CLOSURE_MARGIN.name}' or a 'data:constraint:' "
                f"output. There, '{m.MTOW.name}' is not the mass of a vehicle that flies the mission; an optimiser "
                "must meet those constraints first.",
                category=SizingWarning,
            )


class MultirotorOutline(MultirotorEquations):
    """The take-off mass (kg) that the parts are sized for, and the numbers that the layout sets."""

    def takes(self) -> dict[str, Variable]:
        return {"payload": m.PAYLOAD, "mass_ratio": m.MASS_RATIO}

    def gives(self) -> list[Variable]:
        return [m.ASSUMED_MASS, m.ROTORS, m.STACKED, m.SIZING_FACTOR, m.OWN_LEGS]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.mass_ratio * v.payload, *self.vehicle.layout_numbers.values(), float(self.vehicle.has_own_legs)]


class MultirotorMass(MultirotorEquations):
    """The take-off mass (kg) as the sum of the parts, and the margin by which the mass assumed covers it."""

    def takes(self) -> dict[str, Variable]:
        masses = {"assumed": m.ASSUMED_MASS, "payload": m.PAYLOAD, "equipment": m.EQUIPMENT, "channel": m.CHANNEL_MASS}
        return {**masses, **by_name(_PARTS)}

    def gives(self) -> list[Variable]:
        return [m.PAYLOAD_MASS, m.AVIONICS_MASS, m.EMPTY_MASS, m.MTOW, m.CLOSURE_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        avionics = v.equipment + (self.vehicle.redundancy.channels - 1) * v.channel
        empty = avionics + sum(v[part] for part in _PARTS)
        return [v.payload, avionics, empty, empty + v.payload, v.assumed / (empty + v.payload) - 1]

    def setup(self) -> None:
        super().setup()
        self._watch = ConstraintWatch()

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self._watch.see(self, outputs[m.CLOSURE_MARGIN.name])

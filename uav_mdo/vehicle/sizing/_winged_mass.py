"""The two ends of a winged vehicle's open mass loop, and its mass on one flight."""

from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._aircraft import WingedEquations
from uav_mdo.vehicle._component import Values, by_name
from uav_mdo.vehicle.sizing._multirotor_mass import ConstraintWatch
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable

_LIFT_DRIVE = (m.PROPELLERS_MASS, m.MOTORS_MASS, m.ESCS_MASS)
_CRUISE_DRIVE = tuple(map(of_cruise_drive, _LIFT_DRIVE))
_AIRFRAME = (w.WING_MASS, w.TAIL_MASS, w.FUSELAGE_MASS)


class WingedOutline(WingedEquations):
    """The take-off mass (kg) that the parts are sized for, and the numbers that the kind of vehicle sets."""

    def takes(self) -> dict[str, Variable]:
        aircraft = self.aircraft
        self._numbers = {
            m.OWN_LEGS: float(aircraft.has_own_legs),
            w.HAS_LIFT_ROTORS: float(aircraft.lift is not None),
            **(aircraft.lift.layout_numbers if aircraft.lift else {w.STOPPED_AREA: 0.0}),
        }
        return {"payload": m.PAYLOAD, "mass_ratio": m.MASS_RATIO}

    def gives(self) -> list[Variable]:
        return [m.ASSUMED_MASS, *self._numbers]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.mass_ratio * v.payload, *self._numbers.values()]


class WingedMass(WingedEquations):
    """The take-off mass (kg) as the sum of the parts, and the margin by which the mass assumed covers it."""

    def takes(self) -> dict[str, Variable]:
        self._parts = (*_AIRFRAME, *((*_LIFT_DRIVE, m.ARMS_MASS) if self.aircraft.lift else ()))
        return {
            "assumed": m.ASSUMED_MASS,
            "payload": m.PAYLOAD,
            "battery": m.BATTERY_MASS,
            "spares": m.SPARES_MASS,
            "equipment": m.EQUIPMENT,
            "systems_share": w.SYSTEMS_SHARE,
            **({"channel": m.CHANNEL_MASS} if self.aircraft.lift else {}),
            **by_name((*self._parts, *_CRUISE_DRIVE)),
        }

    def gives(self) -> list[Variable]:
        parts = [m.PAYLOAD_MASS, m.AVIONICS_MASS, w.SYSTEMS_MASS, w.CRUISE_DRIVE_MASS]
        return [*parts, w.DRY_MASS, m.EMPTY_MASS, m.MTOW, m.CLOSURE_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        avionics = v.equipment + ((self.lift.redundancy.channels - 1) * v.channel if self.aircraft.lift else 0.0)
        systems, drive = v.systems_share * v.assumed, sum(v[part] for part in _CRUISE_DRIVE)
        dry = avionics + systems + drive + sum(v[part] for part in self._parts)
        empty = dry + v.battery + v.spares
        return [v.payload, avionics, systems, drive, dry, empty, empty + v.payload, v.assumed / (empty + v.payload) - 1]

    def setup(self) -> None:
        super().setup()
        self._watch = ConstraintWatch()

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self._watch.see(self, outputs[m.CLOSURE_MARGIN.name])


class WingedFlownMass(WingedEquations):
    """The take-off mass (kg) with this flight's payload, of a vehicle whose dry mass came out off its prediction."""

    def takes(self) -> dict[str, Variable]:
        return {"payload": m.PAYLOAD, "empty": m.EMPTY_MASS, "dry": w.DRY_MASS, "error": f.DRY_MASS_ERROR}

    def gives(self) -> list[Variable]:
        return [m.MTOW]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.payload + v.empty + (np.exp(v.error) - 1) * v.dry]

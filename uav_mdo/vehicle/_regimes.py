"""The steady conditions in which a multirotor's rotors work, and the limits that hold in each."""

from dataclasses import dataclass, replace
from functools import cached_property

from uav_mdo.vehicle._legs import Leg
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable, computed

_DRIVE_LIMITS = ("voltage", "esc_power", "propeller_speed")


@dataclass(frozen=True)
class Regime:
    """`kind` is takeoff, hover, climb, cruise or authority. A failure regime names the `sound` one that it follows."""

    name: str
    kind: str
    airspeed: Variable | None = None
    winds: tuple[Variable, ...] = ()
    sound: "Regime | None" = None

    def _state(self, quantity: str, units: str | None, default: float, words: str) -> Variable:
        return computed(f"data:regime:{self.name}:{quantity}", units, default, f"{words} in {self.label}")

    @property
    def label(self) -> str:
        return "the authority check" if self.kind == "authority" else self.name.replace("_", " ")

    @cached_property
    def thrust(self) -> Variable:
        return self._state("thrust", "N", 60.0, "Thrust of one rotor")

    @cached_property
    def angle(self) -> Variable:
        return self._state("disk_angle", "rad", 0.15, "Angle between the rotor disk and the airflow")

    @cached_property
    def speed(self) -> Variable:
        return self._state("speed", "rad/s", 300.0, "Propeller speed")

    @cached_property
    def torque(self) -> Variable:
        return self._state("torque", "N*m", 2.5, "Propeller torque")

    @cached_property
    def inflow(self) -> Variable:
        return self._state("inflow", None, 0.2, "Axial advance ratio over that of zero thrust")

    @cached_property
    def voltage(self) -> Variable:
        return self._state("voltage", "V", 22.0, "Motor voltage")

    @cached_property
    def current(self) -> Variable:
        return self._state("current", "A", 38.0, "Motor current")

    @cached_property
    def power(self) -> Variable:
        return self._state("power", "W", 10e3, "Power drawn from the battery")

    @cached_property
    def drain(self) -> Variable:
        return self._state("drain", "W", 1e3, "Battery power with the loss in its cells")

    @cached_property
    def cell_voltage(self) -> Variable:
        return self._state("cell_voltage", "V", 3.3, "Least voltage of a cell")

    def limits(self, variant: str) -> tuple[str, ...]:
        """The quantities that are limited in this regime."""
        if self.kind == "authority":
            return ("torque", *_DRIVE_LIMITS)
        if self.sound is not None:
            return ("torque", *_DRIVE_LIMITS) if variant == "complete" else ("torque",)
        if self.kind == "hover":  # take-off asks more of everything but the continuous torque
            return ("torque",)
        return ("torque", *_DRIVE_LIMITS, "battery_power")

    def failed(self) -> "Regime":
        return replace(self, name=f"failed_{self.name}", sound=self)


TAKEOFF = Regime("takeoff", "takeoff")
HOVER = Regime("hover", "hover", winds=(m.HEADWIND,))
AUTHORITY = Regime("authority", "authority")


def regime_of(leg: Leg) -> Regime:
    """Legs of one kind share a regime, unless a number of the leg's own changes it. A descent is flown as a hover."""
    if leg.kind == "cruise":  # at a given airspeed, wind changes only the time
        return Regime(f"{leg.name}_leg" if "speed" in leg.numbers else "cruise", "cruise", leg.speed)
    kind, airspeed = ("climb", leg.speed) if leg.kind == "climb" else ("hover", None)
    own_wind = (leg.numbers["headwind"],) if "headwind" in leg.numbers else ()
    own = own_wind or airspeed not in (None, m.CLIMB_SPEED)
    return Regime(f"{leg.name}_leg" if own else kind, kind, airspeed, (m.HEADWIND, *own_wind))

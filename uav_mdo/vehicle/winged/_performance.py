"""What an existing winged aircraft can do, from the numbers on its data sheet."""

from dataclasses import replace
from functools import partial

from uav_mdo.vehicle._aircraft import LIFT_OPTIONS, Aircraft, read_aircraft
from uav_mdo.vehicle.aerodynamics import (
    Atmosphere,
    PropellerPerformance,
    RegimeThrust,
    StallSpeed,
    StoppedRotorDrag,
    WingDrag,
)
from uav_mdo.vehicle.airframe import FuselageSize
from uav_mdo.vehicle.mission import Transitions
from uav_mdo.vehicle.propulsion import MotorPerformance, MotorSize
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._cruise_drive import of_cruise_drive
from uav_mdo.vehicle.variables._declaration import Variable
from uav_mdo.vehicle.winged._endurance import (
    CURVE,
    Airspeeds,
    DataSheet,
    KnownOrUsualPropeller,
    MissionMargin,
    WingedEndurance,
)
from uav_mdo.vehicle.winged._real_booms import RealArms, RealTail
from uav_mdo.vehicle.winged._real_pack import Charge, LandingMargin, WingedDrain
from uav_mdo.vehicle.winged._wiring import WingedGroup

_MASS = replace(m.MTOW, default=7.0, computed=False, description="Mass of all that flies")
_REPLACED: dict[str, Variable | float] = {
    m.MTOW.name: _MASS,
    m.ASSUMED_MASS.name: _MASS,
    w.SPAN.name: replace(w.SPAN, default=2.1, computed=False),
    w.AREA.name: replace(w.AREA, default=0.6, computed=False),
    f.LABEL_ENERGY.name: replace(f.LABEL_ENERGY, default=500.0, computed=False),
    f.SPEED.name: replace(f.SPEED, default=0.0, description=f"{f.SPEED.description}; 0 takes the least speed"),
    m.CRUISE_SPEED.name: replace(m.CRUISE_SPEED, computed=True, default=20.0),
    # The winding sets voltage and current, but not their product.
    m.KV_RATIO.name: 1.0,
    of_cruise_drive(m.KV_RATIO).name: 1.0,
    # These estimates serve the drag alone, and are no breakdown of the real mass.
    **{each.name: replace(each, tags=()) for each in (w.TAIL_MASS, w.FUSELAGE_MASS, m.MOTORS_MASS, m.ARMS_MASS)},
}


class WingedPerformance(WingedGroup):
    """Flight time, range and stall speed of an existing winged aircraft, under `data:performance:`.

    Set `data:weight:MTOW` (all that flies), `data:battery:energy` (on the label), `data:wing:span` and
    `data:wing:area`. The tail, fuselage, drives and pack are those that the sizing would give it, with
    `calibration="fleet"`.
    """

    shared_options = ("num_nodes",)
    replaced = _REPLACED

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("lift_rotors", default=False, types=bool, desc="True for a lift+cruise.")
        self.options.declare("layout", default="quad", desc=LIFT_OPTIONS["layout"][1])
        self.options.declare("legs", default=None, desc="A mission, which adds the energy margins; by default none.")

    def read_aircraft(self) -> Aircraft:
        legs = self.options["legs"]
        chosen = {
            **{name: default for name, (default, _) in LIFT_OPTIONS.items()},
            "layout": self.options["layout"],
            "max_failures": 0,
            "calibration": "fleet",
            "legs": [{"type": "descent", "height": 0, "speed": 1}] if legs is None else legs,
        }
        aircraft = read_aircraft(chosen, lift_rotors=self.options["lift_rotors"])
        return replace(aircraft, cruise=replace(aircraft.cruise, regimes=(*aircraft.cruise.regimes, *CURVE)))

    def setup(self) -> None:
        self.aircraft = self.read_aircraft()
        self.add("data_sheet", DataSheet)
        self.add("charge", Charge)
        self.add("atmosphere", Atmosphere)
        self.add("tail", RealTail)
        self.add("fuselage", FuselageSize)
        self.add("stall", StallSpeed)
        self.add("airspeeds", Airspeeds)
        if self.aircraft.lift:
            self.add("lift_thrust", RegimeThrust)
            self._add_usual_drive("")
            self.add("arms", RealArms)
            self.add("stopped_rotors", StoppedRotorDrag)
        self.add("aerodynamics", WingDrag)
        self._add_usual_drive("cruise_")
        self.add("endurance", WingedEndurance)
        if self.options["legs"] is not None:
            if self.aircraft.lift:
                self.add("transitions", Transitions)
            self.add("mission", partial(WingedDrain, in_flight=True))
            self.add("margin", MissionMargin)
            self.add("landing", LandingMargin)

    def _add_usual_drive(self, prefix: str) -> None:
        self.add(f"{prefix}propeller", KnownOrUsualPropeller)
        self.add(f"{prefix}propeller_performance", PropellerPerformance)
        self.add(f"{prefix}motor", MotorSize)
        self.add(f"{prefix}motor_performance", MotorPerformance)

"""Components for rotors, propellers, wings and the air that they work in."""

from uav_mdo.vehicle.aerodynamics._atmosphere import Atmosphere
from uav_mdo.vehicle.aerodynamics._propeller import PropellerPerformance, PropellerSize
from uav_mdo.vehicle.aerodynamics._rotor_power import RotorPower
from uav_mdo.vehicle.aerodynamics._thrust import RegimeThrust
from uav_mdo.vehicle.aerodynamics._wing_drag import StoppedRotorDrag, WingDrag
from uav_mdo.vehicle.aerodynamics._wing_lift import GustLoad, StallSpeed

__all__ = [
    "Atmosphere",
    "GustLoad",
    "PropellerPerformance",
    "PropellerSize",
    "RegimeThrust",
    "RotorPower",
    "StallSpeed",
    "StoppedRotorDrag",
    "WingDrag",
]

"""Components for margins, control authority and the risk of loss."""

from uav_mdo.vehicle.safety._control import ControlAuthority, LossPerFlightHour
from uav_mdo.vehicle.safety._mission_risk import BladeFatigue, MissionRisk
from uav_mdo.vehicle.safety._operating_limits import FlightMargins, SizingConstraints
from uav_mdo.vehicle.safety._quadrotor_margins import QuadrotorMargins
from uav_mdo.vehicle.safety._winged_limits import WingedConstraints, WingedMargins

__all__ = [
    "BladeFatigue",
    "ControlAuthority",
    "FlightMargins",
    "LossPerFlightHour",
    "MissionRisk",
    "QuadrotorMargins",
    "SizingConstraints",
    "WingedConstraints",
    "WingedMargins",
]

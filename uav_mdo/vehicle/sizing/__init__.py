"""Components that add up masses and close the sizing loop."""

from uav_mdo.vehicle.sizing._flown_mass import FlownMass
from uav_mdo.vehicle.sizing._multirotor_mass import MultirotorMass, MultirotorOutline
from uav_mdo.vehicle.sizing._quadrotor_mass import QuadrotorMass
from uav_mdo.vehicle.sizing._winged_mass import WingedFlownMass, WingedMass, WingedOutline

__all__ = [
    "FlownMass",
    "MultirotorMass",
    "MultirotorOutline",
    "QuadrotorMass",
    "WingedFlownMass",
    "WingedMass",
    "WingedOutline",
]

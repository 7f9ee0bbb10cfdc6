"""Components for the energy and time that a mission takes."""

from uav_mdo.vehicle.mission._hover_cruise import HoverCruiseEnergy
from uav_mdo.vehicle.mission._leg_energy import MissionEnergy
from uav_mdo.vehicle.mission._winged_energy import Transitions, WingedMissionEnergy

__all__ = ["HoverCruiseEnergy", "MissionEnergy", "Transitions", "WingedMissionEnergy"]

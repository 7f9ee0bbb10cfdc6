"""Airframe components."""

from uav_mdo.vehicle.airframe._arms import BodyAreas, TubularArms
from uav_mdo.vehicle.airframe._bolted_joint import BoltedJoint
from uav_mdo.vehicle.airframe._fraction import FractionFrame
from uav_mdo.vehicle.airframe._wing import WingPlanform, WingStructure
from uav_mdo.vehicle.airframe._winged_body import FuselageSize, LiftArms, TailSize

__all__ = [
    "BodyAreas",
    "BoltedJoint",
    "FractionFrame",
    "FuselageSize",
    "LiftArms",
    "TailSize",
    "TubularArms",
    "WingPlanform",
    "WingStructure",
]

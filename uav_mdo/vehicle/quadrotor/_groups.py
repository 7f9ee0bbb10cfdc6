"""The reference quadrotor of Bagheri and Bostanabad: sized once, flown many times."""

from typing import TYPE_CHECKING

import openmdao.api as om

from uav_mdo.vehicle._group import Discipline, FlightGroup, GroupOptions, VehicleGroup
from uav_mdo.vehicle.aerodynamics import RotorPower
from uav_mdo.vehicle.airframe import FractionFrame
from uav_mdo.vehicle.battery import ReserveBattery
from uav_mdo.vehicle.mission import HoverCruiseEnergy
from uav_mdo.vehicle.propulsion import PowerScaledDrive
from uav_mdo.vehicle.safety import QuadrotorMargins
from uav_mdo.vehicle.sizing import FlownMass, QuadrotorMass
from uav_mdo.vehicle.sizing._mass_loop import AssumedMass, MassLoopSolver
from uav_mdo.vehicle.variables import _quadrotor as q

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _FlightOptions(GroupOptions, total=False):
    aerodynamics: Discipline
    mission: Discipline


class _SizingOptions(_FlightOptions, total=False):
    battery: Discipline
    propulsion: Discipline
    airframe: Discipline


class QuadrotorSizing(VehicleGroup):
    """Sizes a quadrotor for its payload and range, and outputs `data:weight:MTOW`.

    Where no mass closes the loop, it warns and `data:margin:mass_closure`, a constraint that it declares, is negative.

    Parameters
    ----------
    num_nodes
        The number of points evaluated at once.
    aerodynamics, mission, battery, propulsion, airframe
        Your own model of that discipline: a system, or a class or function that returns one.
    """

    disciplines = ("aerodynamics", "mission", "battery", "propulsion", "airframe")

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_SizingOptions]) -> None: ...

    def setup(self) -> None:
        assumed = self.add("assumed_mass", AssumedMass)
        self.add("aerodynamics", RotorPower)
        self.add("mission", HoverCruiseEnergy)
        self.add("battery", ReserveBattery)
        self.add("propulsion", PowerScaledDrive)
        self.add("airframe", FractionFrame)
        self.add("mass", QuadrotorMass).search = assumed.search
        self.nonlinear_solver = MassLoopSolver(assumed.search, self.options["num_nodes"])
        self.linear_solver = om.DirectSolver()
        self.add_constraint(q.CLOSURE_MARGIN.name, lower=0.0)


class QuadrotorFlight(FlightGroup):
    """Flies a sized quadrotor once, and outputs `data:margin:energy`, `:blade_loading` and `:disk_loading`.

    Parameters
    ----------
    num_nodes
        The number of points evaluated at once.
    aerodynamics, mission
        Your own model of that discipline: a system, or a class or function that returns one.
    """

    disciplines = ("aerodynamics", "mission")

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_FlightOptions]) -> None: ...

    def setup(self) -> None:
        self.add("mass", lambda: FlownMass(payload=q.PAYLOAD, empty=q.EMPTY_MASS))
        self.add("aerodynamics", RotorPower)
        self.add("mission", HoverCruiseEnergy)
        self.add("margins", QuadrotorMargins)

"""The reference quadrotor of Bagheri and Bostanabad: sized once, flown many times."""

import openmdao.api as om

from uav_mdo.vehicle._group import FlightGroup, VehicleGroup
from uav_mdo.vehicle.aerodynamics import RotorPower
from uav_mdo.vehicle.airframe import FractionFrame
from uav_mdo.vehicle.battery import ReserveBattery
from uav_mdo.vehicle.mission import HoverCruiseEnergy
from uav_mdo.vehicle.propulsion import PowerScaledDrive
from uav_mdo.vehicle.safety import QuadrotorMargins
from uav_mdo.vehicle.sizing import FlownMass, QuadrotorMass
from uav_mdo.vehicle.sizing._mass_loop import AssumedMass, MassLoopSolver
from uav_mdo.vehicle.variables import _quadrotor as q


class QuadrotorSizing(VehicleGroup):
    """Sizes a quadrotor for its payload and range, and outputs `data:weight:MTOW`.

    Where no mass closes the loop, it warns and `data:margin:mass_closure`, a constraint that it declares, is negative.
    """

    disciplines = ("aerodynamics", "mission", "battery", "propulsion", "airframe")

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
    """Flies a sized quadrotor once, and outputs `data:margin:energy`, `:blade_loading` and `:disk_loading`."""

    disciplines = ("aerodynamics", "mission")

    def setup(self) -> None:
        self.add("mass", lambda: FlownMass(payload=q.PAYLOAD, empty=q.EMPTY_MASS))
        self.add("aerodynamics", RotorPower)
        self.add("mission", HoverCruiseEnergy)
        self.add("margins", QuadrotorMargins)

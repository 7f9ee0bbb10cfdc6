"""The systems that the plugin offers, by id. They only join FAST-OAD's plain options to the vehicle's."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from uav_mdo import vehicle
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.design import ReliabilityComp
from uav_mdo.vehicle import OPTIONS, BladeFatigue, MissionRisk, VehicleGroup, declare_aircraft, declare_configuration


def _discipline(name: str, written: Any) -> Any:
    """A function that builds the registered system written as `my.id` or as `{id: my.id, option: value}`."""
    if not isinstance(written, str | Mapping):
        return written
    from fastoad.api import RegisterOpenMDAOSystem

    options = {"id": written} if isinstance(written, str) else dict(written)
    identifier, known = options.pop("id", None), RegisterOpenMDAOSystem.get_provider_ids()
    if identifier is None:
        raise InputError(f"option '{name}' is {written!r}: add the key 'id', naming a registered system")
    if identifier not in known:
        raise InputError(
            f"option '{name}': no system is registered as {identifier!r}; {nearest_hint(identifier, known)}"
        )
    return partial(RegisterOpenMDAOSystem.get_system, identifier, options)


class _TakesIds(VehicleGroup):
    """A vehicle group whose disciplines can be swapped for registered systems."""

    def setup(self) -> None:
        self.options.update({name: _discipline(name, self.options[name]) for name in self.disciplines})
        super().setup()


class QuadrotorSizing(_TakesIds, vehicle.QuadrotorSizing):
    """Sizes a quadrotor for its payload and range, and outputs data:weight:MTOW."""


class QuadrotorFlight(_TakesIds, vehicle.QuadrotorFlight):
    """Flies a sized quadrotor once, and outputs its margins on energy, blade loading and disk loading."""


class MultirotorSizing(_TakesIds, vehicle.MultirotorSizing):
    """Sizes a multirotor part by part, for its mission and its rotor failures. It needs an optimiser."""


class MultirotorFlight(_TakesIds, vehicle.MultirotorFlight):
    """Flies a sized multirotor once, and outputs the share left of each rating."""


class FixedWingSizing(_TakesIds, vehicle.FixedWingSizing):
    """Sizes a fixed wing part by part, for its mission. It needs an optimiser."""


class FixedWingFlight(_TakesIds, vehicle.FixedWingFlight):
    """Flies a sized fixed wing once, and outputs the share left of each limit."""


class LiftCruiseSizing(_TakesIds, vehicle.LiftCruiseSizing):
    """Sizes a lift+cruise part by part, for its mission and its rotor failures. It needs an optimiser."""


class LiftCruiseFlight(_TakesIds, vehicle.LiftCruiseFlight):
    """Flies a sized lift+cruise once, and outputs the share left of each limit."""


class QuadrotorSafety(VehicleGroup):
    """The risk that a quadrotor's flight ends by blade fatigue or, at the given data:risk:energy, an empty battery."""

    def setup(self) -> None:
        self.add("fatigue", BladeFatigue)
        self.add("risk", MissionRisk)


class MultirotorSafety(VehicleGroup):
    """Control authority after failures and loss per flight hour, for a multirotor sized by another model."""

    shared_options = vehicle.MultirotorSizing.shared_options

    def initialize(self) -> None:
        super().initialize()
        declare_configuration(self)

    def setup(self) -> None:
        self.add("authority", vehicle.safety.ControlAuthority)
        self.add("loss", vehicle.safety.LossPerFlightHour)


class _Reliability(ReliabilityComp):
    """A ReliabilityComp round `flight`. It takes the flight's options, so that `model_options:` reaches them."""

    flight: ClassVar[type[VehicleGroup]]

    def initialize(self) -> None:
        super().initialize()
        self.options["model"] = self.options["limits"] = None
        self.options.declare("correlation", default=None, desc="Rows of [input, input, Pearson coefficient].")
        self.options.declare("data_folder", default=".", types=str, desc="Where the paths of measurements start.")
        for name in self.flight.disciplines:
            self.options.declare(name, default=None, desc=f"The id of your own {name.replace('_', ' ')} model.")

    def _wrap(self) -> None:
        from uav_mdo.fastoad_plugin._uncertainty import read_uncertainty
        from uav_mdo.study import describe_variables

        if isinstance(self.options["model"], str | Mapping):
            raise InputError(f"{self.pathname}: remove 'model'; for a model of your own, give the driver a 'scope'")
        passed_on = [name for name in (*self.flight.disciplines, *OPTIONS) if name in self.options]
        self.options["model"] = partial(self.flight, **{name: self.options[name] for name in passed_on})
        super()._wrap()
        variables, folder = describe_variables(self._builder.problem), Path(self.options["data_folder"])
        self.options.update(read_uncertainty(self.options, variables, label=self.pathname, folder=folder))


class QuadrotorReliability(_Reliability):
    """Holds limits on a quadrotor's flights, which alone see the random draws."""

    flight = QuadrotorFlight


class MultirotorReliability(_Reliability):
    """Holds limits on a multirotor's flights, which alone see the random draws."""

    flight = MultirotorFlight

    def initialize(self) -> None:
        super().initialize()
        declare_configuration(self)


class FixedWingReliability(_Reliability):
    """Holds limits on a fixed wing's flights, which alone see the random draws."""

    flight = FixedWingFlight

    def initialize(self) -> None:
        super().initialize()
        declare_aircraft(self, lift_rotors=False)


class LiftCruiseReliability(_Reliability):
    """Holds limits on a lift+cruise's flights, which alone see the random draws."""

    flight = LiftCruiseFlight

    def initialize(self) -> None:
        super().initialize()
        declare_aircraft(self, lift_rotors=True)


# Each system, with the name of its FAST-OAD domain.
SYSTEMS: dict[str, tuple[type, str]] = {
    "uav_mdo.quadrotor.sizing": (QuadrotorSizing, "WEIGHT"),
    "uav_mdo.quadrotor.flight": (QuadrotorFlight, "PERFORMANCE"),
    "uav_mdo.quadrotor.reliability": (QuadrotorReliability, "OTHER"),
    "uav_mdo.quadrotor.safety": (QuadrotorSafety, "OTHER"),
    "uav_mdo.quadrotor.aerodynamics": (vehicle.aerodynamics.RotorPower, "AERODYNAMICS"),
    "uav_mdo.quadrotor.mission": (vehicle.mission.HoverCruiseEnergy, "PERFORMANCE"),
    "uav_mdo.quadrotor.battery": (vehicle.battery.ReserveBattery, "PROPULSION"),
    "uav_mdo.quadrotor.propulsion": (vehicle.propulsion.PowerScaledDrive, "PROPULSION"),
    "uav_mdo.quadrotor.airframe": (vehicle.airframe.FractionFrame, "WEIGHT"),
    "uav_mdo.quadrotor.margins": (vehicle.safety.QuadrotorMargins, "PERFORMANCE"),
    "uav_mdo.multirotor.sizing": (MultirotorSizing, "WEIGHT"),
    "uav_mdo.multirotor.flight": (MultirotorFlight, "PERFORMANCE"),
    "uav_mdo.multirotor.performance": (vehicle.MultirotorPerformance, "PERFORMANCE"),
    "uav_mdo.multirotor.reliability": (MultirotorReliability, "OTHER"),
    "uav_mdo.multirotor.safety": (MultirotorSafety, "HANDLING_QUALITIES"),
    "uav_mdo.multirotor.outline": (vehicle.sizing.MultirotorOutline, "GEOMETRY"),
    "uav_mdo.multirotor.atmosphere": (vehicle.aerodynamics.Atmosphere, "AERODYNAMICS"),
    "uav_mdo.multirotor.areas": (vehicle.airframe.BodyAreas, "GEOMETRY"),
    "uav_mdo.multirotor.aerodynamics": (vehicle.aerodynamics.RegimeThrust, "AERODYNAMICS"),
    "uav_mdo.multirotor.propeller": (vehicle.aerodynamics.PropellerSize, "PROPULSION"),
    "uav_mdo.multirotor.propeller_performance": (vehicle.aerodynamics.PropellerPerformance, "PROPULSION"),
    "uav_mdo.multirotor.motor": (vehicle.propulsion.MotorSize, "PROPULSION"),
    "uav_mdo.multirotor.motor_performance": (vehicle.propulsion.MotorPerformance, "PROPULSION"),
    "uav_mdo.multirotor.battery": (vehicle.battery.BatteryPack, "PROPULSION"),
    "uav_mdo.multirotor.esc": (vehicle.propulsion.SpeedControllerSize, "PROPULSION"),
    "uav_mdo.multirotor.airframe": (vehicle.airframe.TubularArms, "WEIGHT"),
    "uav_mdo.multirotor.wiring": (vehicle.propulsion.Wiring, "PROPULSION"),
    "uav_mdo.multirotor.mission": (vehicle.mission.MissionEnergy, "PERFORMANCE"),
    "uav_mdo.multirotor.mass": (vehicle.sizing.MultirotorMass, "WEIGHT"),
    "uav_mdo.multirotor.constraints": (vehicle.safety.SizingConstraints, "PERFORMANCE"),
    "uav_mdo.fixed_wing.sizing": (FixedWingSizing, "WEIGHT"),
    "uav_mdo.fixed_wing.flight": (FixedWingFlight, "PERFORMANCE"),
    "uav_mdo.fixed_wing.reliability": (FixedWingReliability, "OTHER"),
    "uav_mdo.lift_cruise.sizing": (LiftCruiseSizing, "WEIGHT"),
    "uav_mdo.lift_cruise.flight": (LiftCruiseFlight, "PERFORMANCE"),
    "uav_mdo.lift_cruise.reliability": (LiftCruiseReliability, "OTHER"),
}

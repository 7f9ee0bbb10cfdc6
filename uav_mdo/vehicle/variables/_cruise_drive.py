"""The multirotor's variables as a winged vehicle has them: with its own defaults, and again for its cruise drive."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import pi

from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable

_PARTS = ("propeller", "motor", "esc")
_MASSES = {m.PROPELLERS_MASS.name: "propeller", m.MOTORS_MASS.name: "motor", m.ESCS_MASS.name: "esc"}
_RATIOS = {each.name for each in (m.SPEED_RATIO, m.TORQUE_RATIO, m.KV_RATIO, m.ESC_RATIO)}
_SINGLE_ROTOR = {m.ROTORS.name: 1.0, m.STACKED.name: 0.0, m.COAXIAL_LOSS.name: 0.0}


def of_cruise_drive(variable: Variable) -> Variable:
    """The cruise drive's own copy of a lift drive's variable. The two share reference parts and scaling laws."""
    name, (_, discipline, quantity, *_) = variable.name, variable.name.split(":")
    if name in _MASSES:
        words = _MASSES[name].replace("esc", "speed controller")
        return replace(
            variable, name=f"data:cruise_drive:{_MASSES[name]}:mass", description=f"Mass of the cruise {words}", tags=()
        )
    if name in _RATIOS:
        name = f"data:sizing:cruise_drive:{quantity}"
    elif discipline in _PARTS and quantity not in ("reference", "voltage_law"):
        name = name.replace("data:", "data:cruise_drive:")
    elif (discipline, quantity) == ("regime", "takeoff"):
        description = variable.description.replace("takeoff", "launch")
        return replace(variable, name=name.replace("takeoff", "launch"), description=description)
    else:
        return variable
    description = variable.description.replace("take-off", "launch")
    return replace(variable, name=name, description=f"{description} (cruise drive)")


_WINGED = {
    m.BORE_RATIO.name: 0.9,
    m.DRAG_COEFFICIENT.name: 1.2,
    m.EQUIPMENT.name: 0.3,
    m.CRUISE_SPEED.name: 20.0,
    m.VOLTAGE_RATIO.name: 1.1,
    of_cruise_drive(m.EFFICIENCY_FACTOR).name: 0.9,
    of_cruise_drive(m.PITCH_RATIO).name: 0.6,
    of_cruise_drive(m.SPEED_RATIO).name: 0.9,
    of_cruise_drive(m.TORQUE_RATIO).name: 1.1,
    of_cruise_drive(m.ESC_RATIO).name: 1.1,
}
# After the inputs comes the vehicle that they size, which a flight on its own flies.
FIXED_WING_DEFAULTS = {
    **_WINGED,
    m.PAYLOAD.name: 2.0,
    m.MASS_RATIO.name: 3.2,
    m.BATTERY_RATIO.name: 0.8,
    w.HAS_LIFT_ROTORS.name: 0.0,
    m.BATTERY_POWER.name: 3840.0,
    m.USABLE_ENERGY.name: 286.7,
    m.BATTERY_VOLTAGE.name: 22.61,
    of_cruise_drive(m.ESC_POWER).name: 723.6,
    of_cruise_drive(m.FRICTION).name: 0.00884,
    of_cruise_drive(m.KV).name: 46.6,
    of_cruise_drive(m.PEAK_TORQUE).name: 0.6772,
    of_cruise_drive(m.RATED_TORQUE).name: 0.5577,
    of_cruise_drive(m.RESISTANCE).name: 0.1177,
    of_cruise_drive(m.DIAMETER).name: 0.3149,
    w.FUSELAGE_DIAMETER.name: 0.1783,
    w.FUSELAGE_LENGTH.name: 0.8917,
    w.FUSELAGE_AREA.name: 0.3976,
    w.TAIL_AREA.name: 0.1206,
    w.DRY_MASS.name: 2.531,
    m.EMPTY_MASS.name: 4.131,
    w.AREA.name: 0.4328,
    w.SPAN.name: 1.741,
    w.SPAR_MODULUS.name: 2.318e-07,
}
LIFT_CRUISE_DEFAULTS = {
    **_WINGED,
    m.MASS_RATIO.name: 4.2,
    m.BATTERY_RATIO.name: 0.55,
    m.PITCH_RATIO.name: 0.35,
    m.SPEED_RATIO.name: 0.98,
    m.TORQUE_RATIO.name: 1.2,
    m.ESC_RATIO.name: 1.1,
    of_cruise_drive(m.KV_RATIO).name: 1.5,
    m.FRONT_AREA.name: 0.1001,
    m.TOP_AREA.name: 7.901,
    m.BATTERY_POWER.name: 26400.0,
    m.USABLE_ENERGY.name: 1971.0,
    m.BATTERY_VOLTAGE.name: 38.94,
    of_cruise_drive(m.ESC_POWER).name: 9653.0,
    of_cruise_drive(m.FRICTION).name: 0.2421,
    of_cruise_drive(m.KV).name: 7.636,
    of_cruise_drive(m.PEAK_TORQUE).name: 32.2,
    of_cruise_drive(m.RATED_TORQUE).name: 26.52,
    of_cruise_drive(m.RESISTANCE).name: 0.01761,
    of_cruise_drive(m.DIAMETER).name: 1.141,
    m.ESC_POWER.name: 3525.0,
    m.FRICTION.name: 0.08577,
    m.KV.name: 10.18,
    m.PEAK_TORQUE.name: 9.596,
    m.RATED_TORQUE.name: 7.902,
    m.RESISTANCE.name: 0.05581,
    m.DIAMETER.name: 0.8725,
    m.EMPTY_MASS.name: 63.59,
}
SPARE_RATIOS = (m.TORQUE_RATIO, m.VOLTAGE_RATIO, m.ESC_RATIO)
FLEET_DEFAULTS = {
    # Real endurances fix only the product of drag, efficiency and the pack's losses, which the reference pack lacks.
    # So the propeller is that of the fits, and the drag is fitted to leave five real aircraft without bias.
    of_cruise_drive(m.EFFICIENCY_FACTOR).name: 1.0,
    w.DRAG_FACTOR.name: 0.98,
    m.EQUIPMENT.name: 0.0,  # the fleet's avionics take its place
    m.COAXIAL_LOSS.name: 0.13,  # stacked rotors take 1.23 times the power
    # The fleet's multirotor has these motors, and this spare in each rating.
    **{each.name: f.RECALIBRATED[each.name].default for each in (m.MOTOR_MASS_REF, m.CHANNEL_MASS, *SPARE_RATIOS)},
    **{of_cruise_drive(each).name: f.RECALIBRATED[each.name].default for each in SPARE_RATIOS},
}


@dataclass(frozen=True)
class StandIn:
    """For `Equations.stand_in`. `replaced` overrules the rest, by the variable's name in the vehicle."""

    defaults: Mapping[str, float]
    cruise_drive: bool = False
    replaced: Mapping[str, Variable | float] | None = None

    def __call__(self, variable: Variable) -> Variable | float:
        if variable == w.GLIDE_POWER:
            return 0.0
        if self.cruise_drive:
            if variable.name in _SINGLE_ROTOR:
                return _SINGLE_ROTOR[variable.name]
            if variable.name.endswith(":disk_angle"):
                return pi / 2
            variable = of_cruise_drive(variable)
        if self.replaced and variable.name in self.replaced:
            return self.replaced[variable.name]
        return replace(variable, default=self.defaults[variable.name]) if variable.name in self.defaults else variable

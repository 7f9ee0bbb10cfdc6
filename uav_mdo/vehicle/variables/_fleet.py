"""The variables that the multirotor's fleet calibration adds, and the defaults that it changes.

An input named `given_...` replaces the model's own choice when it is above 0.
"""

from dataclasses import replace
from typing import Any

from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable, computed, part_mass

# benchmarks/fleet_fit.py finds these from real vehicles, and a test holds them to it.
FITTED = {
    "data:propeller:reference:drag_coefficient": 0.0326,
    "data:propeller:coaxial_loss": 0.155,
    "data:propeller:wake_share": 0.525,
    "data:airframe:drag_coefficient": 1.17,
    "data:motor:reference:resistance": 0.019,
    "data:avionics:reference:power": 26.7,
    "data:battery:delivered_share": 0.92,
    "data:battery:reference:specific_energy": 264.0,
    "data:battery:reference:hover_power": 1790.0,
    "data:airframe:body_share": 0.086,
    "data:avionics:reference:mass": 1.13,
    "data:avionics:half_mass_at": 2.64,
}


def _positive(name: str, units: str | None, default: float | None, description: str, **ends: Any) -> Variable:
    name = f"data:{name}"
    return Variable(name, units, FITTED[name] if default is None else default, description, above=0, **ends)


def _amount(name: str, units: str | None, default: float | None, description: str, **ends: Any) -> Variable:
    name = f"data:{name}"
    return Variable(name, units, FITTED[name] if default is None else default, description, at_least=0, **ends)


def _result(name: str, units: str | None, default: float, description: str) -> Variable:
    return computed(f"data:{name}", units, default, description)


def _log_ratio(name: str, words: str) -> Variable:
    return Variable(f"data:{name}", None, 0.0, f"{words}, as the logarithm of a ratio")


ENERGY_ERROR = _log_ratio("error:energy", "Error of the model in the energy that this design uses")
DRAG_ERROR = _log_ratio("error:drag", "Error of the model in this design's drag")
DRY_MASS_ERROR = _log_ratio("error:dry_mass", "Error of the model in this design's dry mass")
ENERGY_SCATTER = _log_ratio("scatter:energy", "Energy used on this flight against the vehicle's usual")

PAYLOAD_POWER = _amount("mission:payload_power", "W", 0.0, "Electrical power of the payload")
LANDING_TIME = _amount("mission:landing_time", "s", 60.0, "Time at hover power that an unplanned landing takes")

BASE_MASS = _positive("sizing:base_mass", "kg", 0.25, "Mass added to the payload in the mass ratio")
DISK_LOADING = _positive("sizing:disk_loading", "N/m**2", 100.0, "Weight over the area of all propellers")
ENERGY_RATIO = _positive("sizing:energy_ratio", "W*h/kg", 70.0, "Battery's label energy over the mass assumed")
MAX_MASS = _positive("sizing:max_mass", "kg", 200.0, "Greatest take-off mass allowed")
MAX_SPAN = _positive("airframe:max_span", "m", 10.0, "Greatest span allowed, over the propeller tips")

GIVEN_DIAMETER = _amount("propeller:given_diameter", "m", 0.0, "Propeller diameter; 0 leaves it to the sizing")
GIVEN_PITCH = _amount("propeller:given_pitch", "m", 0.0, "Propeller pitch; 0 takes the best for hover")
BLADE_SIZE = _positive("propeller:reference:size", "m", 0.4, "Diameter at which the reference pitch and drag hold")
PITCH_EXPONENT = _amount("propeller:pitch_exponent", None, 0.2, "Fall of the usual pitch ratio with diameter")
BLADE_DRAG_REF = _positive("propeller:reference:drag_coefficient", None, None, "Mean blade drag at the reference size")
PITCH_REF = _positive("propeller:reference:pitch_ratio", None, 0.4, "Usual pitch ratio at the reference size")
LIFT_SLOPE = _positive("propeller:lift_slope", "1/rad", 5.7, "Slope of a blade's lift coefficient")
INDUCED_FACTOR = _positive("propeller:induced_factor", None, 1.15, "Induced power over that of momentum theory")
EDGEWISE_FACTOR = _amount("propeller:edgewise_factor", None, 4.65, "Growth of profile power with advance ratio squared")
WAKE_SHARE = _amount(
    "propeller:wake_share", None, None, "Share of forward flight's saving in induced power that is lost", at_most=1
)
TIP_LIMIT = _positive("propeller:max_tip_speed", "m/s", 240.0, "Tip speed beyond which no propeller works")
PROPELLER_EXPONENT = _positive("propeller:mass_exponent", None, 2.4, "Exponent of diameter in a propeller's mass")
BLADE_DRAG = _result("propeller:drag_coefficient", None, 0.02938, "Mean drag coefficient of the blades")
PITCH = _result("propeller:pitch", "m", 0.15, "Propeller pitch")
HOVER_LOADING = _result("propeller:disk_loading", "N/m**2", 100.0, "Take-off weight over the area of all propellers")

MATCHED_DIAMETER = _positive("motor:reference:diameter", "m", 0.69, "Propeller that the reference motor is made for")
# At 2.8, motors of every size lose the same share in their windings at the same disk loading.
MATCH_EXPONENT = _positive("motor:torque_exponent", None, 2.8, "Exponent of propeller diameter in a motor's torque")
LEAST_TORQUE_RATIO = _positive("motor:least_torque_ratio", None, 1.3, "Least peak over hover torque of a usual motor")
GIVEN_KV = _amount("motor:given_kv", "rpm/V", 0.0, "Speed constant of the real motor; 0 takes a usual one")
GIVEN_RESISTANCE = _amount("motor:given_resistance", "ohm", 0.0, "Resistance of the real motor; 0 takes a usual one")
GIVEN_IDLE = _amount("motor:given_no_load_current", "A", 0.0, "No-load current of the real motor; 0 takes a usual one")
COPPER_LOSS = _result("motor:copper_loss", "W/(N*m)**2", 15.66, "Motor's winding loss over its torque squared")
MOTOR_POWER = _result("motor:max_power", "W", 400.0, "Greatest electrical power of one motor")
ESC_CURRENT = _result("esc:rated_current", "A", 20.09, "Current rating of one speed controller")

LABEL_ENERGY = computed("data:battery:energy", "W*h", 2680.0, "Energy on the battery's label", above=0)
RESERVE = _amount("battery:reserve", None, 0.2, "Share of the charge that is left on landing", below=1)
HEALTH = _positive("battery:health", None, 1.0, "Capacity over that when new; packs retire at 0.8", at_most=1)
DELIVERED_SHARE = _positive(
    "battery:delivered_share", None, None, "Share of its label that a new pack holds for flight"
)
WARMING = Variable("data:battery:warming", "K", 10.0, "Temperature of the cells less that of the air")
WARM_CELL = _positive("battery:cold:onset", "K", 298.15, "Cell temperature below which energy is lost")
COLD_LINEAR = _amount("battery:cold:linear", "1/K", 0.004, "Share of energy lost for each degree of cold")
COLD_SQUARE = _amount("battery:cold:square", "1/K**2", 0.00012, "Share of energy lost for each degree squared")
CELL_VOLTAGE = _positive("battery:cell:nominal_voltage", "V", 3.7, "Voltage of a resting cell at half charge")
CELL_SWING = _amount("battery:cell:voltage_swing", "V", 0.9, "Fall of a resting cell's voltage from full to empty")
CELL_CUTOFF = _positive("battery:cell:least_voltage", "V", 2.8, "Least voltage of a cell under lasting load")
CELL_RESISTANCE_REF = _amount(
    "battery:reference:resistance", "ohm*A*h", 0.052, "Resistance times capacity of a cell built for energy"
)
POWER_CELL_RATE = _positive(
    "battery:reference:rate", "1/h", 6.0, "Discharge rate in hover beyond which cells are built for less resistance"
)
SPECIFIC_ENERGY_REF = _positive(
    "battery:reference:specific_energy", "W*h/kg", None, "Label energy per mass of a pack that is drained slowly"
)
HOVER_POWER_REF = _positive(
    "battery:reference:hover_power", "W/kg", None, "Hover power for which a pack weighs one kilogram more"
)
MAX_RATE = _positive("battery:max_rate", "1/h", 25.0, "Greatest power of a pack over its label energy")
GIVEN_CELLS = _amount("battery:given_cells", None, 0.0, "Cells in series; 0 takes the usual number for the power")
CELLS = _result("battery:cells", None, 12.0, "Cells in series")
CAPACITY = _result("battery:capacity", "A*h", 20.0, "Capacity of the battery")
C_RATING = _result("battery:c_rating", "1/h", 5.0, "Greatest current of the battery over its capacity")
CELL_RESISTANCE = _result("battery:cell:resistance", "ohm*A*h", 0.05199, "Resistance times capacity of a cell")
FULL_ENERGY = _result("battery:full_energy", "W*h", 460.0, "Energy that the battery holds for flight, with the reserve")
LOADED_VOLTAGE = _result("battery:loaded_voltage", "V", 19.0, "Least voltage of the battery under load")

AVIONICS_POWER_REF = _amount("avionics:reference:power", "W", None, "Power of a large vehicle's avionics")
HALF_POWER_AT = _positive("avionics:half_power_at", "kg", 0.2, "Take-off mass at which avionics draw half that power")
AVIONICS_MASS_REF = _amount("avionics:reference:mass", "kg", None, "Mass of a large vehicle's avionics and housing")
HALF_MASS_AT = _positive("avionics:half_mass_at", "kg", None, "Take-off mass at which avionics have half that mass")
LEAST_AVIONICS = _amount("avionics:least_mass", "kg", 0.03, "Mass that avionics have beyond that, however small")
GIVEN_AVIONICS_POWER = _amount("avionics:given_power", "W", 0.0, "Power of the avionics; 0 takes the usual")
AVIONICS_POWER = _result("avionics:power", "W", 26.5, "Power of the avionics")

CLEARANCE = Variable("data:airframe:clearance", None, 0.1, "Gap between propellers, over their diameter", at_least=0)
LEAST_WALL = _positive("airframe:least_wall", "m", 1e-3, "Thinnest wall of an arm")
LEAST_TUBE = _positive("airframe:least_arm_diameter", "m", 6e-3, "Diameter of the thinnest arm")
BUCKLING_STRESS = _positive(
    "airframe:buckling_stress", "Pa", 2e9, "Stress allowed against an arm's buckling, times its radius over its wall"
)
BODY_SHARE = _amount("airframe:body_share", None, None, "Body mass that carries the load, over take-off mass", below=1)
GEAR_SHARE = _amount("airframe:landing_gear_share", None, 0.03, "Landing gear's mass over take-off mass", below=1)
ARM_DIAMETER = _result("airframe:arm_diameter", "m", 0.02, "Diameter of an arm")
ARM_WALL = _result("airframe:arm_wall", "m", 1e-3, "Wall thickness of an arm")
GEAR_MASS = part_mass("landing_gear", 0.2, "Mass of the landing gear")
DRY_MASS = _result("weight:dry", "kg", 13.39, "Mass without batteries and payload")

RATED_MASS = _amount("weight:rated", "kg", 0.0, "Take-off mass that the parts were chosen for; 0 takes the mass flown")
SPEED = _amount("performance:speed", "m/s", 10.0, "Airspeed at which power, flight time and range are given")
MEASURED_TIME = _amount(
    "performance:measured_hover_time", "s", 0.0, "Hover time measured in this air, down to this reserve; 0 for none"
)
MEASURED_MASS = _amount("performance:measured_mass", "kg", 0.0, "Mass in the hover test; 0 takes the mass flown")
CORRECTION = _result("performance:correction", None, 1.0, "Hover time measured over that predicted")
HOVER_TIME = _result("performance:hover_time", "s", 1200.0, "Hover time, down to the reserve")
HOVER_POWER = _result("performance:hover_power", "W", 500.0, "Power drawn from the battery in hover")
HOVER_THROTTLE = _result("performance:hover_throttle", None, 0.6, "Motor over battery voltage in hover at half charge")
BEST_TIME = _result("performance:best_time", "s", 1300.0, "Longest flight time, down to the reserve")
BEST_TIME_SPEED = _result("performance:best_time_speed", "m/s", 8.0, "Airspeed of the longest flight time")
BEST_RANGE = _result("performance:best_range", "m", 15e3, "Longest range, down to the reserve")
BEST_RANGE_SPEED = _result("performance:best_range_speed", "m/s", 15.0, "Airspeed of the longest range")
POWER_AT_SPEED = _result("performance:power", "W", 480.0, "Power drawn from the battery at the given speed")
TIME_AT_SPEED = _result("performance:flight_time", "s", 1250.0, "Flight time at the given speed")
RANGE_AT_SPEED = _result("performance:range", "m", 12e3, "Range at the given speed")
THROTTLE_AT_SPEED = _result("performance:throttle", None, 0.6, "Motor over battery voltage at the given speed")

ENERGY_MARGIN = _result(
    "margin:energy", None, 0.0, "Share left of the energy above the reserve; below 0, it lands early"
)
LANDING_MARGIN = _result("margin:landing", None, 0.0, "Share left of all energy after a landing; below 0, it crashes")

_CHANGED = [
    replace(m.PAYLOAD, default=2.0, above=-float("inf"), at_least=0),
    replace(m.CRUISE_SPEED, default=15.0),
    replace(m.THRUST_TO_WEIGHT, default=1.8),
    replace(m.MASS_RATIO, default=4.0, description="Take-off mass assumed, over the payload plus the base mass"),
    replace(m.TORQUE_RATIO, default=1.1, description="Motor's torque rating over the greatest need"),
    replace(m.VOLTAGE_RATIO, default=1.05, description="Battery's least voltage over the motor's greatest need"),
    replace(m.ESC_RATIO, default=1.2, description="Speed controller's current rating over the greatest need"),
    replace(m.SPEED_LIMIT, default=50.0),
    replace(m.CHANNEL_MASS, default=0.05),
    # Ranges and logs fit a body that is alike from all sides as well as a flat one, whose drag runs away as it tilts.
    replace(m.TOP_AREA_REF, default=m.FRONT_AREA_REF.default),
    replace(m.MOTOR_MASS_REF, default=0.4),
    replace(m.BODY_RATIO, default=1.0, description="Mass of the arms' joints and mounts, over that of the arms"),
    replace(
        m.SPECIFIC_ENERGY,
        default=0.0,
        above=-float("inf"),
        at_least=0,
        description="Label energy per mass; 0 takes that of real packs drained as fast",
    ),
]
# The parts of a vehicle that flies the default mission, for a flight that is given none.
_SIZED = {
    m.TOP_AREA: 0.1444,
    m.FRONT_AREA: 0.1444,
    m.PITCH_RATIO: 0.3534,
    m.DIAMETER: 0.7435,
    m.PEAK_TORQUE: 2.875,
    m.RATED_TORQUE: 2.368,
    m.FRICTION: 0.03589,
    m.KV: 7.571,
    m.MTOW: 27.16,
    m.EMPTY_MASS: 25.16,
}
RECALIBRATED = {each.name: replace(each, default=default) for each, default in _SIZED.items()} | {
    each.name: replace(each, default=FITTED.get(each.name, each.default))
    for each in (m.COAXIAL_LOSS, m.DRAG_COEFFICIENT, m.RESISTANCE_REF, *_CHANGED)
}

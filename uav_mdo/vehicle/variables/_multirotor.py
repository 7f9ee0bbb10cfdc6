"""The multirotor's variables, but for those of one leg or one regime.

Defaults are the organ transport of Liscouët et al. (2022); computed ones describe the vehicle sized at those defaults.
"""

from math import pi

from uav_mdo.safety import FailureRates
from uav_mdo.vehicle.variables._declaration import Variable, computed, part_mass

GRAVITY = Variable("data:environment:gravity", "m/s**2", 9.80665, "Acceleration of gravity", above=0)
ALTITUDE = Variable("data:environment:altitude", "m", 0.0, "Pressure altitude", at_least=-2000, at_most=11000)
TEMPERATURE = Variable(
    "data:environment:temperature", "K", 288.15, "Air temperature where the vehicle flies", above=170
)
STANDARD_DENSITY = Variable(
    "data:environment:standard_density", "kg/m**3", 1.225, "Air density at sea level and 15 degrees Celsius", above=0
)
DENSITY = computed("data:environment:air_density", "kg/m**3", 1.225, "Air density", above=0)

PAYLOAD = Variable("data:mission:payload", "kg", 20.0, "Payload, with its container", above=0)
RANGE = Variable("data:mission:range", "m", 25e3, "Ground distance of the first cruise leg", at_least=0)
CRUISE_SPEED = Variable("data:mission:cruise_speed", "m/s", 30.0, "Airspeed in cruise", above=0)
CLIMB_SPEED = Variable("data:mission:climb_speed", "m/s", 3.0, "Rate of climb", above=0)
HEADWIND = Variable("data:mission:headwind", "m/s", 0.0, "Wind against the direction of flight, on every leg")
THRUST_TO_WEIGHT = Variable("data:mission:thrust_to_weight", None, 1.6, "Take-off thrust over weight", at_least=1)
ENERGY = computed("data:mission:energy", "W*h", 3933.0, "Energy that the mission draws from the battery")
FLIGHT_TIME = computed("data:mission:flight_time", "s", 1321.0, "Duration of all legs", above=0)
DISTANCE = computed("data:mission:distance", "m", 37500.0, "Ground distance of all cruise legs")
OWN_LEGS = computed(
    "data:mission:own_legs", None, 0.0, "1 if the vehicle is sized for other legs than the default ones"
)

ROTORS = computed("data:layout:rotors", None, 12.0, "Number of rotors", at_least=1)
STACKED = computed("data:layout:coaxial", None, 1.0, "1 if rotors share an arm, else 0", at_least=0, at_most=1)
SIZING_FACTOR = computed(
    "data:layout:sizing_factor", None, 13 / 7, "Greatest thrust of a rotor after a failure, over its share", above=0
)

MASS_RATIO = Variable("data:sizing:mass_ratio", None, 3.7, "Take-off mass assumed, over the payload", above=0)
SPEED_RATIO = Variable(
    "data:sizing:propeller_speed_ratio", None, 0.92, "Propeller speed at take-off, over its limit", above=0, at_most=1
)
TORQUE_RATIO = Variable("data:sizing:torque_ratio", None, 1.6, "Peak motor torque over take-off torque", at_least=1)
KV_RATIO = Variable("data:sizing:kv_ratio", None, 1.0, "Motor speed constant over its first estimate", above=0)
VOLTAGE_RATIO = Variable("data:sizing:voltage_ratio", None, 1.1, "Battery over take-off voltage", at_least=1)
ESC_RATIO = Variable("data:sizing:esc_ratio", None, 1.35, "Speed controller rating over take-off need", at_least=1)
BATTERY_RATIO = Variable("data:sizing:battery_ratio", None, 1.15, "Battery mass over the payload", above=0)

DRAG_COEFFICIENT = Variable("data:airframe:drag_coefficient", None, 0.5, "Drag coefficient of the body", at_least=0)
AREA_MASS = Variable("data:airframe:reference:mass", "kg", 1.4, "Take-off mass of the reference body", above=0)
TOP_AREA_REF = Variable(
    "data:airframe:reference:top_area", "m**2", 0.045, "Reference body's area from above", at_least=0
)
FRONT_AREA_REF = Variable(
    "data:airframe:reference:front_area", "m**2", 0.02, "Reference body's area from ahead", at_least=0
)
BORE_RATIO = Variable(
    "data:airframe:bore_ratio", None, 0.99, "Inner over outer diameter of an arm", at_least=0, below=1
)
ARM_STRESS = Variable("data:airframe:allowable_stress", "Pa", 70e6, "Bending stress allowed in an arm", above=0)
ARM_DENSITY = Variable("data:airframe:arm_density", "kg/m**3", 1700.0, "Density of the arms' material", above=0)
BODY_RATIO = Variable("data:airframe:body_ratio", None, 22.35 / 1.338, "Body mass over arm mass", at_least=0)
TOP_AREA = computed("data:airframe:top_area", "m**2", 0.6338, "Area of the body from above", at_least=0)
FRONT_AREA = computed("data:airframe:front_area", "m**2", 0.2817, "Area of the body from ahead", at_least=0)
ARM_LENGTH = computed("data:airframe:arm_length", "m", 0.6862, "Length of the longest arm", above=0)
SPAN = computed("data:airframe:span", "m", 2.059, "Diameter of the circle that holds all propellers")

PITCH_RATIO = Variable("data:propeller:pitch_ratio", None, 0.4, "Propeller pitch over diameter", above=0)
SPEED_LIMIT = Variable(
    "data:propeller:speed_limit", "m/s", 44.45, "Greatest revolutions a second times diameter", above=0
)
SOLIDITY = Variable("data:propeller:solidity", None, 0.3 / pi, "Blade over disk area", above=0, at_most=1)
EFFICIENCY_FACTOR = Variable(
    "data:propeller:efficiency_factor", None, 1.0, "Propeller efficiency over that of the fits", above=0
)
THRUST_FACTOR = Variable(
    "data:propeller:thrust_factor", None, 1.0, "Thrust over that of the fits, at the same speed and power", above=0
)
COAXIAL_LOSS = Variable(
    "data:propeller:coaxial_loss", None, 0.0, "Share of thrust lost where rotors share an arm", at_least=0, below=1
)
PROPELLER_MASS_REF = Variable(
    "data:propeller:reference:mass", "kg", 0.014999, "Mass of the reference propeller", above=0
)
DIAMETER_REF = Variable(
    "data:propeller:reference:diameter", "m", 0.2794, "Diameter of the reference propeller", above=0
)
DIAMETER = computed("data:propeller:diameter", "m", 0.6862, "Propeller diameter", above=0)

MOTOR_MASS_REF = Variable("data:motor:reference:mass", "kg", 0.575, "Mass of the reference motor", above=0)
PEAK_TORQUE_REF = Variable(
    "data:motor:reference:peak_torque", "N*m", 2.81714286, "Reference motor's peak torque", above=0
)
RATED_TORQUE_REF = Variable(
    "data:motor:reference:rated_torque", "N*m", 2.32, "Reference motor's continuous torque", above=0
)
FRICTION_REF = Variable(
    "data:motor:reference:friction_torque", "N*m", 0.03, "Reference motor's friction torque", at_least=0
)
RESISTANCE_REF = Variable("data:motor:reference:resistance", "ohm", 0.03, "Reference motor's resistance", at_least=0)
KV_REF = Variable("data:motor:reference:kv", "rad/s/V", 33.3333, "Reference motor's speed constant", above=0)
VOLTAGE_AT_A_WATT = Variable(
    "data:motor:voltage_law:scale", "V", 1.84, "Motor voltage estimated for 1 W of power", above=0
)
VOLTAGE_EXPONENT = Variable(
    "data:motor:voltage_law:exponent", None, 0.36, "Exponent of power in the motor's voltage estimate"
)
PEAK_TORQUE = computed("data:motor:peak_torque", "N*m", 6.305, "Motor torque allowed briefly", above=0)
RATED_TORQUE = computed("data:motor:rated_torque", "N*m", 5.192, "Motor torque allowed continuously", above=0)
FRICTION = computed("data:motor:friction_torque", "N*m", 0.05984, "Motor friction torque", at_least=0)
RESISTANCE = computed("data:motor:resistance", "ohm", 0.04871, "Motor winding resistance", at_least=0)
KV = computed("data:motor:kv", "rad/s/V", 14.71, "Motor speed constant", above=0)

ESC_EFFICIENCY = Variable("data:esc:efficiency", None, 0.95, "Efficiency of a speed controller", above=0, at_most=1)
ESC_MASS_REF = Variable("data:esc:reference:mass", "kg", 0.115, "Mass of the reference speed controller", above=0)
ESC_POWER_REF = Variable("data:esc:reference:power", "W", 3108.0, "Reference speed controller's power rating", above=0)
ESC_VOLTAGE_REF = Variable(
    "data:esc:voltage_law:scale", "V", 44.4, "Speed controller's voltage rating at the reference power", above=0
)
ESC_EXPONENT = Variable(
    "data:esc:voltage_law:exponent", None, 1 / 3, "Exponent of power in the speed controller's voltage rating"
)
ESC_OFFSET = Variable("data:esc:voltage_law:offset", "V", 0.0, "Constant term of the speed controller's voltage rating")
ESC_POWER = computed("data:esc:rated_power", "W", 2475.0, "Greatest motor current times battery voltage", above=0)
ESC_VOLTAGE = computed("data:esc:rated_voltage", "V", 41.15, "Greatest voltage of a speed controller", above=0)

WIRE_MASS = Variable(
    "data:wiring:mass_per_length", "kg/m", 0.0, "Mass of a wire for the reference current; 0 leaves it out", at_least=0
)
WIRE_CURRENT = Variable("data:wiring:reference_current", "A", 120.0, "Current of the reference wire", above=0)

SPECIFIC_ENERGY = Variable("data:battery:specific_energy", "W*h/kg", 224.0, "Battery energy per mass", above=0)
SPECIFIC_POWER = Variable("data:battery:specific_power", "W/kg", 2400.0, "Greatest battery power per mass", above=0)
USABLE_SHARE = Variable(
    "data:battery:usable_share", None, 0.8, "Share of the battery's energy that is usable", above=0, at_most=1
)
SPARE_SIZE = Variable(
    "data:battery:spare_size", None, 0.0, "Mass of each redundant battery over that of a needed one", at_least=0
)
ENERGY_FACTOR = Variable(
    "data:battery:energy_factor", None, 1.0, "Energy of the battery flown over that of the battery sized", above=0
)
BATTERY_VOLTAGE = computed("data:battery:voltage", "V", 31.14, "Battery voltage", above=0)
BATTERY_POWER = computed("data:battery:max_power", "W", 55200.0, "Greatest power of the battery", above=0)
USABLE_ENERGY = computed("data:battery:usable_energy", "W*h", 4122.0, "Energy that a flight may draw", above=0)

CHANNEL_MASS = Variable(
    "data:avionics:channel_mass", "kg", 0.0, "Mass of each control channel beyond the first", at_least=0
)
EQUIPMENT = Variable("data:avionics:equipment_mass", "kg", 0.0, "Mass of fixed equipment", at_least=0)

ASSUMED_MASS = computed("data:weight:assumed", "kg", 74.0, "Take-off mass that the parts are sized for", above=0)
PAYLOAD_MASS = part_mass("payload", 20.0, "Mass of the payload")
BATTERY_MASS = part_mass("battery", 23.0, "Mass of the batteries that the mission needs")
SPARES_MASS = part_mass("spare_batteries", 0.0, "Mass of the redundant batteries")
MOTORS_MASS = part_mass("motors", 13.76, "Mass of all motors")
ESCS_MASS = part_mass("escs", 1.099, "Mass of all speed controllers")
PROPELLERS_MASS = part_mass("propellers", 2.667, "Mass of all propellers")
WIRING_MASS = part_mass("wiring", 0.0, "Mass of the motor wires")
ARMS_MASS = part_mass("arms", 0.7514, "Mass of all arms")
BODY_MASS = part_mass("body", 12.55, "Mass of the body")
AVIONICS_MASS = part_mass("avionics", 0.0, "Mass of fixed equipment and redundant control channels")
MTOW = computed("data:weight:MTOW", "kg", 73.83, "Take-off mass", above=0)
EMPTY_MASS = computed("data:weight:empty", "kg", 53.83, "Mass with the battery and without the payload", above=0)
CLOSURE_MARGIN = computed("data:margin:mass_closure", None, 0.0, "Take-off mass assumed over sum of parts, less 1")

AUTHORITY_MARGIN = Variable(
    "data:safety:authority_margin", None, 0.05, "Spare thrust beyond that at which control just holds", at_least=0
)
DERATING = Variable("data:safety:derating", None, 1.0, "Factor on every failure rate", at_least=0)
FAILURE_RATES = {
    item: Variable(f"data:safety:failure_rate:{item}", "1/h", rate, f"Failure rate of one {words}", at_least=0)
    for item, rate in vars(FailureRates()).items()
    for words in ["inertial unit" if item == "imu" else item.replace("_", " ")]
}
MAX_THRUST = computed("data:safety:max_thrust", "N", 114.3, "Greatest static thrust of one rotor")
AUTHORITY = computed("data:safety:control_authority", None, 0.0, "Least control authority index, over the weight")
# A pure number, like a study's pf_per_hour: in SI units it would be per second under a name that says per hour.
LOSS_RATE = computed("data:safety:loss_per_flight_hour", None, 0.0, "Probability of loss by hardware failure per hour")

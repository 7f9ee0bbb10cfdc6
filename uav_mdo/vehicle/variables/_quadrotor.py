"""The quadrotor's variables. Defaults: Bagheri and Bostanabad; computed ones, the vehicle sized at those defaults."""

from uav_mdo.vehicle.variables._declaration import Variable, computed, part_mass

DENSITY = Variable("data:environment:air_density", "kg/m**3", 1.225, "Air density", above=0)
GRAVITY = Variable("data:environment:gravity", "m/s**2", 9.81, "Acceleration of gravity", above=0)

PAYLOAD = Variable("data:mission:payload", "kg", 2.0, "Payload", at_least=0)
RANGE = Variable("data:mission:range", "m", 50e3, "Distance flown in cruise", at_least=0)
SPEED = Variable("data:mission:cruise_speed", "m/s", 45.0, "Cruise speed", above=0)
HOVER_TIME = Variable("data:mission:hover_time", "s", 60.0, "Time spent in hover", at_least=0)
ENERGY = computed("data:mission:energy", "W*h", 311.9, "Energy that the mission takes")

ROTORS = Variable("data:rotor:count", None, 4.0, "Number of rotors", at_least=1)
RADIUS = Variable("data:rotor:radius", "m", 0.18, "Rotor radius", above=0)
ROTOR_SPEED = Variable("data:rotor:speed", "rad/s", 1110.0, "Rotor speed", above=0)
CD0 = Variable("data:rotor:Cd0", None, 0.012, "Profile drag coefficient of the blades", above=0)
SOLIDITY = Variable("data:rotor:solidity", None, 0.13, "Blade area over disk area", above=0, at_most=1)
MERIT = Variable("data:rotor:figure_of_merit", None, 0.75, "Ideal over actual hover power", above=0, at_most=1)
ADVANCE_FACTOR = Variable(
    "data:rotor:advance_factor", None, 4.65, "Growth of profile power with the advance ratio squared", at_least=0
)
MAX_DISK_LOADING = Variable("data:rotor:max_disk_loading", "N/m**2", 250.0, "Greatest disk loading allowed", above=0)
MAX_BLADE_LOADING = Variable("data:rotor:max_blade_loading", None, 0.14, "Greatest blade loading allowed", above=0)
ROTOR_MASS_SQUARE = Variable(
    "data:rotor:mass_per_radius_squared", "kg/m**2", 0.7484, "Quadratic term of one rotor's mass", at_least=0
)
ROTOR_MASS_LINEAR = Variable("data:rotor:mass_per_radius", "kg/m", -0.0403, "Linear term of one rotor's mass")
HOVER_POWER = computed("data:rotor:hover_power", "W", 239.9, "Power of one rotor in hover")
CRUISE_POWER = computed("data:rotor:cruise_power", "W", 239.7, "Power of one rotor in cruise")
DISK_LOADING = computed("data:rotor:disk_loading", "N/m**2", 197.1, "Thrust over disk area")
BLADE_LOADING = computed("data:rotor:blade_loading", None, 0.031, "Thrust coefficient over solidity")

MOTOR_MASS_PER_POWER = Variable("data:motor:mass_per_power", "kg/W", 2.506e-4, "Motor mass per watt", at_least=0)
ESC_MASS_PER_POWER = Variable("data:esc:mass_per_power", "kg/W", 3.594e-4, "Speed controller mass per watt", at_least=0)
BLEND_WIDTH = Variable(
    "settings:propulsion:blend_width",
    None,
    1e-4,
    "Relative width over which installed power passes from hover power to cruise power",
    above=0,
)
INSTALLED_POWER = computed("data:propulsion:installed_power", "W", 959.4, "Power installed for all rotors")

SPECIFIC_ENERGY = Variable("data:battery:specific_energy", "W*h/kg", 158.0, "Battery energy per mass", above=0)
EFFICIENCY = Variable("data:battery:efficiency", None, 0.85, "Share of the energy delivered", above=0, at_most=1)
UNUSED = Variable("data:battery:unused_charge", None, 0.30, "Share of the charge never drawn", at_least=0, below=1)
RESERVE = Variable(
    "data:battery:extra_reserve", None, 0.08, "Share of the charge kept for a worse flight", at_least=0, below=1
)
ENERGY_FACTOR = Variable(
    "data:battery:energy_factor", None, 1.0, "Energy of the battery flown over that of the battery sized", above=0
)
USABLE_ENERGY = computed("data:battery:usable_energy", "W*h", 352.13, "Energy that a flight may draw", at_least=0)

FRAME_BASE = Variable("data:airframe:base_mass", "kg", 0.5, "Mass of a frame that carries nothing", at_least=0)
FRAME_FRACTION = Variable("data:airframe:mass_fraction", None, 0.2, "Frame mass per mass carried", at_least=0)

PAYLOAD_MASS = part_mass("payload", 2.0, "Mass of the payload")
BATTERY_MASS = part_mass("battery", 3.746, "Mass of the battery")
MOTORS_MASS = part_mass("motors", 0.24, "Mass of all motors")
ESCS_MASS = part_mass("escs", 0.345, "Mass of all speed controllers")
ROTORS_MASS = part_mass("rotors", 0.068, "Mass of all rotors")
FRAME_MASS = part_mass("frame", 1.78, "Mass of the frame")
MTOW = computed("data:weight:MTOW", "kg", 8.179, "Take-off mass", above=0)
PARTS_MASS = computed("data:weight:sum_of_parts", "kg", 8.179, "Sum of the parts sized for the take-off mass")
EMPTY_MASS = computed("data:weight:empty", "kg", 6.179, "Mass with the battery and without the payload", above=0)

CLOSURE_MARGIN = computed(
    "data:margin:mass_closure", None, 0.0, "0.01 if the mass loop closes; else take-off mass over sum of parts, less 1"
)
ENERGY_MARGIN = computed("data:margin:energy", "W*h", 0.0, "Usable energy left after the flight")
BLADE_MARGIN = computed("data:margin:blade_loading", None, 0.0, "Blade loading allowed, less that flown")
DISK_MARGIN = computed("data:margin:disk_loading", "N/m**2", 0.0, "Disk loading allowed, less that flown")

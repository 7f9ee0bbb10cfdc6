"""The variables that a wing adds to the multirotor's. Defaults are assumed, unless a description names a source."""

from dataclasses import replace
from math import pi

from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables._declaration import Variable, computed, part_mass

LOADING = Variable("data:wing:loading", "N/m**2", 145.0, "Weight assumed over wing area", above=0)
ASPECT_RATIO = Variable("data:wing:aspect_ratio", None, 7.0, "Span squared over wing area", above=0)
LIMIT_LOAD = Variable("data:wing:limit_load_factor", None, 4.0, "Load factor that the wing is sized for", above=0)
TAPER = Variable("data:wing:taper_ratio", None, 0.7, "Tip chord over root chord", above=0)
THICKNESS = Variable("data:wing:thickness_ratio", None, 0.12, "Thickness of the wing over its chord", above=0)
MAX_LIFT = Variable("data:wing:max_lift_coefficient", None, 1.2, "Lift coefficient of the wing at stall", above=0)
SPAR_STRENGTH = Variable("data:wing:spar_strength", "Pa", 3e8, "Stress at which the spar breaks", above=0)
SPAR_DENSITY = Variable("data:wing:spar_density", "kg/m**3", 1600.0, "Density of the spar's material", above=0)
SAFETY_FACTOR = Variable("data:wing:safety_factor", None, 1.5, "Breaking load over limit load", at_least=1)
AREA = computed("data:wing:area", "m**2", 5.681, "Wing area", above=0)
SPAN = computed("data:wing:span", "m", 6.306, "Wing span", above=0)
CHORD = computed("data:wing:mean_chord", "m", 0.9009, "Wing area over span", above=0)
ROOT_CHORD = computed("data:wing:root_chord", "m", 1.06, "Chord at the wing's root", above=0)
TIP_CHORD = computed("data:wing:tip_chord", "m", 0.7419, "Chord at the wing's tip", above=0)
SPAR_MODULUS = computed("data:wing:spar_modulus", "m**3", 1.102e-5, "Section modulus of the spar", above=0)
STALL_SPEED = computed("data:wing:stall_speed", "m/s", 14.05, "Stall speed in level flight", above=0)
LEAST_SPEED = computed("data:wing:least_speed", "m/s", 16.85, "Least airspeed flown on the wing", above=0)

TAIL_ARM_RATIO = Variable("data:tail:arm_ratio", None, 0.4, "Tail arm over wing span", above=0)
HORIZONTAL_VOLUME = Variable("data:tail:horizontal_volume", None, 0.5, "Horizontal tail volume (Raymer)", above=0)
VERTICAL_VOLUME = Variable("data:tail:vertical_volume", None, 0.04, "Vertical tail volume (Raymer)", above=0)
TAIL_LOAD = Variable("data:tail:load_share", None, 0.1, "Load on the tail boom over the wing's limit load", above=0)
TAIL_ARM = computed("data:tail:arm", "m", 2.522, "Distance from wing to tail", above=0)
HORIZONTAL_AREA = computed("data:tail:horizontal_area", "m**2", 1.014, "Area of the horizontal tail", above=0)
VERTICAL_AREA = computed("data:tail:vertical_area", "m**2", 0.5681, "Area of the vertical tail", above=0)
TAIL_AREA = computed("data:tail:area", "m**2", 1.583, "Area of both tails", above=0)

FINENESS = Variable("data:fuselage:fineness", None, 5.0, "Length of the fuselage over its diameter", above=0)
PACKING_DENSITY = Variable(
    "data:fuselage:packing_density", "kg/m**3", 250.0, "Payload, battery and equipment per fuselage volume", above=0
)
FUSELAGE_DIAMETER = computed("data:fuselage:diameter", "m", 0.3571, "Diameter of the fuselage", above=0)
FUSELAGE_LENGTH = computed("data:fuselage:length", "m", 1.785, "Length of the fuselage", above=0)
FUSELAGE_AREA = computed("data:fuselage:wetted_area", "m**2", 1.594, "Wetted area of the fuselage", above=0)

AREAL_MASS = Variable(
    "data:airframe:areal_mass", "kg/m**2", 1.2, "Mass of skin and ribs per area of wing, tail or fuselage", at_least=0
)
SYSTEMS_SHARE = Variable(
    "data:airframe:systems_share",
    None,
    0.12,
    "Servos, wires and landing gear over the take-off mass (fitted)",
    at_least=0,
    below=1,
)

DRAG_FACTOR = Variable("data:aerodynamics:drag_factor", None, 1.0, "Parasite drag over its estimate", above=0)
STOPPED_AREA = computed(
    "data:aerodynamics:stopped_area", "m**2", 0.08863, "Drag area of stopped rotors, motors and arms", at_least=0
)
LIFT_TO_DRAG = computed("data:aerodynamics:lift_to_drag", None, 11.83, "Lift over drag in cruise")
REYNOLDS = computed("data:aerodynamics:reynolds_number", None, 1.2e6, "Reynolds number of the mean chord in cruise")

AVIONICS_POWER = Variable("data:avionics:power", "W", 15.0, "Power of the avionics and the payload", at_least=0)
LAUNCH_THRUST = Variable(
    "data:cruise_drive:thrust_to_weight", None, 0.4, "Static thrust of the cruise propeller over weight", above=0
)

MAX_STALL_SPEED = Variable("data:mission:max_stall_speed", "m/s", 15.0, "Greatest stall speed allowed", above=0)
STALL_FACTOR = Variable("data:mission:stall_factor", None, 1.2, "Least airspeed over stall speed", at_least=1)
GUST_SPEED = Variable(
    "data:mission:gust_speed", "m/s", 7.62, "Vertical gust (by default the dive gust of Part 23)", at_least=0
)
BANK_ANGLE = Variable("data:mission:bank_angle", "rad", pi / 6, "Bank angle in turns", at_least=0, below=pi / 2)
AIRSPEED_ERROR = Variable("data:mission:airspeed_error", "m/s", 0.0, "Airspeed flown less that intended")
TRANSITION_POWER = computed("data:regime:transition:power", "W", 26e3, "Power drawn from the battery in transition")
TRANSITION_TIME = computed("data:mission:transition_time", "s", 17.19, "Duration of all transitions")
TRANSITION_ENERGY = computed("data:mission:transition_energy", "W*h", 75.28, "Energy of all transitions")
GLIDE_POWER = computed("data:regime:glide:power", "W", 0.0, "Power drawn with the motor off")

GLIDE_HEIGHT = Variable("data:safety:glide_height", "m", 120.0, "Height at which the cruise motor is lost", above=0)
GLIDE_RANGE = computed("data:safety:glide_range", "m", 1445.0, "Glide into the wind after loss of the cruise motor")

HAS_LIFT_ROTORS = computed("data:layout:lift_rotors", None, 1.0, "1 for a lift+cruise, 0 for a fixed wing")

CARRIED_SHARE = Variable(
    "data:fuselage:carried_share", None, 0.5, "Payload, battery and equipment over the mass flown", above=0, below=1
)
CARRIED_MASS = computed("data:fuselage:carried_mass", "kg", 3.5, "Mass of payload, battery and equipment", above=0)
INSTALLED_AVIONICS = computed(
    "data:avionics:installed_mass", "kg", 0.85, "Mass of the usual avionics and the fixed equipment"
)
BRIEF_RATE = Variable(
    "data:battery:reference:brief_rate",
    "1/h",
    2.0,
    "Rate that cells built for energy give in a brief hover",
    at_least=0,
)
TERMINAL_HOVER = Variable(
    "data:performance:terminal_hover", "s", 30.0, "Time on the rotors for take-off and landing together", at_least=0
)
PERFORMANCE_STALL = computed("data:performance:stall_speed", "m/s", 12.5, "Stall speed in level flight")

WING_MASS = part_mass("wing", 8.566, "Mass of the wing")
TAIL_MASS = part_mass("tail", 5.087, "Mass of the tails and their boom")
FUSELAGE_MASS = part_mass("fuselage", 1.913, "Mass of the fuselage")
SYSTEMS_MASS = part_mass("systems", 10.08, "Mass of servos, wires and landing gear")
CRUISE_DRIVE_MASS = part_mass("cruise_drive", 6.019, "Mass of the cruise propeller, motor and speed controller")
DRY_MASS = replace(f.DRY_MASS, default=52.59)

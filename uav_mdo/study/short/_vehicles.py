"""The kinds of vehicle that `size` and `fly` know."""

from uav_mdo.study.short._multirotor import MULTIROTOR
from uav_mdo.study.short._winged import FIXED_WING, LIFT_CRUISE

VEHICLES = {"multirotor": MULTIROTOR, "lift_cruise": LIFT_CRUISE, "fixed_wing": FIXED_WING}

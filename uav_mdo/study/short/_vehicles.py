"""The kinds of vehicle that `size` and `fly` know."""

from uav_mdo.study.short._multirotor import MULTIROTOR

VEHICLES = {"multirotor": MULTIROTOR}

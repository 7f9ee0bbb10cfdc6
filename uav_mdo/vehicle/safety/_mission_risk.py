"""Blade fatigue, and the risk of a mission that can end by fatigue or by an empty battery."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Equations, Values, only_where
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable, computed

SHAPE = Variable("data:rotor:fatigue:shape", None, 8.0, "Weibull shape of a blade's fatigue strength", above=0)
SCALE = Variable(
    "data:rotor:fatigue:scale",
    None,
    5.62341,
    "Weibull scale of that strength, over the greatest blade loading allowed",
    above=0,
)
FATIGUE_PF = computed("data:risk:fatigue", None, 1e-6, "Probability that a blade fails by fatigue in one flight")
ENERGY_PF = Variable(
    "data:risk:energy", None, 1e-3, "Probability that a flight runs out of energy", at_least=0, at_most=1
)
MISSION_PF = computed("data:risk:mission", None, 1e-3, "Probability that a flight fails in either way")


class BladeFatigue(Equations):
    """The probability of a fatigue failure in one flight, by Weibull's law in the blade loading.

    At the defaults, which are those of Bagheri and Bostanabad, it is 1e-6 at the greatest loading allowed.
    """

    def takes(self) -> dict[str, Variable]:
        return {"loading": q.BLADE_LOADING, "allowed": q.MAX_BLADE_LOADING, "shape": SHAPE, "scale": SCALE}

    def gives(self) -> list[Variable]:
        return [FATIGUE_PF]

    def evaluate(self, v: Values) -> list[Any]:
        load = only_where(v.loading.real >= 0, v.loading / v.allowed)
        return [-np.expm1(-((load / v.scale) ** v.shape))]


class MissionRisk(Equations):
    """The probability that a flight runs out of energy or breaks a blade, the two being independent."""

    def takes(self) -> dict[str, Variable]:
        return {"energy": ENERGY_PF, "fatigue": FATIGUE_PF}

    def gives(self) -> list[Variable]:
        return [MISSION_PF]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.energy + v.fatigue - v.energy * v.fatigue]

"""The reference quadrotor in closed form, written apart from the product."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq


@dataclass
class Quadrotor:
    radius: float
    speed: float
    reserve: float
    payload: float = 2.0
    distance: float = 50e3
    drag_cov: float = 0.2

    def __post_init__(self):
        self.area, self.tip = np.pi * self.radius**2, 1110 * self.radius
        self.cruise_power = (
            0.13 * 0.012 / 8 * (1 + 4.65 * (self.speed / self.tip) ** 2) * 1.225 * self.area * self.tip**3
        )
        masses = np.geomspace(0.5, 500, 2000)
        closes = self._parts(masses) < masses
        self.mass = brentq(lambda m: self._parts(m) - m, 0.5, masses[closes.argmax()]) if closes.any() else np.inf

    def _hover_power(self, mass):
        return (mass * 9.81 / 4) ** 1.5 / (0.75 * np.sqrt(2 * 1.225 * self.area))

    def _energies(self, mass):
        return 4 * self._hover_power(mass) * 60, 4 * self.cruise_power * self.distance / self.speed

    def _parts(self, mass):
        battery = sum(self._energies(mass)) / ((0.7 - self.reserve) * 0.85 * 158 * 3600)
        drive = (2.506e-4 + 3.594e-4) * 4 * np.maximum(self._hover_power(mass), self.cruise_power)
        return 0.5 + 1.2 * (self.payload + battery + drive + 4 * (0.7484 * self.radius**2 - 0.0403 * self.radius))

    @property
    def energy_beta(self):
        hover, cruise = self._energies(self.mass)
        usable = 0.7 / (0.7 - self.reserve) * (hover + cruise)
        variance = np.log1p(self.drag_cov**2) + np.log1p(0.12**2)
        return (np.log((usable - hover) / cruise) + variance / 2) / np.sqrt(variance)

    @property
    def blade_beta(self):
        thrust_coefficient = self.mass * 9.81 / 4 / (1.225 * self.area * self.tip**2)
        variance = np.log1p(0.12**2)
        return (np.log(0.13 * 0.14 / thrust_coefficient) - variance / 2) / np.sqrt(variance)

    @property
    def disk_margin(self):
        return 250 - self.mass * 9.81 / 4 / self.area

"""Closes the loop between the take-off mass assumed and the mass of the parts sized for it.

Newton's method would start from the last design and could land on the upper, unphysical root, or on none.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.jacobians.jacobian import Jacobian
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import SizingWarning, add_variables, declare_num_nodes
from uav_mdo.vehicle.variables import _quadrotor as q

_TOLERANCE = 1e-13
_MAX_PASSES = 80
_GRID = 2.0 ** np.linspace(-10, 22, 257)  # kg; fixed, so that a mass taken from it has no derivative
PartsMass = Callable[[np.ndarray], np.ndarray]


@dataclass
class MassSearch:
    """What the solver and the two ends of the loop share: the mass tried, and the parts that it led to."""

    trial: Any = q.MTOW.default
    parts: Any = q.MTOW.default
    closed: Any = True


class AssumedMass(om.ImplicitComponent):
    """The take-off mass (kg): equal to the sum of the parts where the loop closes, and held fixed where it cannot."""

    def initialize(self) -> None:
        declare_num_nodes(self)
        self.search = MassSearch()

    def setup(self) -> None:
        add_variables(self, [q.PARTS_MASS], [q.MTOW])

    def setup_partials(self) -> None:
        diagonal = np.arange(self.options["num_nodes"])
        self.declare_partials(q.MTOW.name, q.MTOW.name, rows=diagonal, cols=diagonal, val=1.0)
        self.declare_partials(q.MTOW.name, q.PARTS_MASS.name, rows=diagonal, cols=diagonal)

    def solve_nonlinear(self, inputs: Vector, outputs: Vector) -> None:
        outputs[q.MTOW.name] = self.search.trial

    def apply_nonlinear(self, inputs: Vector, outputs: Vector, residuals: Vector) -> None:
        wanted = np.where(self.search.closed, inputs[q.PARTS_MASS.name], np.real(self.search.trial))
        residuals[q.MTOW.name] = outputs[q.MTOW.name] - wanted

    def linearize(self, inputs: Vector, outputs: Vector, partials: Jacobian) -> None:
        partials[q.MTOW.name, q.PARTS_MASS.name] = -1.0 * self.search.closed


class MassLoopSolver(om.NonlinearRunOnce):
    """Runs its group at trial masses until each node holds the least mass that closes, or the nearest miss."""

    SOLVER = "NL: MASS"

    def __init__(self, search: MassSearch, nodes: int) -> None:
        super().__init__()
        self._search, self._nodes = search, nodes
        self.supports["gradients"] = False

    def solve(self) -> None:
        search = self._search
        search.closed = True
        mass, closed = _secant(self._parts, np.full(self._nodes, _GRID[0]), np.full(self._nodes, np.inf))
        if not closed.all():
            nearest = _nearest_to_closing(self._parts, self._nodes)
            covers = self._parts(nearest) <= nearest
            if (covers & ~closed).any():  # a discipline that is not convex hid the root from the first search
                ceiling = np.where(covers & ~closed, nearest, np.inf)
                mass, closed = _secant(self._parts, np.full(self._nodes, _GRID[0]), ceiling)
            search.closed = closed if self._nodes > 1 else bool(closed[0])
            mass = np.where(closed, mass, nearest)
            self._parts(mass)
        if np.iscomplexobj(search.parts):
            self._carry_complex_step(mass, closed)
        elif not closed.all():
            node = np.flatnonzero(~closed)[0]
            om.issue_warning(
                f"No take-off mass closes the sizing loop: at best, {mass[node]:.4g} kg needs parts of "
                f"{search.parts[node]:.4g} kg. The outputs describe no real vehicle; see '{q.CLOSURE_MARGIN.name}'.",
                category=SizingWarning,
            )

    def _parts(self, mass: np.ndarray) -> np.ndarray:
        self._search.trial = mass
        super().solve()
        return self._search.parts.real

    def _carry_complex_step(self, mass: np.ndarray, closed: np.ndarray) -> None:
        """The imaginary part of the loop is linear, so two passes solve it exactly."""
        direct = self._search.parts.imag
        self._parts(mass + 1j * direct)
        fed_back = self._search.parts.imag - direct
        gain = np.divide(fed_back, direct, out=np.zeros_like(direct), where=closed & (direct != 0))
        self._parts(mass + 1j * closed * direct / (1 - gain))


def _secant(parts: PartsMass, floor: np.ndarray, ceiling: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest root of parts(m) = m, and where there is one. The group is left at the masses returned.

    The search starts from below. A step that would leave a known bracket bisects it instead.
    """
    last, last_excess = floor, parts(floor) - floor
    mass = np.where(last_excess > 0, floor + last_excess, floor)
    mass = np.where(mass < ceiling, mass, (floor + ceiling) / 2)
    mass = np.where(np.isfinite(mass), mass, floor)
    passes = 0
    while True:
        excess, passes = parts(mass) - mass, passes + 1
        closed = np.abs(excess) <= _TOLERANCE * mass
        if closed.all() or passes == _MAX_PASSES:
            return mass, closed
        floor, ceiling = np.where(excess > 0, mass, floor), np.where(excess < 0, mass, ceiling)
        step = _secant_step(last, last_excess, mass, excess)
        step = np.where((step > floor) & (step < ceiling), step, (floor + ceiling) / 2)
        moving = ~closed & (step < _GRID[-1])
        if not moving.any():
            return mass, closed
        last, last_excess, mass = mass, excess, np.where(moving, step, mass)


def _secant_step(last: np.ndarray, last_excess: np.ndarray, mass: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """The lower root of a + b m^1.5 = m through two trials, or of the straight line through them if that has none.

    Hover power grows as m^1.5, so this curve takes about half as many passes as the line.
    """
    with np.errstate(all="ignore"):
        b = (mass + excess - last - last_excess) / (mass**1.5 - last**1.5)
        a = mass + excess - b * mass**1.5
        curved = 0.75 * a / np.cos(np.arccos(-b * np.sqrt(6.75 * a)) / 3) ** 2
        return np.where(curved > 0, curved, mass - excess * (mass - last) / (excess - last_excess))


def _nearest_to_closing(parts: PartsMass, nodes: int) -> np.ndarray:
    """The mass on the grid with the best ratio to its parts, by bisection on the slope of that ratio."""
    low, high = np.zeros(nodes, dtype=int), np.full(nodes, len(_GRID) - 2)
    while (low < high).any():
        middle = (low + high) // 2
        rising = _GRID[middle + 1] / parts(_GRID[middle + 1]) > _GRID[middle] / parts(_GRID[middle])
        low, high = np.where(rising & (low < high), middle + 1, low), np.where(rising, high, middle)
    return _GRID[low]

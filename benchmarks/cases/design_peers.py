"""Two other ways to solve a design problem, each written with care: plain SORA, and OpenTURNS' FORM inside SLSQP."""

import numpy as np
import openmdao.api as om
import openturns as ot
from scipy.optimize import minimize

from problems.rbdo_benchmarks import Benchmark
from uav_mdo.uncertainty import StandardMap


class SharedRuns:
    """A set-up problem that runs once at a point, for every output, and is differentiated at most once there.

    A point is the design variables, then the other random inputs. The outputs are the objective, then the margins.
    """

    def __init__(self, prob: om.Problem, benchmark: Benchmark) -> None:
        self._prob = prob
        self.inputs = list(dict.fromkeys([*benchmark.design, *benchmark.random]))
        self._outputs = [equation.split()[0] for equation in benchmark.equations]
        self._values: dict[bytes, np.ndarray] = {}
        self._jacobians: dict[bytes, np.ndarray] = {}
        self._at = b""

    @property
    def runs(self) -> int:
        """Distinct points: a return to one, for its derivatives, is not counted."""
        return len(self._values)

    def values(self, point: np.ndarray) -> np.ndarray:
        if point.tobytes() not in self._values:
            self._run(point)
        return self._values[point.tobytes()]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        key = point.tobytes()
        if key not in self._jacobians:
            if key != self._at:
                self._run(point)
            self._jacobians[key] = self._prob.compute_totals(self._outputs, self.inputs, return_format="array")
        return self._jacobians[key]

    def _run(self, point: np.ndarray) -> None:
        for name, value in zip(self.inputs, point, strict=True):
            self._prob.set_val(name, value)
        self._prob.run_model()
        self._at = point.tobytes()
        self._values[self._at] = np.array([self._prob.get_val(name)[0] for name in self._outputs])


def nested_openturns(model: SharedRuns, benchmark: Benchmark, std: float, tolerance: float = 0.1) -> float:
    """The least sum of the design variables, each of which scatters normally, with exact sensitivities of beta.

    Each FORM starts at its limit's last design point. Of the tolerances tried, from 1e-5 to 0.1, the default is the
    fastest on Youn-Choi, where the optimum is still right to 1e-5.
    """
    lower, upper, start = np.array(list(benchmark.design.values()), dtype=float).T

    def margin(row: int) -> ot.Function:
        return ot.PythonFunction(
            start.size,
            1,
            lambda x: model.values(np.array(x))[[row]],
            gradient=lambda x: model.jacobian(np.array(x))[[row]].T,
        )

    margins = [margin(row) for row in range(1, len(benchmark.equations))]
    last_points, known = [start] * len(margins), {}
    solver = ot.AbdoRackwitz()
    for error in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{error}Error")(tolerance)

    def indices(design: np.ndarray) -> np.ndarray:
        """A row for each limit: beta, and its gradient in the design."""
        if design.tobytes() not in known:
            inputs, rows = ot.RandomVector(ot.Normal(design, [std] * design.size)), []
            for number, function in enumerate(margins):
                solver.setStartingPoint(last_points[number])
                form = ot.FORM(solver, ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0))
                form.run()
                found = form.getResult()
                last_points[number] = np.array(found.getPhysicalSpaceDesignPoint())
                u, beta = np.array(found.getStandardSpaceDesignPoint()), found.getGeneralisedReliabilityIndex()
                rows.append([beta, *(-u / beta / std)])
            known[design.tobytes()] = np.array(rows)
        return known[design.tobytes()]

    targets = {"type": "ineq", "fun": lambda d: indices(d)[:, 0] - benchmark.beta, "jac": lambda d: indices(d)[:, 1:]}
    bounds = np.column_stack([lower, upper])
    return minimize(np.sum, start, jac=np.ones_like, method="SLSQP", bounds=bounds, constraints=targets, tol=1e-4).fun


def plain_sora(model: SharedRuns, benchmark: Benchmark, tolerance: float = 1e-4) -> float:
    """The best objective by Du and Chen (2004), with SLSQP for the design step and for the searches on the sphere.

    Each starts where its last ended. The cycles stop once the objective has settled to 1e-4 and no limit is more
    than 1e-3 short in beta. The default `tolerance` is the loosest power of ten that solves all five benchmarks.
    A random design variable's scatter must not depend on its value.
    """
    lower, upper, design = np.array(list(benchmark.design.values()), dtype=float).T
    size, beta, rows = design.size, benchmark.beta, range(1, len(benchmark.equations))
    drawn = [model.inputs.index(name) for name in benchmark.random]
    laws = StandardMap.centred_on(benchmark.random, {name: np.zeros(1) for name in benchmark.random})

    def point(design: np.ndarray, u: np.ndarray) -> np.ndarray:
        """A design variable is shifted by its scatter; another random input takes its value at u."""
        values = np.pad(design, (0, len(model.inputs) - size))
        values[drawn] += laws.to_physical(u)
        return values

    def design_step(start: np.ndarray, held: dict[int, np.ndarray]) -> tuple[np.ndarray, float]:
        def at(row: int, design: np.ndarray) -> np.ndarray:
            # The objective depends on the design alone, so it shares a limit's run unless the design is shifted.
            return point(design, held[row] if row else held[1] if min(drawn) >= size else origin)

        scale = max(1.0, abs(model.values(at(0, start))[0]))
        margins = {
            "type": "ineq",
            "fun": lambda d: [model.values(at(row, d))[row] for row in rows],
            "jac": lambda d: [model.jacobian(at(row, d))[row, :size] for row in rows],
        }
        best = minimize(
            lambda d: model.values(at(0, d))[0] / scale,
            start,
            jac=lambda d: model.jacobian(at(0, d))[0, :size] / scale,
            method="SLSQP",
            bounds=np.column_stack([lower, upper]),
            constraints=margins,
            tol=tolerance,
        )
        return best.x, best.fun * scale

    def search(row: int, design: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, float]:
        """The least margin on the sphere: its place, and its value in units of beta."""

        def slope(u: np.ndarray) -> np.ndarray:
            return laws.gradient_in_u(u, model.jacobian(point(design, u))[row, drawn])

        steepest = slope(start)
        scale = np.linalg.norm(steepest)
        least = minimize(
            lambda u: model.values(point(design, u))[row] / scale,
            start if start.any() else -beta * steepest / scale,
            jac=lambda u: slope(u) / scale,
            method="SLSQP",
            constraints={"type": "eq", "fun": lambda u: u @ u / beta**2 - 1, "jac": lambda u: 2 * u / beta**2},
            tol=tolerance,
        )
        return least.x, least.fun

    origin = np.zeros(len(drawn))
    held, last = dict.fromkeys(rows, origin), np.inf
    for _ in range(50):
        design, objective = design_step(design, held)
        found = {row: search(row, design, held[row]) for row in rows}
        if abs(objective - last) < 1e-4 * abs(objective) and min(spare for _, spare in found.values()) > -1e-3:
            return objective
        held, last = {row: u for row, (u, _) in found.items()}, objective
    raise RuntimeError("plain SORA did not settle")

"""The base of the vehicle components: declared variables, short physics, exact derivatives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import compress
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.jacobians.jacobian import Jacobian
from openmdao.vectors.vector import Vector

from uav_mdo._errors import InputError
from uav_mdo.vehicle.variables._declaration import Variable

_STEP = 1e-30
_MAX_NEWTON_STEPS = 40


class Values:
    """A component's inputs, as attributes by their short names or as `values[variable]` for those from `by_name`."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.__dict__ = values

    def __getitem__(self, variable: Variable) -> Any:
        return self.__dict__[variable.name]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the component takes no input called {name!r}")


def by_name(variables: Iterable[Variable]) -> dict[str, Variable]:
    """For `takes`: inputs that depend on the options, and so have no short name."""
    return {variable.name: variable for variable in variables}


class SizingWarning(om.SolverWarning):
    """The sizing breaks one of its own constraints, so its outputs describe no real vehicle."""


class ImpossibleCombination(InputError, om.AnalysisError):
    """Inputs that are each valid but cannot hold together. An optimiser that steps there may back off."""


def declare_num_nodes(system: System) -> None:
    system.options.declare("num_nodes", default=1, types=int, lower=1, desc="Number of points evaluated at once.")


def add_variables(component: om.ExplicitComponent, inputs: Sequence[Variable], outputs: Sequence[Variable]) -> None:
    """Add declared variables to a component, each of shape (num_nodes,)."""
    nodes = component.options["num_nodes"]
    for variable in inputs:
        component.add_input(
            variable.name, np.full(nodes, float(variable.default)), units=variable.units, desc=variable.description
        )
    for variable in outputs:
        component.add_output(
            variable.name,
            np.full(nodes, float(variable.default)),
            units=variable.units,
            desc=variable.description,
            tags=list(variable.tags),
        )
    component.declarations = (*inputs, *outputs)


class Equations(om.ExplicitComponent):
    """A component given by `takes`, `gives` and `evaluate`.

    `evaluate` must treat each array entry on its own and accept complex numbers: all partial derivatives come from
    one complex step of it. It must also pass NaN on, which is how the outputs' dependencies are found.

    To use the same physics for another part, a group sets `stand_in`. It gives the declaration that replaces each of
    the component's own, or for an input the constant that it is held at.
    """

    stand_in: Callable[[Variable], Variable | float] | None = None

    def initialize(self) -> None:
        declare_num_nodes(self)
        self.options.declare(
            "check_ranges", default=True, types=bool, desc="Raise InputError for an input outside its valid range."
        )

    def takes(self) -> Mapping[str, Variable]:
        """The inputs, by the short names under which `evaluate` receives them."""
        raise NotImplementedError

    def gives(self) -> Sequence[Variable]:
        """The outputs, in the order in which `evaluate` returns them."""
        raise NotImplementedError

    def evaluate(self, v: Values) -> Sequence[Any]:
        raise NotImplementedError

    def check_together(self, v: Values) -> None:
        """Raise ImpossibleCombination for inputs that cannot hold together."""

    def setup(self) -> None:
        stand_in: Callable[[Variable], Any] = self.stand_in or (lambda variable: variable)
        taken = {key: stand_in(variable) for key, variable in self._inputs_taken().items()}
        self._taken = {key: each for key, each in taken.items() if isinstance(each, Variable)}
        self._constants = {key: np.float64(each) for key, each in taken.items() if key not in self._taken}
        self._given: list[Variable] = [stand_in(variable) for variable in self.gives()]
        add_variables(self, list(self._taken.values()), self._given)
        self._checked_rows = np.flatnonzero([not variable.computed for variable in self._taken.values()])
        self._tolerated = np.array([variable.tolerated for variable in self._taken.values()])[self._checked_rows]
        self._last_checked = b""

    def setup_partials(self) -> None:
        defaults = np.array([[variable.default] for variable in self._taken.values()], dtype=float)
        reached = np.isnan(self._one_at_a_time(defaults, np.nan)[:, :, 0])
        names = [variable.name for variable in self._taken.values()]
        self._pairs = [((self._given[i].name, names[j]), (i, j)) for i, j in np.argwhere(reached).tolist()]
        for variable, row in zip(self._given, reached, strict=True):
            if row.any():
                self.declare_partials(variable.name, list(compress(names, row)), diagonal=True)

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        table = inputs.asarray().reshape(len(self._taken), -1)
        if self.options["check_ranges"] and not self.under_approx:
            self._check(table.real)
        if table.shape[1] == 1:  # arithmetic on scalars is several times faster than on arrays of one entry
            outputs.asarray()[:] = self._evaluate(table[:, 0])
            return
        for row, value in zip(outputs.asarray().reshape(len(self._given), -1), self._evaluate(table), strict=True):
            row[:] = value

    def compute_partials(self, inputs: Vector, partials: Jacobian) -> None:
        stepped = self._one_at_a_time(inputs.asarray().real.reshape(len(self._taken), -1), _STEP * 1j)
        slopes = stepped.imag / _STEP
        for key, index in self._pairs:
            partials[key] = slopes[index]

    def _inputs_taken(self) -> dict[str, Variable]:
        return dict(self.takes())

    def _named(self, table: np.ndarray) -> Values:
        return Values(dict(zip(self._taken, table, strict=True), **self._constants))

    def _evaluate(self, table: np.ndarray) -> Sequence[Any]:
        with np.errstate(all="ignore"):  # a node with no answer is NaN, and the others go on
            return self.evaluate(self._named(table))

    def _one_at_a_time(self, table: np.ndarray, step: complex) -> np.ndarray:
        """The outputs with `step` added to each input in turn, indexed by output, stepped input and node."""
        count, nodes = table.shape
        stepped = table[:, None, :] + np.where(np.eye(count, dtype=bool), step, 0.0)[:, :, None]
        results = np.empty((len(self._given), count, nodes), dtype=stepped.dtype)
        for row, value in zip(results, self._evaluate(stepped), strict=True):
            row[:] = value
        return results

    def _check(self, table: np.ndarray) -> None:
        values = table[self._checked_rows]
        fingerprint = values.tobytes()
        if fingerprint == self._last_checked:  # the passes of a solver repeat the same inputs
            return
        valid = (values > self._tolerated[:, :1]) & (values < self._tolerated[:, 1:])
        for row in self._checked_rows[~valid.all(axis=1)]:
            list(self._taken.values())[row].check(table[row])
        self.check_together(self._named(table))
        self._last_checked = fingerprint


def larger(a: Any, b: Any) -> np.ndarray:
    """The maximum, safe for complex step; NaN in either gives NaN."""
    return np.where(np.real(a) >= np.real(b), a, b) + 0 * (a + b)


def smallest(values: Sequence[Any]) -> Any:
    """The minimum, safe for complex step; NaN in any gives NaN."""
    return -reduce(larger, [-value for value in values])


def newton(step_at: Callable[[Any], Any], start: Any) -> Any:
    """Newton's method on each entry, of order 1 in size; NaN where it does not settle. `step_at` gives f / f'."""
    x = start
    for _ in range(_MAX_NEWTON_STEPS):
        step = step_at(x)
        x = x - step
        unsettled = abs(step.real) > 1e-11 * (1 + abs(x.real))
        if not unsettled.any():
            return x
    return only_where(~unsettled, x)


def only_where(valid: Any, value: Any) -> np.ndarray:
    """`value` where it means something and NaN elsewhere, its derivative too."""
    return value * np.where(valid, 1.0, np.nan)

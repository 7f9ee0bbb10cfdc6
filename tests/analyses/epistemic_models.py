"""Small models given by formulas."""

import inspect

import numpy as np
import openmdao.api as om

import uav_mdo as um

STANDARD = um.Normal(mean=0, std=1)


class Formula(om.ExplicitComponent):
    """One output from a vectorised function, whose arguments name the inputs. Its derivatives are differences."""

    def initialize(self):
        self.options.declare("num_nodes", default=1)
        self.options.declare("output")
        self.options.declare("function")

    def setup(self):
        self._names = list(inspect.signature(self.options["function"]).parameters)
        for name in self._names:
            self.add_input(name, np.ones(self.options["num_nodes"]))
        self.add_output(self.options["output"], shape=self.options["num_nodes"])
        diagonal = np.arange(self.options["num_nodes"])
        self.declare_partials("*", "*", rows=diagonal, cols=diagonal)

    def compute(self, inputs, outputs):
        outputs[self.options["output"]] = self.options["function"](*(inputs[name] for name in self._names))

    def compute_partials(self, inputs, partials):
        function, values = self.options["function"], {name: inputs[name] for name in self._names}
        for name in self._names:
            up, down = (function(**{**values, name: values[name] + step}) for step in (1e-6, -1e-6))
            partials[self.options["output"], name] = (up - down) / 2e-6


class Formulas(om.Group):
    def initialize(self):
        self.options.declare("num_nodes", default=1)
        self.options.declare("functions")

    def setup(self):
        for output, function in self.options["functions"].items():
            formula = Formula(output=output, function=function, num_nodes=self.options["num_nodes"])
            self.add_subsystem(f"of_{output}", formula, promotes=["*"])


def model(**functions):
    """A batched group with one component for each output."""
    return Formulas(functions=functions)


def ishigami():
    """The model, its inputs, and its exact first-order and total indices."""
    first_part, second_part, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    variance = first_part + second_part + joint
    first = {"a": first_part / variance, "b": second_part / variance, "c": 0.0}
    total = {"a": (first_part + joint) / variance, "b": second_part / variance, "c": joint / variance}
    function = model(y=lambda a, b, c: np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a))
    return function, {name: um.Uniform(-np.pi, np.pi) for name in "abc"}, first, total


def sized_then_flown():
    """Capacity is sized as twice the load; the flight leaves capacity - load."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("sizing", om.ExecComp("capacity = 2 * load"), promotes=["*"])
    problem.model.add_subsystem("flight", om.ExecComp("left = capacity - load - extra", extra=0.0), promotes=["*"])
    problem.setup()
    return problem

"""Small models for the tests."""

import numpy as np
import openmdao.api as om

import uav_mdo as um


def equations(*lines, **variables):
    return om.ExecComp(list(lines), do_coloring=False, **variables)


def problem_of(system, design=None, objective="f", driver=None, **setup):
    """`design` maps names to (lower, upper, start)."""
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("part", system, promotes=["*"])
    for name, (lower, upper, _) in (design or {}).items():
        prob.model.add_design_var(name, lower=lower, upper=upper)
    if design:
        prob.model.add_objective(objective)
        prob.driver = driver or um.SORADriver()
    prob.setup(**setup)
    for name, (_, _, start) in (design or {}).items():
        prob.set_val(name, start)
    return prob


def solved(prob):
    result = prob.run_driver()
    assert result.success == (prob.driver.solution.status == "optimal")
    return prob.driver.solution


class Function(om.ExplicitComponent):
    """g = function(**inputs) on `num_nodes` points. `runs` is shared by all copies, and lists each run's size."""

    def initialize(self):
        self.options.declare("num_nodes", default=1)
        self.options.declare("function")
        self.options.declare("defaults")
        self.options.declare("gradient", default=None)
        self.options.declare("runs", default=[], recordable=False)

    def setup(self):
        nodes = self.options["num_nodes"]
        for name, value in self.options["defaults"].items():
            self.add_input(name, np.full(nodes, float(value)))
        self.add_output("g", np.zeros(nodes))
        if self.options["gradient"]:
            self.declare_partials("g", "*", rows=np.arange(nodes), cols=np.arange(nodes))

    def compute(self, inputs, outputs):
        self.options["runs"].append(self.options["num_nodes"])
        outputs["g"] = self.options["function"](**dict(inputs.items()))

    def compute_partials(self, inputs, partials):
        if self.options["gradient"]:
            for name, slope in self.options["gradient"](**dict(inputs.items())).items():
                partials["g", name] = slope

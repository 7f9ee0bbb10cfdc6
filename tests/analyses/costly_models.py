"""Small models with a costly and a cheap side, and exact probabilities for them."""

from collections import Counter

import numpy as np
import openmdao.api as om
from scipy.special import ndtr

import uav_mdo as um

RANDOM = um.RandomInputs(
    {"a": um.Normal(mean=4, std=0.6), "b": um.Normal(mean=2, std=0.8), "r": um.Normal(mean=10, std=1)}
)
LIMIT = um.Limit("load", upper="strength")
PF = ndtr(-4 / np.sqrt(2))


class Counted(om.ExplicitComponent):
    """output = sum of the inputs. It counts its runs, and gives up where `breaks` says so."""

    def __init__(self, output, names, runs, breaks=lambda inputs: False, has_partials=True):
        super().__init__()
        self.output, self.names, self.runs, self.breaks, self.has_partials = output, names, runs, breaks, has_partials

    def setup(self):
        for name in self.names:
            self.add_input(name)
        self.add_output(self.output)
        if self.has_partials:
            self.declare_partials("*", "*", val=1.0)

    def compute(self, inputs, outputs):
        self.runs[self.output] += 1
        if self.breaks(inputs):
            raise om.AnalysisError("the mesh is tangled")
        outputs[self.output] = sum(inputs.values())


def group_of(*systems):
    group = om.Group()
    for number, system in enumerate(systems):
        group.add_subsystem(f"part{number}", om.ExecComp(system) if isinstance(system, str) else system, promotes=["*"])
    return group


def two_sides(*more, **options):
    """A set-up problem of load = a + b and strength = r, and the runs of each."""
    runs = Counter()
    problem = om.Problem(group_of(Counted("load", "ab", runs, **options), Counted("strength", "r", runs), *more))
    return problem.setup(), runs


def standard(names):
    return um.RandomInputs({name: um.Normal(mean=0, std=1) for name in names})


def assert_sampled(result, pf):
    """Within three standard errors, and 1 % for the reference."""
    assert result.converged, result
    assert abs(result.pf / pf - 1) <= 3 * result.cov + 0.01, result

"""A model and the scatter that the tests of overload and exceedance share."""

import numpy as np
import openmdao.api as om
from scipy import stats

import uav_mdo as um
from problems.tolerance_coupons import OVERSIZE

LAWS = {
    "uniform": um.Uniform(-OVERSIZE / 2, OVERSIZE / 2),
    "triangular": stats.triang(0.5, -OVERSIZE / 2, OVERSIZE),
    "normal": um.Normal(std=OVERSIZE / 6),
}
COMPLIANCE = 24e3 * (1 / 61.6e3 + 1 / 220e3)  # mm of the two holes' difference for each unit of overload
RANDOM = {"x": um.Normal(std=0.1)}


class TwoLoads(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("fails_above", default=np.inf)

    def setup(self):
        self.add_input("x", 0.0)
        self.add_output("load", shape=2)

    def compute(self, inputs, outputs):
        x = inputs["x"].item()
        if x > self.options["fails_above"]:
            raise om.AnalysisError("no contact found")
        outputs["load"] = [2 * (1 + x), 1 - x]

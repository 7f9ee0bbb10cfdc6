"""A model as users write it is known again in another process, and is not mistaken for a changed one."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import json, sys, threading
import numpy as np, openmdao.api as om, uav_mdo as um
from scipy.interpolate import CubicSpline
from uav_mdo.evaluation.model._local_model import LocalModel

K, X = float(sys.argv[1]), np.linspace(-6, 6, 9)
COUNT, SEEN, IN_A_SET = 0, [], {(K, "a"), (K, "b")}

class Slotted:
    __slots__ = ("strength",)

SLOTTED = Slotted()
SLOTTED.strength = lambda: K
om.ExecComp.register("registered", lambda u: K - u, True)

class Plain(om.ExplicitComponent):
    def setup(self):
        self.add_input("u", 0.0)
        self.add_output("g")
        self.declare_partials("g", "u", val=-1.0)

class Counting(Plain):
    calls = 0

    def setup(self):
        super().setup()
        self.spline, self.lock, self.names, self.runs = CubicSpline(X, K - X), threading.Lock(), {"p", "q", "r"}, 0

    def compute(self, inputs, outputs):
        global COUNT
        COUNT, Counting.calls, self.runs = COUNT + 1, Counting.calls + 1, self.runs + 1
        SEEN.append(inputs["u"].copy())
        outputs["g"] = self.spline(inputs["u"])

class InSet(Plain):
    def compute(self, inputs, outputs):
        outputs["g"] = min(IN_A_SET)[0] - inputs["u"]

class InSlot(Plain):
    def compute(self, inputs, outputs):
        outputs["g"] = SLOTTED.strength() - inputs["u"]

class LateImport(Plain):
    def compute(self, inputs, outputs):
        from tables.steel import strength
        outputs["g"] = strength() - inputs["u"]

def newton():
    group = om.Group()
    parts = [om.ExecComp("left = g + u"), om.BalanceComp("g", lhs_name="left", rhs_val=K)]
    for number, part in enumerate(parts):
        group.add_subsystem(f"part{number}", part, promotes=["*"])
    group.nonlinear_solver, group.linear_solver = om.NewtonSolver(solve_subsystems=False), om.DirectSolver()
    return group

def trained(comp):
    comp.add_input("u", 0.0, training_data=X)
    comp.add_output("g", 0.0, training_data=K - X)
    return comp

models = [
    Counting, InSet, InSlot, LateImport, newton, om.ExecComp("g = k - u + a * b", k=K, a=0.0),
    om.ExecComp("g = registered(u)"), lambda: trained(om.MetaModelStructuredComp(method="akima")),
    lambda: trained(om.MetaModelUnStructuredComp(default_surrogate=om.ResponseSurface())),
]
import tables.steel  # as an earlier run would have
runs, solve = [], LocalModel._guarded
LocalModel._guarded = lambda *arguments: runs.append(1) or solve(*arguments)

def assess(model):
    runs.clear()
    beta = um.assess(model, {"u": um.Normal(mean=0, std=1)}, um.Limit("g", lower=0), "form", store="runs.db").beta
    return beta, len(runs)

print(json.dumps([[assess(model), assess(model)] for model in models]))
"""


def assessed(strength, hash_seed):
    """For each model, the beta and the runs made: of a first analysis, and of a second in the same process."""
    Path("tables").mkdir(exist_ok=True)
    Path("tables/steel.py").write_text("import grades\n\ndef strength():\n    return grades.BEST\n")
    Path("grades.py").write_text(f"BEST = {strength}\n")
    Path("script.py").write_text(SCRIPT)
    command = [sys.executable, "-B", "script.py", str(strength)]
    return json.loads(subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": str(hash_seed)}))


@pytest.mark.slow
def test_models_are_known_again_until_they_change():
    for strength, hash_seed, is_new in [(2, 1, True), (2, 2, False), (3, 2, True)]:
        for number, ((beta, runs), again) in enumerate(assessed(strength, hash_seed)):
            assert (beta, runs > 0, again) == (pytest.approx(strength, abs=1e-4), is_new, [beta, 0]), number

"""A model that logs its runs to files, so that they can be counted across processes."""

import os
import signal
from contextlib import suppress
from pathlib import Path

import numpy as np
import openmdao.api as om

import uav_mdo as um

RANDOM = {"u": um.Normal(mean=0, std=1), "v": um.Normal(mean=0, std=1)}
LIMITS = [um.Limit("g", lower=0, beta=2), um.Limit("h", lower=0, beta=2)]


class Logged(om.ExplicitComponent):
    """The process kills itself in the run whose number is in the environment's DIE_AT, or once if `poison` exists."""

    def initialize(self):
        self.options.declare("folder", recordable=False)
        self.options.declare("bend", default=0.05)

    def setup(self):
        self._log("built")
        for name in "abuv":
            self.add_input(name, 2.0 if name in "ab" else 0.0)
        for name in "fgh":
            self.add_output(name)
        self.declare_partials("f", ["a", "b"], val=1.0)
        self.declare_partials("g", "a", val=1.0)
        self.declare_partials("h", "b", val=1.0)
        self.declare_partials(["g", "h"], ["u", "v"])

    def _log(self, name, text=""):
        with open(Path(self.options["folder"], name), "a") as log:
            log.write(f"{os.getpid()} {text}\n")
            return log.tell()

    def compute(self, inputs, outputs):
        a, b, u, v = (inputs[name][0] for name in "abuv")
        size = self._log("runs", np.array([a, b, u, v]).tobytes().hex())
        if 0 < int(os.environ.get("DIE_AT", 0)) <= size // (len(str(os.getpid())) + 66):
            os.kill(os.getpid(), signal.SIGKILL)
        if size > 20_000:
            with suppress(FileNotFoundError):  # only the worker that removes it dies
                Path(self.options["folder"], "poison").unlink()
                os.kill(os.getpid(), signal.SIGKILL)
        bend = self.options["bend"]
        outputs["f"], outputs["g"], outputs["h"] = a + b, a - u - 0.5 * v - bend * v**2, b - v + 0.3 * u - bend * u**2

    def compute_partials(self, inputs, partials):
        bend = self.options["bend"]
        partials["g", "u"], partials["g", "v"] = -1, -0.5 - 2 * bend * inputs["v"]
        partials["h", "v"], partials["h", "u"] = -1, 0.3 - 2 * bend * inputs["u"]


def lines(folder, name):
    path = Path(folder, name)
    return [line.split(" ") for line in path.read_text().splitlines()] if path.exists() else []


def group(folder, **options):
    model = om.Group()
    model.add_subsystem("part", Logged(folder=str(folder), **options), promotes=["*"])
    return model


def design(folder, **options):
    prob = om.Problem(group(folder), um.SORADriver(random=RANDOM, limits=LIMITS, **options), reports=False)
    prob.model.add_design_var("a", lower=0, upper=9)
    prob.model.add_design_var("b", lower=0, upper=9)
    prob.model.add_objective("f")
    prob.setup()
    prob.run_driver()
    return prob.driver.solution

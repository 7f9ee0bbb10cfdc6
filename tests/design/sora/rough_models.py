"""Plain functions as design problems, with exact derivatives or none, and ways to spoil their values."""

import warnings

import numpy as np
import openmdao.api as om

import uav_mdo as um

STANDARD = um.Normal(mean=0, std=1)


class Plain(om.ExplicitComponent):
    """`function` returns the outputs in order. `wrong` maps (output, input) to a change of that derivative."""

    def __init__(self, function, defaults, outputs, partials="exact", spoil=None, wrong=None):
        super().__init__()
        self.function, self.defaults, self.names = function, defaults, outputs
        self.partials, self.spoil, self.wrong = partials, spoil, wrong or {}

    def setup(self):
        for name, value in self.defaults.items():
            self.add_input(name, float(value))
        for name in self.names:
            self.add_output(name)
        if self.partials:
            self.declare_partials("*", "*", method=self.partials)

    def compute(self, inputs, outputs):
        values = np.array(self.function(**{name: inputs[name][0] for name in self.defaults}), float)
        outputs.asarray()[:] = self.spoil(values, inputs.asarray()) if self.spoil else values

    def compute_partials(self, inputs, partials):
        for name in self.defaults if self.partials == "exact" else ():
            stepped = {other: inputs[other][0] + 1e-30j * (other == name) for other in self.defaults}
            for output, value in zip(self.names, self.function(**stepped), strict=True):
                change = self.wrong.get((output, name), lambda slope, _: slope)
                partials[output, name] = change(1e30 * np.imag(value), inputs)


def designed(function, design, random=None, limits="g", constraints=None, quiet=True, **keywords):
    """`function` gives the objective, the margins and the constraints. `design` maps to (lower, upper, start)."""
    random, constraints, limits = random or {}, constraints or {}, limits.split() if random else []
    defaults = {**dict.fromkeys(random, 1.0), **{name: start for name, (_, _, start) in design.items()}}
    of_model = {name: keywords.pop(name) for name in ("partials", "spoil", "wrong") if name in keywords}
    prob = om.Problem(reports=False)
    prob.model.add_subsystem(
        "part", Plain(function, defaults, ["f", *limits, *constraints], **of_model), promotes=["*"]
    )
    for name, (lower, upper, _) in design.items():
        prob.model.add_design_var(name, lower=lower, upper=upper)
    for name, bounds in constraints.items():
        prob.model.add_constraint(name, **bounds)
    prob.model.add_objective("f")
    targets = [um.Limit(name, lower=0, beta=3) for name in limits]
    prob.driver = um.SORADriver(random=random or None, limits=targets or None, **{"verify": "off", **keywords})
    with warnings.catch_warnings():
        if quiet:
            warnings.simplefilter("ignore", om.DerivativesWarning)
        prob.setup().run_driver()
    return prob.driver.solution


def largest(*values):
    return max(values, key=np.real)


def hashed(level):
    """Noise that is the same at the same inputs."""

    def spoil(values, inputs):
        rng = np.random.default_rng(np.frombuffer(inputs.tobytes(), np.uint32))
        return values + level * np.maximum(1, np.abs(values)) * rng.standard_normal(values.size)

    return spoil


def rounded(digits):
    return lambda values, _: np.array([float(f"{value:.{digits - 1}e}") for value in values])


def iterated(tolerance):
    """A fixed-point iteration from the last run's values, which stops within the tolerance."""
    last = [0.0]

    def spoil(values, _):
        error = 0.6 * (last[0] - values)
        while (np.abs(error) > tolerance * np.maximum(1, np.abs(values))).any():
            error = 0.6 * error
        last[0] = values + error
        return last[0]

    return spoil

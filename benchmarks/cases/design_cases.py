"""Design problems written once, as NumPy expressions, for OpenMDAO and for an independent judge of the truth."""

from dataclasses import dataclass, field

import numpy as np
import openmdao.api as om

import uav_mdo as um

N, LN, G, W, U = "Normal", "LogNormal", "Gumbel", "Weibull", "Uniform"


@dataclass(frozen=True)
class DesignCase:
    """Minimise `objective` with each margin safe above 0. Expressions work on many points at once, in the last axis.

    A law is (name, mean, std) or (name, mean, std, size). Its mean is None where the input is a design variable, and a
    negative std stands for a cov. `optimum` is the true one, as `python benchmarks/cases/design_truth.py` gives it.
    """

    name: str
    objective: str
    margins: list[str]
    design: dict[str, tuple[float, float, float]]  # lower, upper, start
    laws: dict[str, tuple]
    optimum: float
    beta: float = 3.0
    constraints: list[str] = field(default_factory=list)
    terms: dict[str, str] = field(default_factory=dict)
    correlation: dict[tuple[str, str], float] = field(default_factory=dict)
    has_derivatives: bool = True

    def evaluate(self, expressions: list[str], values: dict) -> list:
        names = {**_FUNCTIONS, **values}
        with np.errstate(all="ignore"):
            for name, term in self.terms.items():
                if set(compile(term, name, "eval").co_names) <= names.keys():
                    names[name] = eval(term, names)
            return [eval(expression, names) for expression in expressions]

    def problem(self, **driver_options) -> om.Problem:
        """The model is run point by point."""
        random = um.RandomInputs(
            {name: _law(*law[:3]) for name, law in self.laws.items()}, correlation=self.correlation
        )
        limits = [um.Limit(f"g{k}", lower=0, beta=self.beta) for k in range(len(self.margins))]
        problem = om.Problem(driver=um.SORADriver(random=random, limits=limits, **driver_options), reports=False)
        problem.model.add_subsystem("model", _Model(case=self), promotes=["*"])
        for name, (lower, upper, _) in self.design.items():
            problem.model.add_design_var(name, lower=lower, upper=upper)
        for k in range(len(self.constraints)):
            problem.model.add_constraint(f"c{k}", lower=0)
        problem.model.add_objective("f")
        return problem.setup()


def _law(name: str, mean: float | None, std: float):
    if name == U:
        return um.Uniform(mean - 3**0.5 * std, mean + 3**0.5 * std)
    return getattr(um, name)(mean=mean, **({"std": std} if std > 0 else {"cov": -std}))


_FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "pi")} | {
    "total": lambda x: x.sum(axis=0),
    "larger": lambda a, b: np.where(np.real(a) > np.real(b), a, b),
}


class _Model(om.ExplicitComponent):
    """Derivatives are by complex step, all in one pass."""

    def initialize(self):
        self.options.declare("case", recordable=False)

    def setup(self):
        case = self.options["case"]
        self.sizes = dict.fromkeys(case.design, 1) | {n: (*law, 1)[3] for n, law in case.laws.items()}
        for name, size in self.sizes.items():
            self.add_input(
                name, np.full(size, float(case.design[name][2] if name in case.design else case.laws[name][1]))
            )
        self.formulas = {"f": case.objective}
        self.formulas |= {
            f"{a}{k}": e for a, all_ in (("g", case.margins), ("c", case.constraints)) for k, e in enumerate(all_)
        }
        for name in self.formulas:
            self.add_output(name)
        if case.has_derivatives:  # OpenMDAO's own differences would hide runs from the count
            self.declare_partials("*", "*")

    def _evaluate(self, columns):
        parts = np.split(columns, np.cumsum(list(self.sizes.values()))[:-1])
        values = {name: part if len(part) > 1 else part[0] for name, part in zip(self.sizes, parts, strict=True)}
        return zip(self.formulas, self.options["case"].evaluate(list(self.formulas.values()), values), strict=True)

    def compute(self, inputs, outputs):
        for name, value in self._evaluate(np.concatenate([inputs[name] for name in self.sizes])[:, None]):
            outputs[name] = value

    def compute_partials(self, inputs, partials):
        if self.options["case"].has_derivatives:
            x = np.concatenate([inputs[name] for name in self.sizes])
            for output, value in self._evaluate(x[:, None] + 1e-30j * np.eye(len(x))):
                parts = np.split(np.imag(value) * 1e30, np.cumsum(list(self.sizes.values()))[:-1])
                for name, part in zip(self.sizes, parts, strict=True):
                    partials[output, name] = part


def _hard() -> list[DesignCase]:
    wobble = "1e-5 * sin(1e9 * (s / S + r / 7 + t / 3))"
    return [
        DesignCase(
            "column", "b * h", ["k * pi**2 * E * b * h**3 / (12 * L**2) / 1.4622e6 - 1"],
            {"b": (100, 400, 300), "h": (100, 400, 280)},
            {"k": (LN, 0.6, -0.1), "E": (LN, 1e4, -0.05), "L": (LN, 3000, -0.01)},
            61398.46, constraints=["b - h"],
        ),
        DesignCase(
            "steel column", "B * D + 5 * H", ["(Fs - P / (2 * B * D)) * (1 - P / Eb) - P * F0 / (B * D * H)"],
            {"B": (200, 400, 300), "D": (10, 30, 20), "H": (100, 500, 300)},
            {"B": (LN, None, 3), "D": (LN, None, 2), "H": (LN, None, 5), "P1": (N, 5e5, 5e4), "P2": (G, 6e5, 9e4),
             "P3": (G, 6e5, 9e4), "Fs": (LN, 400, 35), "F0": (N, 30, 10), "E": (W, 2.1e5, 4.2e4)},
            6107, terms={"P": "P1 + P2 + P3", "Eb": "pi**2 * E * B * D * H**2 / (2 * 7500**2)"},
        ),
        DesignCase(
            "sine", "(x1 - 3.7)**2 + (x2 - 4)**2", ["-x1 * sin(4 * x1) - 1.1 * x2 * sin(2 * x2)"],
            {"x1": (0, 3.7, 2.97), "x2": (0, 4, 3.4)}, {"x1": (N, None, 0.1), "x2": (N, None, 0.1)},
            1.3259, beta=2,
        ),
        DesignCase(
            "kink", "a1 + 4 * a2", ["S - larger(La / a1, Lb / a2)"], {"a1": (0.1, 5, 2), "a2": (0.1, 5, 2)},
            {"S": (LN, 250, -0.07), "La": (G, 100, -0.2), "Lb": (N, 150, -0.15)}, 4.640,
        ),
        DesignCase(
            "noisy", "2 * pi * r * t", [f"1 - s / S + {wobble}", f"1 - s * r / (K * t) + {wobble}"],
            {"r": (10, 100, 40), "t": (0.3, 6, 3)},
            {"t": (N, None, -0.03), "M": (G, 1e6, -0.15), "T": (N, 6e5, -0.2), "S": (LN, 300, -0.07),
             "K": (LN, 12000, -0.12)},
            299.6, terms={"s": "sqrt(M**2 + 0.75 * T**2) / (pi * r**2 * t)"}, has_derivatives=False,
        ),
        DesignCase(
            "many inputs", "a + b", ["1 - total(p) / a - total(q**2) / b"], {"a": (10, 200, 80), "b": (10, 200, 80)},
            {"p": (LN, 1, -0.3, 20), "q": (LN, 1, -0.15, 20)}, 93.3,
        ),
        DesignCase(
            "pole", "b * h", ["S - P / (b * h) - 6 * P * e / (b * h**2 * (1 - P / Pe))", "Pe / P - 1"],
            {"b": (10, 100, 60), "h": (10, 100, 50)},
            {"P": (G, 5e4, -0.15), "E": (LN, 7e4, -0.05), "S": (LN, 250, -0.07), "e": (LN, 10, -0.3)},
            2711, constraints=["b - h"], terms={"Pe": "pi**2 * E * b * h**3 / (12 * 2000**2)"},
        ),
        DesignCase(
            "oscillator", "Fs + 100 * zp",
            ["Fs - 3 * ks * sqrt(pi * S0 / (4 * zs * ws**3) * za * zs / (zp * zs * (4 * za**2 + ((wp - ws) / wa)**2)"
             " + za**2 * ms / mp) * (zp * wp**3 + zs * ws**3) * wp / (4 * za * wa**4))"],
            {"Fs": (5, 50, 20), "zp": (0.01, 0.2, 0.05)},
            {"Fs": (LN, None, -0.1), "zp": (LN, None, -0.4), "mp": (LN, 1.5, -0.1), "ms": (LN, 0.01, -0.1),
             "kp": (LN, 1, -0.2), "ks": (LN, 0.01, -0.2), "zs": (LN, 0.02, -0.5), "S0": (LN, 100, -0.1)},
            21.67,
            terms={"wp": "sqrt(kp / mp)", "ws": "sqrt(ks / ms)", "wa": "(wp + ws) / 2", "za": "(zp + zs) / 2"},
        ),
    ]  # fmt: skip


def _standard() -> list[DesignCase]:
    from problems.rbdo_benchmarks import BENCHMARKS

    optima = {
        "Youn-Choi": 6.7291,
        "cantilever": 9.5201,
        "short column": 216.24,
        "speed reducer": 3038.60,
        "highly non-linear": -1.7328,
    }
    cases = []
    for name, each in BENCHMARKS.items():
        objective, *margins = (equation.split("=")[1].strip() for equation in each.equations)
        laws = {
            key: (type(law).__name__, None if law.mean is None else float(law.mean), float(law.std))
            for key, law in each.random.items()
        }
        correlation = dict(each.random.correlation)
        cases.append(
            DesignCase(name, objective, margins, each.design, laws, optima[name], each.beta, correlation=correlation)
        )
    return cases


def _others() -> list[DesignCase]:
    return [
        DesignCase(
            "two-bar truss", "A * length", ["1 - usage * (8 * V + H / x)", "1 - usage * (8 * V - H / x)"],
            {"A": (0.2, 20, 4), "x": (0.1, 1.6, 1)},
            {"A": (N, None, -0.03), "V": (G, 1, -0.15), "H": (N, 1, 0.5), "S": (W, 1, -0.08)},
            2.7169, terms={"length": "sqrt(1 + x**2)", "usage": "0.124 * length / (A * S)"},
        ),
        DesignCase(
            "hover", "m + 0.6 * R**2", ["e * m * eta / (power + Pa) - 0.6"], {"m": (0.1, 4, 1.5), "R": (0.1, 1, 0.3)},
            {"e": (W, 170, -0.06), "eta": (N, 0.55, 0.03), "M": (LN, 3, -0.08), "rho": (N, 1.15, 0.05),
             "Pa": (G, 15, -0.3)},
            1.1030, beta=3.5, terms={"power": "((M + m) * 9.81)**1.5 / sqrt(8 * pi * rho * R**2)"},
        ),
        DesignCase(
            "fatigue", "d**2 + 300 * q", ["log(D) - log(n * (F * (1 + k / q) / d**2)**3 / C)"],
            {"d": (5, 60, 30), "q": (0.1, 5, 1)},
            {"D": (LN, 1, -0.3), "n": (G, 1e6, -0.2), "F": (N, 2e4, -0.1), "k": (LN, 0.5, -0.5),
             "C": (LN, 2e12, -0.4)},
            864.35,
        ),
        DesignCase(
            "clearance", "1 / c + 4 * w**2", ["0.9 - c - total(z**2) / w - 0.1 * y"],
            {"c": (0.05, 0.9, 0.2), "w": (0.05, 3, 1)}, {"z": (N, 0.05, 0.06, 4), "y": (G, 1, -0.3)},
            2.2763, beta=2.5, has_derivatives=False,
        ),
    ]  # fmt: skip


def _everyday() -> list[DesignCase]:
    return [
        DesignCase(
            "tolerance stack", "1 / t + 2 / s + 40 * gap", ["gap - stack", "0.9 - gap - stack"],
            {"t": (0.01, 1, 0.05), "s": (0.01, 1, 0.05), "gap": (0.05, 0.85, 0.4)},
            {"a": (U, 0, 0.577, 6), "b": (U, 0, 0.577, 3)}, 48.514, terms={"stack": "t * total(a) + s * total(b)"},
        ),
        DesignCase(
            "mass budget", "a + 2 * b", ["1 - total(p) / a - total(q) / b"], {"a": (10, 300, 150), "b": (10, 300, 150)},
            {"p": (LN, 1, -0.5, 30), "q": (U, 1, 0.4, 30)}, 205.99,
        ),
        DesignCase(
            "failing runs", "A + 2 * Z", ["1 - P / (A * S) - (M / (Z * S))**1.5"],
            {"A": (0.1, 20, 8), "Z": (0.1, 20, 8)},
            {"P": (N, 500, 100), "M": (N, 400, 120), "S": (LN, 250, -0.1), "A": (LN, None, -0.04)},
            14.433, correlation={("P", "M"): -0.7},
        ),
        DesignCase(
            "pressure vessel", "2 * pi * r * t * (length + 2 * r)",
            ["1 - p * r / (S * w * t)", "pi * r**2 * (length + 4 * r / 3) - 1e6"],
            {"r": (20, 80, 50), "t": (0.2, 5, 2), "length": (50, 400, 150)},
            {"t": (N, None, 0.05), "r": (N, None, 0.5), "p": (G, 4, -0.12), "S": (LN, 300, -0.06),
             "w": (U, 0.85, 0.05)},
            62838,
        ),
        DesignCase(
            "spring", "(n + 2) * D * d**2",
            ["1 - 8 * F * D * wahl / (pi * d**3 * S)", "8 * F * D**3 * n / (Gm * d**4) - 12"],
            {"d": (1, 8, 4), "D": (15, 60, 30), "n": (4, 20, 10)},
            {"d": (N, None, -0.01), "F": (W, 300, -0.12), "S": (N, 800, -0.08), "Gm": (LN, 8e4, -0.03)},
            2726.9, terms={"wahl": "(4 * D - d) / (4 * D - 4 * d) + 0.615 * d / D"},
        ),
        DesignCase(
            "resonance", "k + 8 * c", ["1.6 - F / sqrt((k - m * w**2)**2 + (c * w)**2)"],
            {"k": (1.6, 8, 4), "c": (0.02, 2, 0.3)},
            {"k": (LN, None, -0.05), "c": (LN, None, -0.25), "m": (N, 1, 0.05), "w": (N, 1, 0.07), "F": (G, 1, -0.15)},
            2.4840,
        ),
        DesignCase(
            "three mechanisms", "2 * a + 1.5 * b",
            ["-larger(larger(H * 5 - 4 * a * s1, V * 5 - 4 * b * s2), H * 5 + V * 5 - 4 * a * s1 - 2 * b * s2)"],
            {"a": (0.5, 10, 5), "b": (0.5, 10, 5)},
            {"H": (G, 1, -0.3), "V": (G, 1.5, -0.2), "s1": (LN, 1, -0.1), "s2": (LN, 1, -0.1)},
            13.572,
        ),
        DesignCase(
            "heat sink", "A + 3 * v**2", ["90 - Ta - total(q) * (0.05 + 1 / (h * A * v**0.7))"],
            {"A": (0.5, 30, 10), "v": (0.2, 3, 1)},
            {"q": (LN, 10, -0.4, 15), "Ta": (G, 25, -0.2), "h": (W, 1, -0.12)},
            7.4740, beta=2.5,
        ),
        DesignCase(
            "range", "b + 0.4 * s", ["e * b * 3.6 / (drag * (1 + wind / 18)**2) - 60"],
            {"b": (0.1, 9, 3), "s": (0.2, 6, 2)},
            {"e": (N, 170, -0.05), "cd": (LN, 0.03, -0.2), "M": (N, 5, 0.3), "wind": (W, 3, -0.5)},
            1.2618, terms={"drag": "200 * s * cd + ((M + b + 0.4 * s) * 9.81)**2 / (4000 * s)"}, has_derivatives=False,
        ),
    ]  # fmt: skip


def all_design_cases() -> list[DesignCase]:
    return [*_hard(), *_standard(), *_others(), *_everyday()]


class Beam(om.ExplicitComponent):
    """A cantilever with a height for each element, under a tip load, a spread load and a tip moment."""

    def initialize(self):
        self.options.declare("elements", default=50)

    def setup(self):
        count = self.options["elements"]
        arm = 2.0 * (1 - np.arange(count) / count)
        self.moments = np.column_stack([arm, arm**2 / 2, np.ones(count)])
        self.add_input("height", np.full(count, 0.1))
        for name, value in {"tip": 1e3, "spread": 1e3, "moment": 200.0, "width": 0.04, "strength": 250e6}.items():
            self.add_input(name, value)
        self.add_output("usage", np.ones(count))
        self.add_output("volume")
        self.declare_partials("usage", ["tip", "spread", "moment", "width", "strength"])
        self.declare_partials("usage", "height", rows=np.arange(count), cols=np.arange(count))
        self.declare_partials("volume", "height", val=2.0 * 0.04 / count)

    def _usage(self, inputs):
        per_moment = 6 / (inputs["width"] * inputs["height"] ** 2 * inputs["strength"])
        return per_moment * (self.moments @ np.concatenate([inputs[name] for name in BEAM_LOADS])), per_moment

    def compute(self, inputs, outputs):
        outputs["usage"], outputs["volume"] = self._usage(inputs)[0], 2.0 * 0.04 * inputs["height"].mean()

    def compute_partials(self, inputs, partials):
        usage, per_moment = self._usage(inputs)
        for name, moments in zip(BEAM_LOADS, self.moments.T, strict=True):
            partials["usage", name] = per_moment * moments
        for name, power in {"height": 2, "width": 1, "strength": 1}.items():
            partials["usage", name] = -power * usage / inputs[name]


BEAM_LOADS = ("tip", "spread", "moment")
BEAM_LAWS = {
    "tip": (G, 1e3, -0.2),
    "spread": (LN, 1e3, -0.25),
    "moment": (N, 200.0, -0.2),
    "width": (N, 0.04, -0.02),
    "strength": (LN, 250e6, -0.07),
}


def beam(elements: int = 50, **driver_options) -> om.Problem:
    random = {name: getattr(um, law)(cov=-cov) for name, (law, _, cov) in BEAM_LAWS.items()}
    driver = um.SORADriver(random=random, limits=[um.Limit("usage", upper=1, beta=3)], **driver_options)
    problem = om.Problem(driver=driver, reports=False)
    problem.model.add_subsystem("beam", Beam(elements=elements), promotes=["*"])
    problem.model.add_design_var("height", lower=0.005, upper=0.3)
    problem.model.add_objective("volume")
    return problem.setup()


def beam_element(elements: int, number: int) -> DesignCase:
    """One element alone, for the judge of the truth."""
    arm = 2.0 * (1 - number / elements)
    margin = f"1 - 6 * (tip * {arm} + spread * {arm**2 / 2} + moment) / (width * height**2 * strength)"
    return DesignCase("element", "height", [margin], {"height": (0.005, 0.3, 0.1)}, BEAM_LAWS, np.nan)

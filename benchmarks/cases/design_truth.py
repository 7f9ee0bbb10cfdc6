"""The true pf of a design and the true optimum of a `DesignCase`, from OpenTURNS' laws and SciPy alone.

Run as a script, it prints each case's optimum. A sample is held fixed while the design moves, and the indicator of
failure is smoothed over a hundredth of the margin's scatter, so that SLSQP sees a smooth pf.
"""

import sys
from pathlib import Path

import numpy as np
import openturns as ot
from scipy.optimize import minimize
from scipy.special import logsumexp, ndtr, ndtri
from scipy.stats import qmc

sys.path.insert(0, str(Path(__file__).parents[2]))

from benchmarks.cases.design_cases import DesignCase, all_design_cases

_GRID = np.linspace(-8, 8, 1601)
_CENTRES = 48


def _quantiles(law: str, mean: float, std: float, u: np.ndarray) -> np.ndarray:
    if law == "Normal":
        return mean + std * u
    if law == "LogNormal":
        spread = np.sqrt(np.log1p((std / mean) ** 2))
        return mean * np.exp(spread * u - spread**2 / 2)
    if law == "Uniform":
        return mean + std * np.sqrt(12) * (ndtr(u) - 0.5)
    known = (ot.GumbelMuSigma(mean, std) if law == "Gumbel" else ot.WeibullMinMuSigma(mean, std, 0)).getDistribution()
    return np.interp(u, _GRID, np.ravel(known.computeQuantile(ndtr(_GRID))))


def margins(case: DesignCase, design: dict[str, float], u: np.ndarray, which: int) -> np.ndarray:
    """At points u (inputs, points). Only normal inputs are correlated here."""
    values, rows = dict(design), {}
    for name, law in case.laws.items():
        first = sum(len(part) for part in rows.values())
        rows[name] = u[first : first + (*law, 1)[3]]
    for (first, second), rho in case.correlation.items():
        rows[second] = rho * rows[first] + np.sqrt(1 - rho**2) * rows[second]
    for name, (law, mean, std, *size) in case.laws.items():
        centre = design[name] if mean is None else mean
        values[name] = _quantiles(law, centre, std if std > 0 else -std * centre, rows[name] if size else rows[name][0])
    return np.nan_to_num(case.evaluate([case.margins[which]], values)[0], nan=-1e30)


def weighted_sample(case: DesignCase, design: dict[str, float], which: int, power: int) -> tuple | None:
    """Sobol' points round the failures of a plain sample, and their weights; None if that sample has too few."""
    n, rng = sum((*law, 1)[3] for law in case.laws.values()), np.random.default_rng(which)
    plain = rng.standard_normal((n, 100_000))
    g = margins(case, design, plain, which)
    if np.count_nonzero(g < 0) < 15:
        return None
    failures = plain[:, g < 0]
    centres = failures[:, :_CENTRES] if n <= 10 else np.tile(failures.mean(axis=1, keepdims=True), _CENTRES)
    centres = np.column_stack([centres, np.zeros((n, 4))])
    u = ndtri(qmc.Sobol(n, seed=rng).random_base2(power)).T
    u += centres[:, np.arange(2**power) * centres.shape[1] // 2**power]
    ratios = logsumexp(centres.T @ u - (centres**2).sum(axis=0)[:, None] / 2, axis=0) - np.log(centres.shape[1])
    return u, np.exp(-ratios) / 2**power, np.subtract(*np.quantile(g[g < np.quantile(g, 0.02)], [0.99, 0.1]))


def true_pf(case: DesignCase, design: dict[str, float], which: int, power: int = 17) -> float:
    """To about half a percent; 0 for a pf under 1e-4 or so."""
    sample = weighted_sample(case, design, which, power)
    return 0.0 if sample is None else float(sample[1] @ (margins(case, design, sample[0], which) < 0))


def true_optimum(case: DesignCase, start: dict[str, float]) -> float:
    """The local optimum near `start`. A limit that is slack there is taken to stay so."""
    x0 = np.array([start[name] for name in case.design])
    samples = {k: sample for k in range(len(case.margins)) if (sample := weighted_sample(case, start, k, 16))}
    means = {name: law[1] for name, law in case.laws.items() if law[1] is not None}

    def named(x):
        return dict(zip(case.design, x * x0, strict=True))

    def rows(x):
        pfs = [w @ ndtr(-margins(case, named(x), u, k) / (0.01 * s)) for k, (u, w, s) in samples.items()]
        return [*(-ndtri(np.clip(pfs, 1e-15, 0.99)) - case.beta), *case.evaluate(case.constraints, means | named(x))]

    def objective(x):
        return case.evaluate([case.objective], means | named(x))[0]

    bounds = [
        (max(low / x, 0.8), min(high / x, 1.2)) for (low, high, _), x in zip(case.design.values(), x0, strict=True)
    ]
    size = abs(objective(np.ones(len(x0))))
    best = minimize(
        lambda x: objective(x) / size,
        np.ones(len(x0)),
        method="SLSQP",
        bounds=bounds,
        constraints={"type": "ineq", "fun": rows},
        options={"eps": 1e-4, "ftol": 2e-6, "maxiter": 25},
    )
    assert min(rows(best.x)) > -2e-3, best
    return objective(best.x)


if __name__ == "__main__":
    for each in all_design_cases():
        if not sys.argv[1:] or each.name in sys.argv[1:]:
            problem = each.problem()
            problem.run_driver()
            print(f"{each.name:<28}{true_optimum(each, problem.driver.solution.design):.6g}", flush=True)

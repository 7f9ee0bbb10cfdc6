"""Model runs of the methods for costly models, and the time and memory of comparing 1e6 x 1e6 pairs."""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import openmdao.api as om
from _measure import Scorecard

sys.path.insert(0, str(Path(__file__).parents[1]))

import uav_mdo as um
from benchmarks.cases import costly_sums
from problems import costly_heat, costly_truss
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability.sampling._pairs import Sample, compare_pairs

TRUSS_PF = 1.98e-3
SEEDS = 5


def truss(method: str, seed: int, clearance: float = 0.115, **options) -> um.Estimate:
    random = costly_truss.random_inputs(clearance)
    return um.assess(costly_truss.build, random, costly_truss.LIMIT, method=method, seed=seed, **options)


def heat(seed: int) -> um.Estimate:
    model, options = costly_heat.Conduction(), {"initial_runs": 30}
    return um.assess(model, costly_heat.RANDOM, costly_heat.LIMIT, method="active", seed=seed, options=options)


def separated_truss(seed: int, clearance: float) -> um.Estimate:
    return truss("active", seed, clearance, capacity=["clearance"], options={"initial_runs": 20})


# Each case, its pf, and the added runs that Capasso (2023) reports.
LEARNING = {
    "sum of 40": (lambda seed: costly_sums.assess_sum(40, seed), 1.9814e-3, 32),
    "sum of 100": (lambda seed: costly_sums.assess_sum(100, seed), 1.7349e-3, 72),
    "truss": (lambda seed: truss("active", seed, options={"initial_runs": 30}), TRUSS_PF, 51),
    "heat": (heat, 4.61e-2, 57),
    "truss at 0.105 m, with capacity": (lambda seed: separated_truss(seed, 0.105), 1.76e-2, 23),
}


def pairs(card: Scorecard) -> None:
    rng = np.random.default_rng(0)
    capacities, responses = (Sample(rng.normal(mean, 1, (10**6, 1)), rng.random(10**6)) for mean in (4, 0))
    tracemalloc.start()
    start = time.process_time()
    compare_pairs(capacities, responses, Event((0,)))
    card.show("1e6 x 1e6 pairs, CPU time", time.process_time() - start, "s", at_most=2)
    card.show("1e6 x 1e6 pairs, peak memory", tracemalloc.get_traced_memory()[1] / 1e6, "MB", at_most=500)
    tracemalloc.stop()


def separable(card: Scorecard) -> None:
    results = [truss("separable", seed, capacity=["clearance"]) for seed in range(40)]
    calls = [result.calls for result in results]
    card.show("truss, Monte Carlo runs for a CoV of 5 %", (1 - TRUSS_PF) / TRUSS_PF / 0.05**2)
    card.show("truss, separable, median runs of 40 seeds, search included", np.median(calls), at_most=250)
    card.show("  most runs", max(calls), at_most=250)
    card.show(
        "  root mean square error of pf", np.sqrt(np.mean([(r.pf / TRUSS_PF - 1) ** 2 for r in results])), at_most=0.06
    )
    card.show("  intervals that hold the true pf", sum(r.interval[0] <= TRUSS_PF <= r.interval[1] for r in results))
    problem = om.Problem(costly_truss.build()).setup(derivatives=False)
    case = (problem, costly_truss.random_inputs(), costly_truss.LIMIT, "separable")
    calls = [um.assess(*case, seed, capacity=["clearance"]).calls for seed in range(SEEDS)]
    card.show("  without derivatives, most runs of 5 seeds", max(calls), at_most=250)


def learning(card: Scorecard) -> None:
    for name, (assess, pf, published) in LEARNING.items():
        start = time.process_time()
        results = [assess(seed) for seed in range(SEEDS)]
        added = [result.learning[-1].runs - result.learning[0].runs for result in results]
        errors = [abs(result.pf / pf - 1) if result.converged else np.inf for result in results]
        card.show(f"{name}, median added runs (published: {published})", np.median(added), at_most=2 * published)
        card.show("  fewest", min(added))
        card.show("  most", max(added), at_most=2 * published)
        card.show("  largest error of pf", max(errors), at_most=0.15)
        card.show("  CPU time of one estimate", (time.process_time() - start) / SEEDS, "s")


if __name__ == "__main__":
    card = Scorecard("Costly models")
    for part in (pairs, separable, learning):
        part(card)
    card.finish()

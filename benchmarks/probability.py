"""`auto` on problems whose pf is known, against OpenTURNS' subset sampling in the same run."""

import sys
import time
from pathlib import Path

import numpy as np
import openturns as ot

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks._measure import Scorecard
from benchmarks.cases.probability_cases import Case, all_cases
from uav_mdo.reliability._estimate import estimate

SEEDS = range(5)
PEER_BUDGET = 300_000


def peer(case: Case) -> tuple[float, int] | None:
    """OpenTURNS' pf and calls at 10,000 points a level, or None where it reaches no answer."""
    calls = 0

    def margins(points):
        nonlocal calls
        calls += len(points)
        if calls > PEER_BUDGET:
            raise RuntimeError("the levels make no progress")
        return case.single_margin(np.asarray(points))[:, None]

    ot.RandomGenerator.SetSeed(0)
    function = ot.PythonFunction(case.dimension, 1, func_sample=margins)
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(case.dimension)))
    algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), 0.0))
    algorithm.setConditionalProbability(0.1)
    algorithm.setMaximumOuterSampling(10)
    algorithm.setBlockSize(1000)
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        return None
    return algorithm.getResult().getProbabilityEstimate(), calls


def factor(pf: float, case: Case) -> float:
    return max(pf / case.pf, case.pf / pf) if pf > 0 else np.inf


def runs_of(case: Case, gradients: bool) -> list[tuple[float, bool, int]]:
    runs = []
    for seed in SEEDS:
        margins = case.margins(gradients=gradients)
        result = estimate(margins, case.event, seed=seed)
        runs.append((factor(result.pf, case), result.converged, margins.calls))
    return runs


def own_milliseconds() -> float:
    case = next(case for case in all_cases() if case.name == "lognormal product")
    start = time.process_time()
    for seed in range(20):
        estimate(case.margins(gradients=True), case.event, seed=seed, cov=0.02)
    return (time.process_time() - start) / 20 * 1e3


def main() -> None:
    cases = all_cases()
    peers = [peer(case) for case in cases]
    answered = np.array([each is not None for each in peers])
    peer_calls = np.array([each[1] for each in peers if each])
    card = Scorecard(f"auto on {len(cases)} problems, {len(SEEDS)} seeds each")
    for gradients in (True, False):
        factors, converged, calls = np.array([runs_of(case, gradients) for case in cases]).transpose(2, 0, 1)
        print("  with gradients" if gradients else "  without gradients")
        for case, own, worst, other in zip(cases, calls.mean(axis=1), factors.max(axis=1), peers, strict=True):
            theirs = f"{other[1]:>7} calls, off by {factor(other[0], case):.2f}" if other else "no answer"
            print(f"    {case.name:<34}{case.pf:9.2e}{own:8.0f} calls, off by {worst:.2f} | OpenTURNS {theirs}")
        shares = calls.mean(axis=1)[answered] / peer_calls
        card.show("runs within a factor of 1.2", 100 * np.mean(factors < 1.2), "%", at_least=95)
        card.show("runs converged", 100 * converged.mean(), "%")
        card.show("worst factor while converged", factors[converged > 0].max(), at_most=1.5)
        card.show("calls over OpenTURNS', all problems together", shares @ peer_calls / peer_calls.sum(), at_most=0.5)
        card.show("calls over OpenTURNS', median problem", np.median(shares), at_most=0.5)
        card.show("calls over OpenTURNS', worst problem", shares.max(), at_most=0.5)
    within = sum(each is not None and factor(each[0], case) < 1.2 for each, case in zip(peers, cases, strict=True))
    card.show("OpenTURNS within a factor of 1.2", 100 * within / len(cases), "%")
    card.show("processor time of auto, 2 inputs, CoV 0.02", own_milliseconds(), "ms", at_most=50)
    card.finish()


if __name__ == "__main__":
    main()

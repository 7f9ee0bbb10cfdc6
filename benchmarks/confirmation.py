"""What it costs to confirm a design with the defaults, point by point, and how right the result is.

Usage: python benchmarks/confirmation.py [designs] [ceiling] [arrays] [assess]
"""

import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openmdao.api as om
from scipy.special import ndtr

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks._measure import Scorecard
from benchmarks.cases.design_cases import DesignCase, all_design_cases, beam, beam_element
from benchmarks.cases.design_truth import true_pf
from benchmarks.cases.probability_cases import all_cases
from uav_mdo.reliability import estimate

SEEDS = range(3)
CEILING_SEEDS = range(6)
CEILING_CASES = ("steel column", "sine", "many inputs", "Youn-Choi", "hover")


@dataclass(frozen=True)
class Outcome:
    """`ratios` are the active limits' true pf over their target, and `covered` whether each interval holds it."""

    is_optimal: bool
    calls: int
    declined: bool
    excess: float
    ratios: list[float]
    covered: list[bool]


def outcome(case: DesignCase, **options) -> Outcome:
    problem = case.problem(**options)
    with warnings.catch_warnings(action="ignore", category=om.DerivativesWarning):
        problem.run_driver()
    solution = problem.driver.solution
    limits = list(solution.limits.values())
    active = [(limit, true_pf(case, solution.design, k)) for k, limit in enumerate(limits) if limit.active]
    return Outcome(
        solution.status == "optimal",
        solution.calls,
        any(limit.method == "auto" for limit in limits),
        (solution.objective - case.optimum) / abs(case.optimum),
        [pf / ndtr(-case.beta) for _, pf in active],
        [limit.interval[0] <= pf <= limit.interval[1] for limit, pf in active],
    )


def designs(card: Scorecard, cases: list[DesignCase]) -> None:
    """A case that is declined costs thousands of runs, and is solved for one seed only."""
    by_case = []
    for case in cases:
        own = [outcome(case, seed=SEEDS[0])]
        own += [] if own[0].declined else [outcome(case, seed=seed) for seed in SEEDS[1:]]
        ratios = [ratio for each in own for ratio in each.ratios]
        print(
            f"    {case.name:<20}{np.median([each.calls for each in own]):7.0f} runs, objective "
            f"{100 * max((each.excess for each in own), key=abs):+.2f} %, true pf {min(ratios):.2f} to "
            f"{max(ratios):.2f} of target{', declined' if any(each.declined for each in own) else ''}",
            flush=True,
        )
        by_case.append(own)
    every = [each for own in by_case for each in own]
    medians = [np.median([each.calls for each in own]) for own in by_case]
    card.show(
        f"solves that end optimal, of {len(every)}", 100 * np.mean([e.is_optimal for e in every]), "%", at_least=100
    )
    card.show(f"runs, median of {len(cases)} problems", np.median(medians), at_most=350)
    card.show("runs, most where not declined", max(each.calls for each in every if not each.declined), at_most=1500)
    card.show("objective, worst error", 100 * max(abs(each.excess) for each in every), "%", at_most=0.5)
    card.show("true pf, worst miss of target", 100 * max(abs(r - 1) for e in every for r in e.ratios), "%", at_most=10)
    covered = [holds for each in every for holds in each.covered]
    card.show(f"intervals that cover the truth, of {len(covered)}", 100 * np.mean(covered), "%", at_least=90)


def ceiling(card: Scorecard) -> None:
    cases = [case for case in all_design_cases() if case.name in CEILING_CASES]
    every = [outcome(case, seed=seed, verify_confidence=0.95) for case in cases for seed in CEILING_SEEDS]
    under = [each.is_optimal and max(each.ratios) <= 1 for each in every]
    card.show(
        f"verify_confidence=0.95: optimal and under target, of {len(every)}", 100 * np.mean(under), "%", at_least=93
    )
    card.show("verify_confidence=0.95: median true pf over target", np.median([max(each.ratios) for each in every]))
    card.show("verify_confidence=0.95: median runs", np.median([each.calls for each in every]))


def arrays(card: Scorecard) -> None:
    problem = beam(50)
    problem.run_driver()
    solution = problem.driver.solution
    assert solution.status == "optimal", solution
    heights = solution.design["height"]
    pfs = np.array([true_pf(beam_element(50, k), {"height": heights[k]}, 0) for k in range(0, 50, 7)])
    card.show("beam with a limit on each of 50 elements", solution.calls, "runs", at_most=3000)
    card.show("beam: worst miss of target, of 8 elements", 100 * np.abs(pfs / ndtr(-3) - 1).max(), "%", at_most=10)


def assess(card: Scorecard) -> None:
    cases = all_cases()
    for gradients in (True, False):
        print(f"  frugal on {len(cases)} problems, {'with' if gradients else 'without'} gradients")
        rows = []
        for case in cases:
            for seed in SEEDS if gradients else SEEDS[:1]:
                margins = case.margins(gradients=gradients)
                result = estimate(margins, case.event, method="frugal", seed=seed)
                factor = max(result.pf / case.pf, case.pf / result.pf) if result.pf > 0 else np.inf
                covers = result.interval[0] <= case.pf <= result.interval[1]
                rows.append((margins.calls, factor, result.method == "frugal", covers))
                if factor > 1.2 or (result.method != "frugal" and not seed):
                    print(
                        f"    {case.name:<34}{margins.calls:7} runs by {result.method}, off by {factor:.2f}", flush=True
                    )
        calls, factors, by_lines, covered = np.array(rows).T
        card.show("runs, median", np.median(calls), at_most=250)
        card.show("within a factor of 1.2", 100 * np.mean(factors < 1.2), "%", at_least=90)
        card.show("declined", 100 * (1 - by_lines.mean()), "%")
        card.show("where not declined: median runs", np.median(calls[by_lines > 0]))
        card.show("where not declined: worst factor", factors[by_lines > 0].max())
        card.show("where not declined: intervals that cover the truth", 100 * covered[by_lines > 0].mean(), "%")


def main() -> None:
    parts = {
        "designs": lambda card: designs(card, all_design_cases()),
        "ceiling": ceiling,
        "arrays": arrays,
        "assess": assess,
    }
    card = Scorecard("Confirming a design")
    for name in sys.argv[1:] or parts:
        print(f"  {name}")
        parts[name](card)
    card.finish()


if __name__ == "__main__":
    main()

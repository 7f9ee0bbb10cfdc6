"""A whole solve, from the first design step to the verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from uav_mdo.design._solution import Cycle, Prices, Solution, Status
from uav_mdo.design.sora._check import TargetCheck, unsampled_check, with_searched_index
from uav_mdo.design.sora._correction import Corrector
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._estimates import estimates
from uav_mdo.design.sora._loop import Loop, NoDesignRunsError
from uav_mdo.design.sora._numerics import Numerics
from uav_mdo.design.sora._prices import prices
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.design.sora._verdict import Evidence, verdict, why_nothing_runs
from uav_mdo.design.sora._verification import Sampling, Verifier

_CORRECTIONS = 8


@dataclass(frozen=True)
class Settings:
    verify: str
    seed: int
    max_cycles: int
    sampling: Sampling
    on_cycle: Callable[[Cycle], None]
    on_sampling: Callable[[str, str, int, float | None], None]
    reviews: Sequence[Callable[[Evidence], None]] = ()  # each may add doubts and remarks before the verdict
    numerics: Numerics = field(default_factory=Numerics)


def solve(model: DesignModel, targets: list[Target], settings: Settings) -> Solution:
    model.override(settings.numerics.noise, settings.numerics.difference_step)
    loop = Loop(model, targets, settings.max_cycles, settings.on_cycle)
    loop.tolerance = settings.numerics.tolerance or loop.tolerance
    status: Status
    try:
        settled, checks = _cycle_and_verify(loop, settings)
    except NoDesignRunsError:
        if model.law_error is not None:
            raise model.law_error from None
        status, message = "infeasible", why_nothing_runs(loop)
        objective, limits, found_prices = np.nan, {}, Prices()
    else:
        evidence = Evidence(loop, settled, checks, settings.verify)
        for review in settings.reviews:
            review(evidence)
        status, message = verdict(evidence)
        objective, limits = model.sign * loop.step.at.objective, estimates(checks, has_targets=loop.is_random)
        found_prices = prices(loop) if settled and loop.step.status == "optimal" else Prices()
    model.leave_at(loop.design)
    return Solution(
        status=status,
        message=message,
        objective=objective,
        design=model.named(loop.design),
        limits=limits,
        prices=found_prices,
        cycles=len(loop.history),
        calls=model.calls,
        history=tuple(loop.history),
        deterministic=loop.deterministic,
    )


def _cycle_and_verify(loop: Loop, settings: Settings) -> tuple[bool, list[TargetCheck]]:
    """Whether the cycles settled, and what is known of each target at the last design."""
    verifier = Verifier(loop, settings.seed, settings.sampling, settings.on_sampling)  # it times the cycles' runs
    needs_cycles, settled = loop.first_optimum()
    corrector = Corrector(loop, settings.sampling.cov)
    corrections = _CORRECTIONS if settings.verify == "correct" and needs_cycles else 0
    while True:
        if settings.verify == "off" or not settled:
            checks = [unsampled_check(loop, target) for target in loop.targets]
            # How far an infeasible design falls short is its whole answer, so that is worth a search.
            return settled, list(map(with_searched_index, checks)) if loop.step.status == "infeasible" else checks
        checks = verifier.check_all(will_correct=corrections > 0)
        if not corrections or not corrector.correct(checks):
            return True, verifier.with_form(checks)
        corrections -= 1
        settled = loop.converge()

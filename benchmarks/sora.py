"""SORA's model runs on five standard problems, their growth with size, and its time, each against a peer."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openmdao.api as om
from _measure import Scorecard

import uav_mdo as um

sys.path.insert(0, str(Path(__file__).parent.parent))
from benchmarks.cases.design_peers import SharedRuns, nested_openturns, plain_sora
from problems import quadrotor_sora
from problems.rbdo_benchmarks import BENCHMARKS, build

YOUN_CHOI = BENCHMARKS["Youn-Choi"]


def solve(prob: om.Problem) -> um.Solution:
    prob.run_driver()
    assert prob.driver.solution.status == "optimal", prob.driver.solution
    return prob.driver.solution


def set_up(prob: om.Problem) -> om.Problem:
    prob.final_setup()
    return prob


def youn_choi() -> om.Problem:
    return set_up(build(YOUN_CHOI, verify="off"))


class Members(om.ExplicitComponent):
    """Members, each of its own area, that carry different mixes of the same random loads."""

    def initialize(self) -> None:
        self.options.declare("loads")
        self.options.declare("members")

    def setup(self) -> None:
        loads, members = self.options["loads"], self.options["members"]
        self.shares = np.random.default_rng(0).dirichlet(np.ones(loads), members)
        self.add_input("load", np.ones(loads))
        self.add_input("area", np.full(members, 2.0))
        self.add_output("stress", np.ones(members))
        self.add_output("mass")
        self.declare_partials("stress", "load")
        self.declare_partials("stress", "area", rows=np.arange(members), cols=np.arange(members))
        self.declare_partials("mass", "area", val=1.0)

    def compute(self, inputs, outputs) -> None:
        outputs["stress"] = self.shares @ inputs["load"] ** 2 / inputs["area"]
        outputs["mass"] = inputs["area"].sum()

    def compute_partials(self, inputs, partials) -> None:
        partials["stress", "load"] = 2 * self.shares * inputs["load"] / inputs["area"][:, None]
        partials["stress", "area"] = -(self.shares @ inputs["load"] ** 2) / inputs["area"] ** 2


def members(loads: int, count: int) -> om.Problem:
    limit = um.Limit("stress", upper=1, beta=3)
    driver = um.SORADriver(random={"load": um.LogNormal(cov=0.1)}, limits=[limit], verify="off")
    prob = om.Problem(driver=driver)
    prob.model.add_subsystem("members", Members(loads=loads, members=count), promotes=["*"])
    prob.model.add_design_var("area", lower=0.1, upper=10)
    prob.model.add_objective("mass")
    prob.setup()
    return prob


def processor_seconds(make: Callable[[], om.Problem], *works: Callable, repeats: int = 7) -> np.ndarray:
    """The least time of each piece of work on a fresh problem, set-up left out. They take turns."""
    times = np.empty((repeats, len(works)))
    for repeat, number in np.ndindex(times.shape):
        prob, start = make(), time.process_time()
        works[number](prob)
        times[repeat, number] = time.process_time() - start
    return times.min(axis=0)


def compare_runs(card: Scorecard) -> None:
    ours, theirs = 0, 0
    for name, benchmark in BENCHMARKS.items():
        solution, peer = solve(build(benchmark, verify="off")), SharedRuns(set_up(build(benchmark)), benchmark)
        assert abs(plain_sora(peer, benchmark) / solution.objective - 1) < 1e-4, name
        card.show(f"{name}, verify off, against plain SORA", solution.calls, "runs", at_most=peer.runs)
        ours, theirs = ours + solution.calls, theirs + peer.runs
    card.show(f"all five ({ours}), over plain SORA's ({theirs})", ours / theirs, at_most=0.7)


def compare_times(card: Scorecard) -> None:
    def nested(prob: om.Problem) -> int:
        peer = SharedRuns(prob, YOUN_CHOI)
        assert abs(nested_openturns(peer, YOUN_CHOI, std=0.3) / 6.72566 - 1) < 1e-4
        return peer.runs

    runs = solve(youn_choi()).calls

    def model_alone(prob: om.Problem) -> None:
        peer = SharedRuns(prob, YOUN_CHOI)
        for point in np.linspace([3, 3], [4, 4], runs):
            peer.jacobian(point)

    ours, theirs, least = processor_seconds(youn_choi, solve, nested, model_alone)
    card.show("Youn-Choi solve, processor time", 1e3 * ours, "ms")
    card.show("OpenTURNS' FORM nested in SLSQP", nested(youn_choi()), "runs")
    card.show("its processor time over ours", theirs / ours, "times", at_least=10)
    card.show(f"its processor time over that of {runs} bare runs with derivatives", theirs / least, "times")


def main() -> None:
    card = Scorecard("SORA")
    compare_runs(card)
    compare_times(card)
    [quadrotor] = processor_seconds(lambda: quadrotor_sora.build(um.SORADriver()), solve, repeats=3)
    card.show("quadrotor solve, sampling included, processor time", quadrotor, "s", at_most=0.5)

    few, many = (solve(members(loads, 3)).calls for loads in (10, 100))
    card.show(f"runs with 100 random inputs ({many}) over those with 10 ({few})", many / few, at_most=2)
    largest = members(1000, 100)
    [seconds] = processor_seconds(lambda: largest, solve, repeats=1)
    card.show("1,000 random inputs and 100 limits, processor time", seconds, "s")
    card.show("1,000 random inputs and 100 limits", largest.driver.solution.calls, "runs")
    card.finish()


if __name__ == "__main__":
    main()

"""The check of a design: its method, its options, and corrections that end at the true optimum."""

import logging
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from benchmarks.cases.design_cases import all_design_cases
from benchmarks.cases.design_truth import true_pf
from tests.cli.shell import refusal, results_of, write_study

CASES = {case.name: case for case in all_design_cases()}
STANDARD = um.Normal(mean=0, std=1)


def solved(problem):
    problem.run_driver()
    return problem.driver.solution


def bar_model(stress, entries=1, start=4.0):
    group, shape = om.Group(), np.ones(entries)
    values = {"k": np.linspace(1, 2, entries)} if "k " in stress else {}
    comp = om.ExecComp(
        [f"stress = {stress}", "mass = sum(area)"], stress=shape, area=start * shape, do_coloring=False, **values
    )
    group.add_subsystem("bar", comp, promotes=["*"])
    group.add_design_var("area", lower=0.1, upper=10)
    group.add_objective("mass")
    return group


def bar(stress="(100 + 10 * u + v**2) / area", entries=1, start=4.0, **options):
    driver = um.SORADriver(
        random={"u": STANDARD, "v": STANDARD}, limits=[um.Limit("stress", upper=50, beta=3)], **options
    )
    return om.Problem(bar_model(stress, entries, start), driver=driver, reports=False).setup()


def pf_of_bar(area):
    v, weights = np.polynomial.hermite_e.hermegauss(60)
    return weights @ ndtr(-(50 * area - 100 - v**2) / 10) / weights.sum()


def test_the_default_confirms_in_few_runs_and_says_what_it_rests_on(caplog):
    with caplog.at_level(logging.INFO, logger="uav_mdo"):
        solution = solved(bar())
    assert (solution.status, solution.limits["stress"].method) == ("optimal", "frugal")
    assert solution.calls < 150
    assert pf_of_bar(solution.design["area"]) == pytest.approx(ndtr(-3), rel=0.04)
    assert "regions found; verify_method='auto'" in solution.message
    assert "Checking the design by 'frugal': about 40 runs, or " in caplog.text


@pytest.mark.slow
def test_a_model_that_takes_batches_gets_the_thorough_check():
    from problems import quadrotor_sora

    assert {limit.method for limit in solved(quadrotor_sora.build(um.SORADriver())).limits.values()} <= {"auto", "form"}


@pytest.mark.parametrize("name", ["sine", "kink"])
def test_corrections_end_at_the_true_optimum(name):
    """Moving the index alone leaves sine 1 % off, and holding both branches at one index leaves kink as far."""
    case = CASES[name]
    solution = solved(case.problem())
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(case.optimum, rel=5e-3)
    assert true_pf(case, solution.design, 0, 14) == pytest.approx(ndtr(-case.beta), rel=0.1)


@pytest.mark.parametrize("method", ["frugal", pytest.param("auto", marks=pytest.mark.slow)])
def test_with_a_confidence_the_target_is_a_ceiling(method):
    solution = solved(bar(verify_confidence=0.95, verify_method=method))
    assert solution.status == "optimal"
    assert "95 % confidence" in solution.message
    assert 0.85 * ndtr(-3) < pf_of_bar(solution.design["area"]) < ndtr(-3)


def test_a_loose_cov_does_not_lower_a_ceiling_that_was_checked_finely():
    solution = solved(bar(verify_confidence=0.95, verify_cov=0.2))
    assert solution.calls < 200
    assert 0.85 * ndtr(-3) < pf_of_bar(solution.design["area"]) < ndtr(-3)


def test_a_design_on_its_target_does_not_meet_a_ceiling():
    solution = solved(bar("(100 + 10 * u + v) / area", verify="check", verify_confidence=0.95))
    assert solution.status == "unverified"
    assert "at 95 % confidence, against the target" in solution.message


def test_verify_cov_sets_the_precision():
    estimate = solved(bar(verify="check", verify_cov=0.008)).limits["stress"]
    assert estimate.cov <= 0.008
    assert estimate.pf == pytest.approx(pf_of_bar(2.6), rel=0.024)


@pytest.mark.parametrize(
    "options",
    [
        {"verify_cov": 2},
        {"verify_cov": "fine"},
        {"verify_confidence": 95},
        {"verify_confidence": 0.05},
        {"verify_confidence": 0.9, "verify": "off"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(um.InputError, match=next(iter(options))):
        solved(bar(**options))


def test_a_spent_budget_names_the_cheaper_way():
    solution = solved(bar(verify="check", verify_method="auto", verify_max_calls=200))
    assert solution.status == "unverified"
    assert "raise verify_max_calls or verify_cov, or use verify_method='frugal'" in solution.message


def test_a_spent_budget_does_not_advise_the_method_that_declined():
    stepped = "(100 + 10 * u + 30 * maximum(0, minimum(1, 1e3 * (v - 2)))) / area"
    solution = solved(bar(stepped, verify="check", verify_max_calls=200))
    assert "raise verify_max_calls" in solution.message
    assert "'frugal' declined" in solution.message
    assert "use verify_method='frugal'" not in solution.message


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DerivativesWarning")
def test_a_ring_is_carried_from_check_to_check():
    case = CASES["clearance"]
    solution = solved(case.problem(seed=1))
    assert (solution.status, solution.limits["g0"].method) == ("optimal", "frugal")
    assert solution.calls < 1500
    assert true_pf(case, solution.design, 0, 14) == pytest.approx(ndtr(-case.beta), rel=0.1)


@pytest.mark.parametrize("method", ["frugal", pytest.param("auto", marks=pytest.mark.slow)])
def test_the_entries_of_an_array_share_their_runs(method):
    stress = "k * (100 + 10 * u + v) / area"
    one, many = (solved(bar(stress, entries, verify_method=method)) for entries in (1, 12))
    assert many.status == "optimal"
    assert [entry.pf for entry in many.limits["stress"].entries] == pytest.approx([ndtr(-3)] * 12, rel=0.08)
    assert many.limits["stress"].calls < 1.6 * one.limits["stress"].calls


@pytest.mark.parametrize("start", [1.0, 8.0])
def test_a_limit_with_no_slope_is_sampled(start):
    solution = solved(bar("(100 + 50 * maximum(0, u - 1.6) + 0 * v) / area", start=start))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(3.4, rel=2e-3)


def test_workers_change_nothing():
    stress = "(100 + 10 * u + v**2) / area"
    with ThreadPoolExecutor(2) as threads:
        shared = solved(bar(stress, executor=threads, model=lambda: bar_model(stress)))
    alone = solved(bar(stress))
    assert (shared.objective, shared.limits["stress"].pf) == (alone.objective, alone.limits["stress"].pf)
    assert shared.limits["stress"].calls == alone.limits["stress"].calls


def test_assess_shares_lines_among_entries_and_sides():
    model = om.ExecComp("y = k * (u + 0.1 * v)", y=np.ones(8), k=np.linspace(1, 1.1, 8), do_coloring=False)
    found = um.assess(model, {"u": STANDARD, "v": STANDARD}, um.Limit("y", lower=-3.5, upper=3), method="frugal")
    spread = np.linspace(1, 1.1, 8) * np.hypot(1, 0.1)
    assert [entry.pf for entry in found.entries] == pytest.approx(ndtr(-3 / spread) + ndtr(-3.5 / spread), rel=0.03)
    assert found.calls < 100


@pytest.mark.slow
def test_active_names_a_pole():
    model = om.ExecComp("margin = 4 - 1 / (1 - (u + v) / 5)")
    found = um.assess(model, {"u": STANDARD, "v": STANDARD}, um.Limit("margin", lower=0), method="active")
    exact = ndtr(-3.75 / 2**0.5) - ndtr(-5 / 2**0.5)
    assert found.calls < 100
    assert found.pf == pytest.approx(exact, rel=0.15) if found.converged else "pole" in found.reason


@pytest.mark.slow
def test_a_study_passes_the_options_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = write_study(replace={"verify: off": "verify_confidence: 0.95"})
    limit = results_of(study, "--set=verify_cov=0.01")["limits"]["demand"]
    assert limit["method"] == "frugal"
    assert 0.93 * ndtr(-3) < limit["pf"] < 0.995 * ndtr(-3)
    assert "verify_confidence" in refusal("check", study, "--set=verify_confidence=95")


def test_a_slack_limit_with_no_design_point_is_not_searched_at_length():
    model = bar_model("(100 + 10 * u + v**2) / area")
    model.add_subsystem("gap", om.ExecComp("gap = 3 - a - b", do_coloring=False), promotes=["*"])
    random = {"u": STANDARD, "v": STANDARD, "a": um.Uniform(0, 1), "b": um.Uniform(0, 1)}
    limits = [um.Limit("stress", upper=50, beta=3), um.Limit("gap", lower=0, beta=3)]
    gap = solved(om.Problem(model, um.SORADriver(random=random, limits=limits), reports=False).setup()).limits["gap"]
    assert gap.converged
    assert gap.pf <= gap.interval[1] < 1e-4
    assert gap.calls < 70


@pytest.mark.slow
def test_only_the_method_that_will_run_is_announced(caplog):
    with caplog.at_level(logging.INFO, logger="uav_mdo"):
        solved(bar("(100 + 10 * u + 3 * v**2) / (1 + exp(40 * (u - 3.6))) / area", verify_cov=0.1))
    assert caplog.text.count("design by 'frugal'") == 1 < caplog.text.count("design by 'auto'")


class Brittle(om.ExplicitComponent):
    """One output is not a number where b is below -3, while the other and its derivatives carry on."""

    def setup(self):
        self.add_input("b", np.zeros(8))
        self.add_output("g", np.zeros(2))
        self.add_output("h")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs):
        b = inputs["b"]
        outputs["g"] = np.nan if b[0].real < -3 else [3 - b[1], 40 - b[1]]
        outputs["h"] = b.sum()


def test_a_failed_run_is_not_differenced():
    limit = um.AnyOf(um.Limit("g", lower=0), um.Limit("h", upper=99), name="either")
    found = um.assess(Brittle(), {"b": STANDARD}, limit, method="frugal")
    assert found.pf == pytest.approx(2 * ndtr(-3), rel=0.06)
    assert found.calls < 300


def test_entries_that_hardly_fail_get_a_bound_and_no_sampler_of_their_own():
    model = om.ExecComp("g = k - w * u", k=np.array([3, 3.5, 12, 40, 1]), w=np.array([1.0, 1, 1, 1, 0]), g=np.ones(5))
    found = um.assess(model, {"u": STANDARD}, um.Limit("g", lower=0), method="frugal")
    assert [entry.pf for entry in found.entries] == pytest.approx([*ndtr([-3, -3.5]), 0, 0, 0], rel=0.02)
    assert all(entry.converged and entry.method == "frugal" for entry in found.entries)
    assert found.calls < 60

"""The beam of Price and others, and the multirotor's flight test."""

import numpy as np
import pytest

import uav_mdo as um
from problems import quadrotor_sora, redesign_beam, redesign_multirotor
from problems.redesign_beam import LIMIT, RANDOM, Beam, build

PUBLISHED = {"offsets": (0.71, 0.89, 2.25, 3.00), "conservative_point": {"side_load": 744.7, "down_load": 1173.5}}
SCALES = {"width": 1.2, "thickness": 0.75, "side_load": 3.7, "down_load": 1.2}


def on_reference_model(**options):
    """The paper gives no kernel. These scales are the fit's, and the deviation is tuned to its upper threshold."""
    error = um.ModelError(accurate=build(shear=True), points="corners", std=2.5e-4, scales=SCALES)
    return um.plan_redesign(build(), RANDOM, LIMIT, error, {**PUBLISHED, "futures": 0, **options})


@pytest.mark.parametrize(
    ("shear", "area", "point"), [(False, 9.0038, (751.9, 1162.9)), (True, 9.4164, (749.5, 1166.6))]
)
def test_reliable_design_of_each_model_alone(shear, area, point):
    plan = um.plan_redesign(build(shear), RANDOM, LIMIT, {"std": 1e-6, "scales": 1}, {"p_redesign": 0, "futures": 0})
    assert plan.reliable_objective == pytest.approx(area, rel=1e-3)
    assert list(plan.conservative_point.values()) == pytest.approx(point, abs=1)


def test_fit_and_conservative_point():
    error = um.ModelError(accurate=build(shear=True), points="corners")
    plan = um.plan_redesign(build(), RANDOM, LIMIT, error, {"p_redesign": 0, "futures": 0})
    assert list(plan.error.scales.values()) == pytest.approx([1.18, 0.736, 3.68, 1.20], rel=5e-3)
    assert plan.error.std == pytest.approx(1.79e-4, rel=5e-3)
    assert list(plan.reliable_design.values()) == pytest.approx([3.481, 2.766], abs=1e-3)
    assert list(plan.conservative_point.values()) == pytest.approx([745.6, 1172.2], abs=0.1)
    assert 6.6e-5 < plan.policy.error_std < 7e-5  # and not the 9.4e-5 that the published band implies


def test_published_offsets():
    plan = on_reference_model()
    policy = plan.policy
    assert plan.converged
    assert plan.error.mean == pytest.approx(1.7426e-4, rel=1e-4)
    assert (policy.p_safety, policy.p_performance) == pytest.approx((0.186733, 0.012224), abs=1e-6)
    assert policy.p_negative_margin == pytest.approx(0.052388, abs=1e-6)
    assert list(policy.design.values()) == pytest.approx([3.5147, 2.7836], abs=0.005)
    assert policy.objective == pytest.approx(9.7837, abs=0.002)
    assert policy.error_std == pytest.approx(9.366e-5, rel=0.01)
    assert 2.25e-3 - np.array(policy.pass_band) == pytest.approx([2.772e-4, -0.169e-4], rel=0.01)
    assert 100 * (policy.after_safety / policy.objective - 1) == pytest.approx(1.82, abs=0.05)
    assert 100 * (policy.after_performance / policy.objective - 1) == pytest.approx(-6.48, abs=0.05)
    assert policy.expected_objective == pytest.approx(9.8093, abs=0.002)


@pytest.mark.slow
def test_decisions_after_the_test():
    policy = on_reference_model().policy
    for z, action, area in [(-2, "safety", 10.1037), (-1, "safety", 9.8525), (3, "performance", 9.0815)]:
        outcome = on_reference_model(measured=policy.predicted - z * policy.error_std).outcome
        assert (outcome.action, outcome.z) == (action, pytest.approx(z, abs=1e-4))
        assert outcome.objective == pytest.approx(area, abs=0.002)
    true_deflection = Beam(shear=True).evaluate(*policy.design.values(), 744.7, 1173.5)[1]
    outcome = on_reference_model(measured=true_deflection).outcome
    assert (outcome.action, outcome.z) == ("keep", pytest.approx(0.99, abs=0.01))


@pytest.mark.slow
def test_trade_off():
    curve = on_reference_model(trade_off=(0, 0.1, 0.2, 0.3)).trade_off
    assert [policy.expected_objective for policy in curve] == pytest.approx([10.002, 9.876, 9.810, 9.762], abs=0.005)
    assert [policy.p_negative_margin for policy in curve] == pytest.approx([0.05] * 4)
    assert [policy.p_redesign for policy in curve] == pytest.approx([0, 0.1, 0.2, 0.3])
    assert curve[0].offsets.initial == pytest.approx(1.645, abs=1e-3)


@pytest.mark.slow
def test_two_level_check_gives_12_per_cent_where_the_paper_has_5_to_7():
    futures = 2500
    plan = on_reference_model(futures=futures)
    check, kept = plan.check, ~plan.check.redesigned
    assert 0.10 < check.p_missed < 0.14
    assert not check.confirms
    assert "the index is below 3" in plan.notes[0]
    assert check.p_negative_margin == pytest.approx(0.052388, abs=3 * np.sqrt(0.0524 * 0.9476 / futures))
    assert np.corrcoef(check.margins[kept], check.betas[kept])[0, 1] > 0.99
    assert np.median(check.betas[~kept]) == pytest.approx(3.006, abs=0.005)
    assert check.objectives.mean() == pytest.approx(9.8093, abs=3 * check.objectives.std() / np.sqrt(futures))


@pytest.mark.slow
def test_beam_problem():
    plan = redesign_beam.main()
    areas = [policy.expected_objective for policy in plan.trade_off]
    assert plan.converged
    assert areas == sorted(areas, reverse=True)
    assert areas[-1] > plan.reliable_objective > 9.4164  # the accurate model's own optimum


@pytest.mark.slow
def test_multirotor_problem():
    plan = redesign_multirotor.main()
    untested, policy = plan.trade_off
    assert plan.converged
    assert plan.reliable_objective < policy.expected_objective < untested.expected_objective
    assert max(plan.conservative_point.values()) < 1
    # The margin holds the design in place, so the band is the offsets' own.
    initial, lower, upper, _ = policy.offsets
    assert policy.pass_band == pytest.approx([0.04 * (initial - lower), 0.04 * (initial + upper)], abs=1e-5)
    assert redesign_multirotor.endurance(plan, 0.0) == 25
    # The error does not vary with the random inputs, so a miss and a negative margin are the same event.
    assert plan.check.confirms
    assert plan.check.p_missed == pytest.approx(plan.check.p_negative_margin, abs=0.011)


@pytest.mark.slow
def test_a_small_redesign_does_not_follow_a_large_one_into_its_valley():
    """With the reserve at its bound, only a slow and heavy quadrotor has much energy to spare."""
    limit = quadrotor_sora.LIMITS[0]
    problem = quadrotor_sora.build(um.SORADriver(), limits=[limit])
    options = {"offsets": (0.7, 0.9, 2, 3), "futures": 0}
    policy = um.plan_redesign(problem, quadrotor_sora.RANDOM, limit, {"std": 10, "scales": 1}, options).policy
    largest, *_, smallest = (outcome for outcome in policy.outcomes if outcome.action == "safety")
    assert largest.design["data:mission:cruise_speed"] < 20
    assert smallest.design["data:mission:cruise_speed"] > 70
    assert smallest.objective < 1.02 * policy.objective

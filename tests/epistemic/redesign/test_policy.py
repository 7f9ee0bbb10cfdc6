import numpy as np
import pytest
from scipy import stats

from uav_mdo.epistemic._redesign._policy import Offsets, tail_rule


@pytest.mark.parametrize(
    ("offsets", "p_redesign", "p_negative"),
    [((0.71, 0.89, 2.25, 3.00), 0.198957, 0.052388), ((0.78, 0.96, 1.87, 2.29), 0.199270, 0.051362)],
    ids=["beam", "rocket"],
)
def test_chances_of_the_published_offsets(offsets, p_redesign, p_negative):
    assert Offsets(*offsets).p_redesign == pytest.approx(p_redesign, abs=1e-6)
    assert Offsets(*offsets).p_negative_margin == pytest.approx(p_negative, abs=1e-6)


def test_the_rockets_published_band_follows_from_its_offsets():
    offsets = Offsets(0.78, 0.96, 1.87, 2.29)
    std = (9.5 + 0.6) / (offsets.lower + offsets.upper)
    assert std == pytest.approx(3.6, abs=0.05)
    assert (offsets.initial - offsets.lower) * std == pytest.approx(-0.6, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_chances_against_simulation(seed):
    rng = np.random.default_rng(seed)
    offsets = Offsets(*rng.uniform(0.2, 2, 4))
    z, later = rng.standard_normal((2, 200_000))
    redesigned = (z < -offsets.lower) | (z > offsets.upper)
    negative = np.where(redesigned, later < -offsets.redesign, z < -offsets.initial)
    assert redesigned.mean() == pytest.approx(offsets.p_redesign, abs=0.004)
    assert negative.mean() == pytest.approx(offsets.p_negative_margin, abs=0.003)


@pytest.mark.parametrize(("start", "end", "count"), [(-6, -0.89, 2), (2.25, 6, 8), (-2.1, -2.0, 8)])
def test_the_tail_rule_has_the_moments_of_a_truncated_normal(start, end, count):
    nodes, weights = tail_rule(start, end, count)
    assert weights.sum() == pytest.approx(1)
    for power in (1, 2, 3):
        assert weights @ nodes**power == pytest.approx(stats.truncnorm(start, end).moment(power), rel=1e-8)

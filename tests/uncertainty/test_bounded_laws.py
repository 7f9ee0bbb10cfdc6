"""Truncated and triangular distributions, and SciPy's by name and by class, far into both tails."""

import pickle

import numpy as np
import openmdao.api as om
import pytest
from scipy import special, stats

import uav_mdo as um
from uav_mdo.uncertainty import RandomInputs, StandardMap, as_law

Z = np.array([-8, -6, -3, -0.5, 0, 1, 4.5, 6, 8.0])


def quantiles(peer, z=Z):
    return np.where(z < 0, peer.ppf(special.ndtr(z)), peer.isf(special.ndtr(-z)))


def mapped(law, z=Z, centre=0.0):
    standard = StandardMap.centred_on(RandomInputs({"x": law}), {"x": np.array([centre])})
    return standard.to_physical(z[:, None]).ravel(), standard.gradient_in_u(z[:, None], np.ones((z.size, 1))).ravel()


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ({"law": "normal", "mean": 0.9, "std": 0.1, "lower": 0.5, "upper": 1}, stats.truncnorm(-4, 1, 0.9, 0.1)),
        ({"law": "truncated_normal", "mean": 0, "std": 1, "lower": 3}, stats.truncnorm(3, np.inf)),
        ({"law": "normal", "mean": 0, "std": 2, "lower": 0}, stats.chi(1, scale=2)),
        ({"law": "weibull", "mean": 2, "std": 2, "upper": 6}, stats.truncexpon(3, scale=2)),
        ({"law": "expon", "scale": 2, "lower": 1}, stats.expon(1, 2)),
        ({"law": "triangular", "lower": 0, "mode": 1, "upper": 4}, stats.triang(0.25, 0, 4)),
        ({"law": "triangular", "lower": 1, "mode": 4, "upper": 4}, stats.triang(1, 1, 3)),
        ({"law": "scipy.stats.weibull_min", "c": 2, "scale": 7}, stats.weibull_min(2, scale=7)),
        (stats.Normal(mu=2, sigma=3), stats.norm(2, 3)),
        (2 * stats.make_distribution(stats.gamma)(a=3) + 1, stats.gamma(3, 1, 2)),
        (stats.truncate(stats.Normal(), lb=1), stats.truncnorm(1, np.inf)),
        (stats.exp(stats.Normal()), stats.lognorm(1)),
    ],
    ids=lambda each: str(each)[:40] if isinstance(each, dict) else "",
)
def test_quantiles_and_slopes(law, peer):
    values, slopes = mapped(law)
    exact = quantiles(peer)
    if peer.dist.name == "truncnorm" and peer.support()[1] == np.inf:  # whose own upper quantile loses digits
        exact = np.where(Z > 0, -special.ndtri(special.ndtr(-Z) * special.ndtr(-peer.support()[0])), exact)
    assert values == pytest.approx(exact, rel=1e-7, abs=0)
    assert slopes[1:-1] == pytest.approx(stats.norm.pdf(Z[1:-1]) / peer.pdf(exact[1:-1]), rel=1e-5, abs=0)


def test_a_mixture():
    mixture = stats.Mixture([stats.Normal(mu=0, sigma=1), stats.Normal(mu=5, sigma=2)], weights=[0.9, 0.1])
    x, _ = mapped(mixture)
    below, above = (0.9 * special.ndtr(sign * x) + 0.1 * special.ndtr(sign * (x - 5) / 2) for sign in (1, -1))
    assert np.minimum(below, above) == pytest.approx(special.ndtr(-np.abs(Z)), rel=1e-7, abs=0)


def test_a_family_with_no_upper_tail_of_its_own():
    class Exponential(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x)

        def _cdf(self, x):
            return -np.expm1(-x)

        def _ppf(self, p):
            return -np.log1p(-p)

    z = np.array([5, 7, 9, 12.0])
    assert mapped(Exponential(a=0)(), z)[0] == pytest.approx(-special.log_ndtr(-z), rel=1e-7)


def test_a_half_normal_from_scipy_s_classes():
    law = stats.truncate(stats.Normal(), lb=0)
    found = um.assess(om.ExecComp("g = 3.5 - x"), {"x": law}, um.Limit("g", lower=0), method="form")
    assert found.pf == pytest.approx(4.6526e-4, rel=1e-4)


def test_the_bounds_stay_put_when_the_mean_moves():
    law = pickle.loads(pickle.dumps(as_law({"law": "normal", "cov": 0.1, "upper": 1})))
    for mean in (0.8, 0.95):
        peer = stats.truncnorm(-np.inf, (1 - mean) / (0.1 * mean), mean, 0.1 * mean)
        assert mapped(law, centre=mean)[0] == pytest.approx(quantiles(peer), rel=1e-8)


def test_the_nominal_value_is_within_the_bounds():
    assert as_law({"law": "normal", "mean": 0.9, "std": 0.1, "upper": 1}).mean == 0.9
    assert as_law({"law": "normal", "mean": 0, "std": 1, "lower": 1}).mean == pytest.approx(1.525135, rel=1e-6)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"law": "normal", "mean": 1, "std": 0.1, "lower": 500}, "next to nothing"),
        ({"law": "normal", "std": 1, "lower": 2, "upper": 1}, "must be below"),
        ({"law": "truncated normal", "std": 1}, "needs lower"),
        ({"law": "triangular", "lower": 0, "mode": 2, "upper": 1}, "must lie between"),
        ({"law": "gamma", "scale": 2}, "add a"),
        ({"law": "gamma", "a": -1}, "not a valid"),
        ({"law": "gamma", "a": 1, "std": 2}, "no parameter 'std'"),
        ({"law": "raleigh"}, "did you mean 'rayleigh'"),
        ({"law": "poisson", "mu": 2}, "discrete"),
        (stats.gamma, "call it"),
    ],
)
def test_laws_that_are_refused(law, message):
    with pytest.raises(um.InputError, match=message):
        as_law(law)


def test_a_reliability_for_pf_and_a_percentage_for_cov_are_doubted(caplog):
    um.Limit("g", lower=0, pf=0.1)
    um.RandomInputs({"x": um.Normal(cov=0.3)})
    assert not caplog.messages
    um.Limit("g", lower=0, pf=0.999)
    um.RandomInputs({"x": um.LogNormal(cov=20)})
    assert [text.rpartition("give ")[2] for text in caplog.messages] == ["pf 0.001.", "0.2."]

"""The predictive distribution of a fit."""

import numpy as np
import pytest
from scipy import special, stats

from uav_mdo.uncertainty import Predictive, as_law, fit_law

Z = np.array([-8, -5, -3.09, -1, 0, 0.3, 2, 4.75, 8])


def predictive(values, family):
    fit = fit_law(values, [family])
    law = Predictive(as_law({"law": family, "mean": fit.mean, "std": fit.std}), values)
    return law, (np.array([fit.mean]), np.array([fit.std]))


@pytest.mark.parametrize("size", [5, 10, 100, 20_000])
def test_a_normal_sample_gives_student_s_t(size):
    values = np.random.default_rng(size).normal(500, 15, size)
    peer = stats.t(size - 1, values.mean(), values.std(ddof=1) * np.sqrt(1 + 1 / size))
    law, moments = predictive(values, "normal")
    exact = np.where(Z < 0, peer.ppf(special.ndtr(Z)), peer.isf(special.ndtr(-Z)))
    assert law.at(Z, *moments) == pytest.approx(exact, rel=1e-6)
    assert law.slope(Z, *moments) == pytest.approx(stats.norm.pdf(Z) / peer.pdf(exact), rel=1e-5)


def test_a_lognormal_sample_gives_student_s_t_of_the_logarithms():
    logs = np.random.default_rng(0).normal(3, 0.1, 12)
    law, moments = predictive(np.exp(logs), "lognormal")
    peer = stats.t(11, logs.mean(), logs.std(ddof=1) * np.sqrt(13 / 12))
    assert np.log(law.at(Z[:5], *moments)) == pytest.approx(peer.ppf(special.ndtr(Z[:5])), abs=1e-6)


@pytest.mark.parametrize(
    ("family", "peer", "scale"), [("gumbel", stats.gumbel_r, np.array), ("weibull", stats.gumbel_l, np.log)]
)
def test_extreme_value_samples_against_integration_over_both_parameters(family, peer, scale):
    values = np.random.default_rng(1).gamma(100, 5, 10)
    law, moments = predictive(values, family)
    location, width = peer.fit(scale(values))
    widths = width * np.exp(np.linspace(-2, 4, 200))[:, None]
    locations = location + widths * np.linspace(-6, 6, 200)
    with np.errstate(over="ignore"):
        weights = widths * np.exp(peer.logpdf(scale(values)[:, None, None], locations, widths).sum(axis=0))
        for z in (-4.0, -1.0, 4.0):
            tail = (peer.cdf if z < 0 else peer.sf)(scale(law.at(np.array([z]), *moments)), locations, widths)
            assert (weights * tail).sum() / weights.sum() == pytest.approx(special.ndtr(-abs(z)), rel=1e-4)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull"])
def test_it_tends_to_the_fit(family):
    law, moments = predictive(np.random.default_rng(2).gamma(100, 5, 20), family)
    many = Predictive(law.fitted, law.values, 100_000)
    assert many.at(Z, *moments) == pytest.approx(law.fitted.at(Z, *moments), rel=1e-3)
    assert np.all(np.diff(law.at(np.linspace(-15, 15, 99), *moments)) >= 0)


@pytest.mark.slow
def test_over_many_campaigns_a_weibull_quantile_is_exceeded_as_often_as_it_says():
    truth, rng = stats.weibull_min(20, scale=500), np.random.default_rng(0)
    reached = []
    for _ in range(300):
        law, moments = predictive(truth.rvs(8, random_state=rng), "weibull")
        reached.append([truth.cdf(each.at(special.ndtri([0.05]), *moments))[0] for each in (law, law.fitted)])
    (widened, plain), error = np.mean(reached, axis=0), stats.sem(reached)[0]
    assert abs(widened - 0.05) < 3 * error < plain - 0.05

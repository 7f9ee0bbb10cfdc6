import numpy as np
import pytest
from scipy import stats

from uav_mdo._errors import InputError
from uav_mdo.uncertainty._fitting import fit_law

TRUE_LAWS = {
    "normal": stats.norm(10, 2),
    "lognormal": stats.lognorm(0.6, scale=3),
    "gumbel": stats.gumbel_r(1, 2),
    "weibull": stats.weibull_min(9, scale=5),
}


@pytest.mark.parametrize("name", TRUE_LAWS)
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_true_law_is_chosen_at_any_scale(name, scale):
    truth = TRUE_LAWS[name]
    fit = fit_law(scale * truth.ppf((np.arange(4000) + 0.5) / 4000))
    assert (fit.law, fit.sample_size, fit.is_poor) == (name, 4000, False)
    assert (fit.mean / scale, fit.std / scale) == pytest.approx((truth.mean(), truth.std()), rel=2e-3)


@pytest.mark.parametrize(
    ("name", "family", "fixed"),
    [
        ("normal", stats.norm, {}),
        ("lognormal", stats.lognorm, {"floc": 0}),
        ("gumbel", stats.gumbel_r, {}),
        ("weibull", stats.weibull_min, {"floc": 0}),
    ],
)
def test_each_fit_matches_scipy(name, family, fixed):
    values = np.random.default_rng(0).gamma(20, 3, 60)
    peer = family(*family.fit(values, **fixed))
    fit = fit_law(values, [name])
    assert (fit.mean, fit.std) == pytest.approx((peer.mean(), peer.std()), rel=1e-5)
    assert fit.bic[name] == pytest.approx(-2 * peer.logpdf(values).sum() + 2 * np.log(60), rel=1e-8)
    assert fit.ks_distance == pytest.approx(stats.kstest(values, peer.cdf).statistic, rel=1e-4)


def test_two_batches_mixed_are_a_poor_fit():
    rng = np.random.default_rng(0)
    assert fit_law(np.r_[rng.normal(150, 1, 100), rng.normal(160, 1, 100)]).is_poor


def test_one_wild_value_still_gives_finite_figures():
    fit = fit_law([*np.linspace(1, 1.01, 5000), 1e6])
    assert fit.is_poor
    assert np.isfinite([fit.mean, fit.std, fit.bic[fit.law]]).all()


@pytest.mark.parametrize(
    ("values", "candidates", "message"),
    [
        ([1, 2, 3], None, "at least 5 values"),
        ([2] * 9, None, "no scatter"),
        ([1, 2, 3, 4, np.nan], None, "finite"),
        ([-1, 2, 3, 4, 5], ["lognormal"], "positive"),
        ([1, 2, 3, 4, 5], ["weibul"], "did you mean 'weibull'"),
    ],
)
def test_values_that_cannot_be_fitted(values, candidates, message):
    with pytest.raises(InputError, match=message):
        fit_law(values, candidates)


@pytest.mark.parametrize("offset", [1e5, 1e7, 1e9])
def test_at_a_tiny_cov_weibull_tends_to_gumbel_s_law_of_minima_and_lognormal_to_normal(offset):
    values = np.round(np.random.default_rng(2).normal(500, 15, 40), 1)
    of_minima = stats.gumbel_l(*stats.gumbel_l.fit(values))
    assert fit_law(offset + values, ["weibull"]).std == pytest.approx(of_minima.std(), rel=1e-3)
    assert fit_law(offset + values, ["lognormal"]).std == pytest.approx(values.std(), rel=1e-3)

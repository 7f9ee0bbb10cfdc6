"""Polynomial chaos against OpenTURNS, closed forms and refits."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from problems.qmu_analytical import RANDOM, System
from tests.analyses.epistemic_models import STANDARD, model
from uav_mdo.surrogates._polynomial_chaos import Collocation, basis_at, count_terms


def curved(germs):
    return (np.exp(0.3 * germs[:, 0]) * np.sin(2 * germs[:, 1]) + germs[:, 2] ** 3)[:, None]


def curved_fit():
    return Collocation(curved, np.array([False, True, True]), seed=1, validation=20).fit(3)


def test_fit_equals_that_of_openturns_on_the_same_points():
    import openturns as ot

    fit = curved_fit()
    laws = [ot.Normal(), ot.Uniform(-1, 1), ot.Uniform(-1, 1)]
    basis = ot.OrthogonalProductPolynomialFactory([ot.StandardDistributionPolynomialFactory(law) for law in laws])
    theirs = ot.LeastSquaresExpansion(
        ot.Sample(fit.germs), ot.Sample(curved(fit.germs)), ot.JointDistribution(laws), basis, 20, "SVD"
    )
    theirs.run()
    coefficients = np.ravel(theirs.getResult().getCoefficients())
    assert np.sort(np.abs(fit.coefficients[:, 0])) == pytest.approx(np.sort(np.abs(coefficients)), abs=1e-10)
    points = np.random.default_rng(0).uniform(-1, 1, (10, 3))
    assert fit(points) == pytest.approx(np.array(theirs.getResult().getMetaModel()(points)), abs=1e-10)


def test_leave_one_out_error_equals_refitting_without_each_point():
    fit = curved_fit()
    basis, values = basis_at(fit.germs, fit.bounded, fit.powers), curved(fit.germs)[:, 0]
    misses = [
        values[k] - basis[k] @ np.linalg.lstsq(np.delete(basis, k, 0), np.delete(values, k))[0]
        for k in range(len(values))
    ]
    assert fit.loo_error * fit.scatter == pytest.approx(np.sqrt(np.mean(np.square(misses))))


@pytest.mark.parametrize(("size", "degree", "terms"), [(2, 2, 6), (4, 2, 15), (20, 2, 231), (4, 4, 70)])
def test_published_counts(size, degree, terms):
    fit = Collocation(lambda germs: germs[:, :1], np.ones(size, bool), seed=0, validation=5).fit(degree)
    assert (count_terms(size, degree), len(fit.powers), len(fit.germs)) == (terms, terms, 2 * terms)


def test_errors_on_the_analytical_system():
    four = {name: RANDOM[name] for name in ("x1", "x2", "x3", "x4")}
    rosenbrock, coupled = (um.polynomial_chaos(System(), four, name, degree=4) for name in ("F1", "F2"))
    booth = um.polynomial_chaos(System(), {name: RANDOM[name] for name in ("x1", "y1")}, "FU1")
    assert (rosenbrock.terms, rosenbrock.samples, booth.samples) == (70, 140, 12)
    assert np.abs(rosenbrock.predicted - rosenbrock.observed).max() < 1e-9
    assert np.abs(booth.predicted - booth.observed).max() < 1e-9
    assert 1e-4 < np.sqrt(np.mean((coupled.predicted - coupled.observed) ** 2)) < 0.005
    assert coupled.converged
    assert coupled.mean is None
    assert "Interval has no law: x1, x4" in str(coupled)


def test_moments_and_predictions_with_correlated_skewed_inputs():
    laws = {"a": um.LogNormal(mean=2, cov=0.2), "b": um.Gumbel(mean=5, std=1), "c": um.Uniform(0, 3)}
    random = um.RandomInputs(laws, correlation={("b", "a"): 0.5})
    fit = um.polynomial_chaos(model(y=lambda a, b, c: a + b + c), random, "y", degree=5)
    assert fit.mean == pytest.approx(8.5, rel=1e-3)
    assert fit.std == pytest.approx(np.sqrt(0.16 + 1 + 2 * 0.5 * 0.4 + 0.75), rel=2e-3)
    assert fit.predict({"a": [1.8, 2.5], "b": [5.0, 6.0], "c": 3.0}) == pytest.approx([9.8, 11.5], abs=5e-3)
    with pytest.raises(um.InputError, match="'c' lies outside"):
        fit.predict({"a": 2, "b": 5, "c": 3.5})
    with pytest.raises(um.InputError, match="give a value for 'c'"):
        fit.predict({"a": 2, "b": 5})


def test_arrays_and_units():
    comp = om.ExecComp("y = x**2", x={"val": np.ones(2), "units": "m"}, y={"shape": 2, "units": "m"})
    fit = um.polynomial_chaos(comp, {"x": um.Normal(std=10, units="cm")}, "y", units="cm", inputs={"x": [1, 2]})
    assert fit.mean == pytest.approx([101, 401])
    assert fit.predict({"x": [110, 190]}) == pytest.approx([121, 361])


def test_a_poor_fit_is_flagged_even_where_it_interpolates():
    fit = um.polynomial_chaos(model(y=lambda a: np.sin(6 * a)), {"a": STANDARD}, "y", degree=3, oversampling=1)
    assert (fit.converged, fit.loo_error) == (False, None)
    assert "poor fit" in fit.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 5}, "too few points.*6 terms.*at least 6"),
        ({"oversampling": 0.9}, "too few points"),
        ({"degree": 0}, "degree is 0"),
        ({"degree": 90}, "lower degree"),
        ({"validation": 0}, "validation is 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(um.InputError, match=message):
        um.polynomial_chaos(model(y=lambda a, b: a * b), {"a": STANDARD, "b": STANDARD}, "y", **options)


def test_failed_runs_are_counted_and_placed():
    with pytest.raises(um.InputError, match=r"13 of 26 runs of the model failed, the first at a = -\d"):
        um.polynomial_chaos(model(y=lambda a: np.sqrt(a)), {"a": STANDARD}, "y")

import numpy as np
import openmdao.api as om
import pytest
from scipy.stats import norm

import uav_mdo as um
from tests.design.sora.rough_models import STANDARD, Plain, designed, hashed, iterated, rounded

LOADS = {"x": um.Normal(mean=500, std=100), "y": um.Normal(mean=1000, std=100), "r": um.Normal(mean=4e4, std=2e3)}
SPOILS = {
    "1e-5": lambda: hashed(1e-5),
    "solver 1e-7": lambda: iterated(1e-7),
    "5 digits": lambda: rounded(5),
    "1e-7": lambda: hashed(1e-7),
    "1e-4": lambda: hashed(1e-4),
    "solver 1e-4": lambda: iterated(1e-4),
}
CASES = [
    pytest.param(name, partials, marks=() if number < 3 and not partials else pytest.mark.slow)
    for number, name in enumerate(SPOILS)
    for partials in (None, "exact", "fd")
]


def beam(w, t, x, y, r):
    return w * t, 1 - 600 * (y / (w * t**2) + x / (w**2 * t)) / r


def cantilever(**keywords):
    return designed(beam, {"w": (1, 5, 4), "t": (1, 5, 2)}, LOADS, **keywords)


def bowl(x, y):
    return [x + 5 / x + y + 3 / y]


@pytest.mark.parametrize(("name", "partials"), CASES)
def test_noisy_cantilever_ends_at_the_published_optimum(name, partials):
    solution = cantilever(spoil=SPOILS[name](), partials=partials)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(9.52025, rel=1e-3))
    assert solution.calls < 500


@pytest.mark.parametrize(("name", "partials"), CASES)
def test_noisy_optimum_that_no_constraint_holds(name, partials):
    solution = designed(bowl, {"x": (0.1, 9, 6), "y": (0.1, 9, 0.7)}, spoil=SPOILS[name](), partials=partials)
    assert (solution.status, bowl(**solution.design)[0]) == ("optimal", pytest.approx(2 * (5**0.5 + 3**0.5), rel=1e-3))


def test_small_slopes_beside_a_free_optimum_are_no_kink():
    def cup(a, b, load):
        return 1 + (a - 2) ** 2 + 3 * (b - 1) ** 2 + 0.3 * a * b, 10 - load * a - b

    design, load = {"a": (-5, 5, 0.6), "b": (-5, 5, 3.7)}, {"load": um.Normal(1, 0.1)}
    solution = designed(cup, design, load, spoil=hashed(1e-7), partials=None)
    least = cup(*np.linalg.solve([[2, 0.3], [0.3, 6]], [4, 6]), 1)[0]
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(least, rel=1e-5))
    assert solution.calls < 300


@pytest.mark.parametrize(("start", "offset"), [(2e-3, 0), (1e-3, 30)])
def test_free_optimum_with_the_models_own_coarse_differences(start, offset):
    """OpenMDAO's step of 1e-6 is long for millimetres, so the slope that it gives is not 0 at the optimum."""
    design = {"x": (1e-4 / 3, 3e-3, start), "y": (0.1, 9, 4)}
    solution = designed(lambda x, y: [offset + bowl(3e3 * x, y)[0]], design, partials="fd")
    assert solution.objective - offset == pytest.approx(2 * (5**0.5 + 3**0.5), rel=1e-6)
    assert solution.message == "The design is optimal and meets every constraint."


def test_noise_that_swamps_the_slopes_is_no_optimum():
    solution = designed(bowl, {"x": (0.1, 9, 6), "y": (0.1, 9, 0.7)}, spoil=hashed(0.01), partials=None)
    assert solution.status == "not_converged"
    assert "noise" in solution.message


def test_clean_model_pays_few_runs_and_is_not_called_noisy():
    solution = cantilever()
    assert solution.calls < 55
    assert "noise" not in solution.message


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize("name", ["1e-5", "5 digits"])
def test_searches_in_noise(name, method):
    """A plane in disguise, so beta is 3 and there is no curvature."""
    part = Plain(
        lambda u, v: [np.exp(0.3) - np.exp(0.06 * u + 0.08 * v)], {"u": 0, "v": 0}, ["g"], None, SPOILS[name]()
    )
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("part", part, promotes=["*"])
    with pytest.warns(om.DerivativesWarning):
        found = um.assess(prob.setup(), {"u": STANDARD, "v": STANDARD}, um.Limit("g", lower=0), method)
    assert (found.converged, found.pf) == (True, pytest.approx(norm.sf(3), rel=0.02))


def test_stated_noise_step_and_tolerance_are_used():
    stated = cantilever(spoil=hashed(1e-5), partials=None, noise=1e-5)
    assert (stated.status, stated.objective) == ("optimal", pytest.approx(9.52025, rel=1e-3))
    runs = []
    designed(lambda x: runs.append(x) or [x], {"x": (0, 10, 5)}, partials=None, noise=0, difference_step=0.004)
    assert 5 + 0.004 * 0.5 in runs
    loose = cantilever(tolerance=0.05)
    assert (loose.status, loose.objective) == ("optimal", pytest.approx(9.52025, rel=3e-3))
    assert loose.calls < cantilever().calls


@pytest.mark.parametrize("option", [{"noise": -1}, {"noise": "1e-5"}, {"difference_step": 0}, {"tolerance": np.nan}])
def test_bad_numerics_are_refused(option):
    with pytest.raises(um.InputError, match=f"{next(iter(option))} is .*give a number from"):
        um.SORADriver(**option)


def test_wrong_derivative_is_named_and_alone_differenced():
    with pytest.warns(om.DerivativesWarning, match="of 'g' with respect to 'y' are .* for 1 of 5 inputs"):
        solution = cantilever(wrong={("g", "y"): lambda slope, _: 0.5 * slope}, quiet=False)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(9.52025, rel=1e-4))
    assert solution.calls < 0.7 * cantilever(partials=None).calls


@pytest.mark.slow
def test_derivative_that_is_right_only_at_the_start():
    with pytest.warns(om.DerivativesWarning, match="of 'f' with respect to 'w'"):
        solution = cantilever(wrong={("f", "w"): lambda _, inputs: 2.0}, quiet=False)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(9.52025, rel=1e-4))


@pytest.mark.parametrize("partials", ["exact", None])
@pytest.mark.parametrize("reach", [1e-15, 1e-12, 1e-8])
def test_slope_that_is_all_but_rounding_error(reach, partials):
    solution = designed(
        lambda a, u: [a, 50 - (100 / a + reach * u)], {"a": (0.1, 10, 3)}, {"u": STANDARD}, partials=partials
    )
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(2))
    assert solution.limits["g"].beta > 2.99


@pytest.mark.parametrize("side", [1, -1])
def test_dead_band_is_designed_for(side):
    def band(a, u, v):
        return a, 50 - (100 + 50 * (side * u - 1.6) * (np.real(side * u) > 1.6)) / a

    assert designed(band, {"a": (0.1, 10, 3)}, {"u": STANDARD, "v": STANDARD}).objective == pytest.approx(3.4, rel=1e-5)

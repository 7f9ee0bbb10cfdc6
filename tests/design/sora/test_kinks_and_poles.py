import numpy as np
import pytest
from scipy import optimize
from scipy.stats import gumbel_r, norm

import uav_mdo as um
from tests.design.sora.rough_models import STANDARD, designed, largest
from uav_mdo.design.sora._pole_watch import PoleWatch
from uav_mdo.design.sora.step._poles import PoleSearch

STARTS = np.random.default_rng(0).random((3, 3))
CASES = [
    pytest.param(start, partials, marks=() if (number, partials) == (0, "exact") else pytest.mark.slow)
    for number, start in enumerate(STARTS)
    for partials in ("exact", None)
]
COLUMN = {
    "p": um.Gumbel(mean=5e4, cov=0.15),
    "e": um.LogNormal(mean=7e4, cov=0.05),
    "s": um.LogNormal(mean=250, cov=0.07),
}


def box(names, lower, upper, start):
    return {name: (lower, upper, lower + (upper - lower) * part) for name, part in zip(names, start, strict=False)}


@pytest.mark.parametrize(("start", "partials"), CASES)
def test_each_branch_of_a_limit_is_held(start, partials):
    """The branches are independent planes, so the optimum shares pf between them."""

    def margin(a, b, u, v):
        return a + 4 * b, 1 - largest((1 + 0.2 * u) / a, (1 + 0.1 * v) / b)

    solution = designed(margin, box("ab", 0.1, 5, start), {"u": STANDARD, "v": STANDARD}, partials=partials)
    best = optimize.minimize_scalar(
        lambda share: 5 + 0.2 * norm.isf(share * norm.sf(3)) + 0.4 * norm.isf((1 - share) * norm.sf(3)), bounds=(0, 1)
    )
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(best.fun, rel=1e-4))
    assert solution.cycles <= 10


@pytest.mark.parametrize(("start", "partials"), CASES)
def test_kinked_constraint(start, partials):
    def bars(a, b, c):
        return a + 4 * b + 2 * c, largest(1 / a, 2 / b, 3 / c)

    solution = designed(bars, box("abc", 0.1, 5, start), constraints={"worst": {"upper": 2}}, partials=partials)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(7.5, rel=1e-4))


@pytest.mark.parametrize(("start", "partials"), CASES)
def test_kinked_objective(start, partials):
    """Charalambous and Bandler's problem CB2."""

    def worst(a, b):
        return [largest(a**2 + b**4, (2 - a) ** 2 + (2 - b) ** 2, 2 * np.exp(b - a))]

    solution = designed(worst, box("ab", -3, 3, start), partials=partials)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(1.9522245, rel=3e-4))


def column(b, h, p, e, s, offset):
    return s - p / (b * h) - 6 * p * offset / (b * h**2 * (1 - p / (np.pi**2 * e * b * h**3 / (12 * 2000**2))))


@pytest.mark.parametrize(
    ("start", "offset", "partials"),
    [
        (60, 10, "exact"),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(95, 10, None), (70, 0.3, "exact")]),
    ],
)
@pytest.mark.slow
def test_column_ends_short_of_buckling(start, offset, partials):
    def square(b, **drawn):
        return b**2, column(b, b, offset=offset, **drawn)

    solution = designed(square, {"b": (10, 100, start)}, COLUMN, partials=partials)
    assert (solution.status, "a pole in 'g'" in solution.message) == ("optimal", True)
    assert solution.deterministic.design["b"] > 43.16  # where the Euler load is the mean load
    assert nearest_failure(solution.design["b"], offset) == pytest.approx(3, abs=0.01)


def nearest_failure(b, offset):
    """FORM's beta by SciPy alone, on the margin times its denominator, which has no pole."""
    spread = 0.15 * 5e4 * 6**0.5 / np.pi

    def cleared(u):
        p = gumbel_r.isf(norm.sf(u[0]), 5e4 - np.euler_gamma * spread, spread)
        sigmas = np.sqrt(np.log1p(np.array([0.05, 0.07]) ** 2))
        e, s = np.array([7e4, 250]) * np.exp(sigmas * u[1:] - sigmas**2 / 2)
        return column(b, b, p, e, s, offset) * (1 - p / (np.pi**2 * e * b**4 / (12 * 2000**2))) / 250

    return optimize.minimize(lambda u: u @ u, [2.5, -0.5, 0], constraints={"type": "eq", "fun": cleared}).fun ** 0.5


@pytest.mark.parametrize("start", [7, 50])
@pytest.mark.slow
def test_mass_loop_ends_where_it_still_closes(start):
    solution = designed(lambda x, u: [x, 10 - (1 + 0.1 * u) / (1 - 2 / x)], {"x": (0.1, 100, start)}, {"u": STANDARD})
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(2 / 0.87, rel=1e-5))


@pytest.mark.parametrize("level", [0, *(pytest.param(level, marks=pytest.mark.slow) for level in (-1e4, 1e4))])
@pytest.mark.parametrize("has_slopes", [True, False])
def test_poles_are_found_and_dips_are_not_taken_for_them(has_slopes, level):
    rng = np.random.default_rng(0)

    def falls(function):
        def sample(t):
            value = np.atleast_1d(level + function(t + 1e-30j))
            return value.real, 1e30 * value.imag if has_slopes else None

        return PoleSearch(sample).falling_function() is not None

    for place, weight, power in zip(
        rng.uniform(-0.9, 0.9, 20), 10 ** rng.uniform(-2, 0, 20), rng.uniform(-3, 3, 20), strict=True
    ):

        def smooth(t, power=power):
            return (1 + t / 3) ** power - t

        assert falls(lambda t, at=place, weight=weight: smooth(t) + weight / (t - at))
        assert not falls(lambda t, at=place, weight=weight: smooth(t) - weight / (t - at))
        assert not falls(lambda t, at=place, weight=weight: smooth(t) - weight / (1 + 30 * (t - at) ** 2))
        assert not falls(lambda t, at=place: smooth(t) + largest(t - at, at - t))
        assert not falls(smooth)
        assert falls(lambda t, at=place, weight=weight: 1 - weight / largest(t - at, at - t))
        assert falls(lambda t, at=place, weight=weight: 1 - weight / largest(t - at, at - t) ** 0.5)
        assert not falls(lambda t, at=place, weight=weight: 1 + weight / largest(t - at, at - t))


@pytest.mark.parametrize(("start", "partials"), [(168, "exact"), pytest.param(197, None, marks=pytest.mark.slow)])
def test_stiff_mount_stays_above_its_resonance(start, partials):
    def mount(k, w):
        return k, 0.5 - 5 / largest(k - w**2, w**2 - k)

    solution = designed(mount, {"k": (1, 200, start)}, {"w": um.Normal(8, 0.2)}, partials=partials)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(8.6**2 + 10, rel=1e-5))


@pytest.mark.slow
@pytest.mark.parametrize(("least", "start", "partials"), [(0.5, 36, "fd"), (0.05, 15, "exact")])
def test_secant_formula_with_further_poles_beside_the_bound(least, start, partials):
    def margin(inertia, load):
        return 50 - 3 * load / inertia / np.cos(np.pi / 2 * np.sqrt(load / inertia))

    design, load = {"i": (least, 40, start)}, {"p": um.Normal(5, 0.5)}
    solution = designed(lambda i, p: (i, margin(i, p)), design, load, partials=partials)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(optimize.brentq(margin, 6.51, 40, args=(6.5,)), rel=1e-5)


def test_a_solve_that_passes_a_known_pole_is_not_optimal(monkeypatch):
    monkeypatch.setattr(PoleWatch, "guarded", lambda self, problem, start: problem)
    solution = designed(lambda x, u: [x, 10 - (1 + 0.1 * u) / (1 - 2 / x)], {"x": (0.1, 100, 50)}, {"u": STANDARD})
    assert solution.objective < 2
    assert solution.status == "not_converged"
    assert "A pole in 'g' lies between the start and this design" in solution.message


def amplified(a, x):
    """The pole is at x = a, which only the draws pass."""
    return a, 10 - 1 / (1 - x / a)


@pytest.mark.parametrize(("least", "std"), [(1.5, 1.0), (2.5, 1.0), (1.2, 0.1)])
def test_pole_that_only_the_target_point_passes(least, std):
    solution = designed(amplified, {"a": (least, 20, 6)}, {"x": um.Normal(1, std)})
    assert (solution.status, solution.objective) == ("optimal", pytest.approx((1 + 3 * std) / 0.9, rel=1e-5))
    assert solution.cycles < 25


def test_pole_that_a_steady_fall_hides():
    """Past the pole the margin is still lower than at nominal values."""

    def loaded(a, x):
        return a, 15 - 3 * x - 0.3 / (1 - x / a)

    solution = designed(loaded, {"a": (2.5, 20, 8)}, {"x": um.Normal(1, 1)})
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(4 / 0.9, rel=1e-5))


def test_lines_that_pass_over_a_known_failure_confirm_nothing():
    """From a start at the bound no line of designs shows the pole. There, pf is 0.055."""
    solution = designed(amplified, {"a": (1.5, 20, 1.5)}, {"x": um.Normal(1, 1)}, verify="check")
    assert solution.status == "unverified"


def test_limit_that_saturates_where_it_fails():
    def throttle(a, x):
        return a, largest(1 - x / a, -0.5 + 0 * a)

    solution = designed(throttle, {"a": (0.1, 20, 5)}, {"x": um.Normal(1, 1)})
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(4, rel=1e-5))

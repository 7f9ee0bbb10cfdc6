"""Limit states in standard normal space whose pf is known from a closed form or a one-dimensional integral."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import integrate, stats
from scipy.special import log_ndtr, ndtr, ndtri

from benchmarks.cases.function_margins import FunctionMargins
from uav_mdo._arrays import Floats
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._margins import Event


@dataclass(frozen=True)
class Case:
    """`g` maps points (n, dimension) to the margins of `event`."""

    name: str
    dimension: int
    g: Callable[[Floats], Floats]
    pf: float
    event: Event = Event((0,))  # noqa: RUF009

    def margins(self, *, gradients: bool) -> FunctionMargins:
        return FunctionMargins(self.g, self.dimension, self._uncounted_gradient if gradients else None)

    def single_margin(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.nan_to_num(combined(self.event, self.g(u).reshape(len(u), -1)), nan=-1.0)

    def _uncounted_gradient(self, u: Floats) -> Floats:
        steps = 1e-6 * np.eye(self.dimension)
        return (self.g(u + steps) - self.g(u - steps)).T / 2e-6


def tail(beta):
    return ndtr(-beta)


def either(*independent):
    return float(-np.expm1(np.log1p(-np.array(independent)).sum()))


def averaged(conditional_pf, law=stats.norm):
    """The mean of a conditional probability over one variable."""
    density = (lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi)) if law is stats.norm else law.pdf
    edges = np.linspace(law.ppf(1e-18), law.isf(1e-18), 13)
    pieces = (integrate.quad(lambda x: conditional_pf(x) * density(x), a, b, epsrel=1e-7) for a, b in pairwise(edges))
    return sum(value for value, _ in pieces)


def diagonal(u):
    """One standard normal variable that depends on every column."""
    return u.sum(axis=1) / np.sqrt(u.shape[1])


def turned(u):
    """The same law, reflected so that no feature lies along an axis."""
    mirror = np.cos(1.0 + 2.0 * np.arange(u.shape[1]) ** 1.5) + 0.3
    return u - 2 * np.outer(u @ mirror, mirror) / (mirror @ mirror)


def exponential(u):
    return -log_ndtr(-u)


def ball(u, centre, radius):
    return np.linalg.norm(u - centre, axis=1) - radius


def ball_pf(centre, radius):
    return stats.ncx2.cdf(radius**2, len(centre), np.dot(centre, centre))


def least(*margins):
    return np.min(margins, axis=0)


def _four_branch(u):
    along, across = diagonal(u), u[:, 0] - u[:, 1]
    return least(3 + 0.1 * across**2 - np.abs(along), 7 / np.sqrt(2) - np.abs(across))


def _rastrigin_pf():
    # The sum of two independent terms, each tabulated on a fine grid.
    x = np.linspace(-8, 8, 400_001)
    term, mass = x**2 - 5 * np.cos(2 * np.pi * x), stats.norm.pdf(x) * (x[1] - x[0])
    order = np.argsort(term)
    return float(mass @ (1 - np.interp(10 - term, term[order], np.cumsum(mass[order]))))


def _misleading(u):
    """The margin falls fastest towards a far region, and hardly at all towards the near one until it is there."""
    near = np.where(u[:, 0] < 3.5, 0.85 - 0.1 * u[:, 0], 4 - u[:, 0])
    return least(near, np.where(u[:, 1] < 2, 2.3 - u[:, 1], 0.5 - 0.1 * u[:, 1]))


def _equicorrelated(u, count):
    return 2.0 - np.sqrt(0.5) * (u[:, :1] + u[:, 1 : count + 1])


def _smooth():
    return [
        Case("plane through the mean", 2, lambda u: u[:, 0] - u[:, 1], 0.5),
        Case("plane, pf 0.1", 5, lambda u: -ndtri(0.1) - diagonal(u), 0.1),
        Case("plane, pf 1e-7", 10, lambda u: -ndtri(1e-7) - diagonal(u), 1e-7),
        Case("plane, 100 inputs", 100, lambda u: 4 - diagonal(u), tail(4)),
        Case("lognormal product", 2, lambda u: 2 - np.exp(u @ [0.2, 0.12]), tail(np.log(2) / np.hypot(0.2, 0.12))),
        Case("convex parabola", 2, lambda u: 3 + 2 * u[:, 0] ** 2 - u[:, 1], averaged(lambda x: tail(3 + 2 * x * x))),
        Case(
            "wavy boundary",
            2,
            lambda u: 4 + np.sin(5 * u[:, 0]) - u[:, 1],
            averaged(lambda x: tail(4 + np.sin(5 * x))),
        ),
        Case("30 exponentials, upper tail", 30, lambda u: 45 - exponential(u).sum(axis=1), stats.gamma.sf(45, 30)),
        Case("20 exponentials, lower tail", 20, lambda u: exponential(u).sum(axis=1) - 6, stats.gamma.cdf(6, 20)),
        Case("100 exponentials", 100, lambda u: 145 - exponential(u).sum(axis=1), stats.gamma.sf(145, 100)),
        Case(
            "paraboloid round a failing mean",
            100,
            lambda u: 0.1 * (u[:, 1:] ** 2).sum(axis=1) - u[:, 0] - 4.5,
            averaged(lambda x: stats.chi2.cdf(10 * (x + 4.5), 99)),
        ),
        Case(
            "concave paraboloid, 50 inputs",
            50,
            lambda u: 6 - turned(u)[:, 0] - 0.04 * (turned(u)[:, 1:] ** 2).sum(axis=1),
            averaged(lambda x: stats.chi2.sf((6 - x) / 0.04, 49)),
        ),
    ]


def _several_regions():
    return [
        Case("product of two", 2, lambda u: 4 - u[:, 0] * u[:, 1], averaged(lambda x: tail(4 / (abs(x) + 1e-99)))),
        Case("saddle", 2, lambda u: 3 - u[:, 1] - 0.25 * u[:, 0] ** 2, averaged(lambda x: tail(3 - 0.25 * x * x))),
        Case(
            "least of three",
            2,
            lambda u: least(3 - u[:, 0], 3.2 + u[:, 0], 3.1 - u[:, 1]),
            either(tail(3) + tail(3.2), tail(3.1)),
        ),
        Case("four branches", 2, _four_branch, averaged(lambda x: 1 if abs(x) > 3.5 else 2 * tail(3 + 0.2 * x * x))),
        Case(
            "four symmetric corners",
            2,
            lambda u: 12.5 - np.abs(u[:, 0] * u[:, 1]),
            averaged(lambda x: 2 * tail(12.5 / (abs(x) + 1e-99))),
        ),
        Case("Rastrigin", 2, lambda u: 10 - (u**2 - 5 * np.cos(2 * np.pi * u)).sum(axis=1), _rastrigin_pf()),
        Case("distant local design point", 2, _misleading, either(tail(4), tail(5))),
        Case(
            "steep branch behind a gentle one",
            20,
            lambda u: least(0.1 * (5 - turned(u)[:, 0]), 10 * (3.7 - turned(u)[:, 1])),
            either(tail(5), tail(3.7)),
        ),
        Case("two sides, 100 inputs", 100, lambda u: 3.5 - np.abs(diagonal(u)), 2 * tail(3.5)),
        Case("largest of 10", 10, lambda u: 4.2 - turned(u).max(axis=1), either(*[tail(4.2)] * 10)),
        Case("outside a circle", 2, lambda u: 25 - (u**2).sum(axis=1), stats.chi2.sf(25, 2)),
        Case("outside a sphere, 10 inputs", 10, lambda u: 36 - (u**2).sum(axis=1), stats.chi2.sf(36, 10)),
        Case("outside a sphere, 50 inputs", 50, lambda u: 95 - (u**2).sum(axis=1), stats.chi2.sf(95, 50)),
    ]


def _narrow():
    near, far = np.array([-2.5, 0.5]), np.full(6, 1.6)
    return [
        Case("island", 2, lambda u: ball(u, [3, 2], 0.5), ball_pf([3, 2], 0.5)),
        Case("island, 6 inputs", 6, lambda u: ball(u, far, 1.5), ball_pf(far, 1.5)),
        Case(
            "near speck, far plane",
            2,
            lambda u: least(ball(u, near, 0.05), 3.3 - u[:, 0]),
            ball_pf(near, 0.05) + tail(3.3),
        ),
        Case("thin band", 3, lambda u: np.abs(diagonal(u) - 3) - 0.05, tail(2.95) - tail(3.05)),
        Case("greatest of five", 5, lambda u: (1.5 - turned(u)).max(axis=1), tail(1.5) ** 5),
        Case(
            "narrow wedge",
            2,
            lambda u: 3 + 8 * np.abs(u[:, 0]) - u[:, 1],
            averaged(lambda x: tail(3 + 8 * abs(x))),
        ),
    ]


def _rough():
    def pareto(u):
        return np.exp(exponential(u) / 1.5)

    return [
        Case("pass or fail", 3, lambda u: np.where(diagonal(u) > 3.5, -1.0, 1.0), tail(3.5)),
        Case("staircase, 30 inputs", 30, lambda u: np.floor(2 * (3.2 - diagonal(u))), tail(3.2)),
        Case("crash beside a limit", 2, lambda u: np.where(u[:, 1] < -3, np.nan, 3 - u[:, 0]), either(*[tail(3)] * 2)),
        Case(
            "Cauchy sum",
            5,
            lambda u: 2000 - (np.sign(u) / np.tan(np.pi * tail(np.abs(u)))).sum(axis=1),
            stats.cauchy.sf(400),
        ),
        Case("largest of 40 Pareto", 40, lambda u: 1e4 - pareto(u).max(axis=1), either(*[1e-6] * 40)),
        Case(
            "lognormal load, normal strength",
            2,
            lambda u: 200 + 20 * u[:, 0] - np.exp(1.2 * u[:, 1]),
            averaged(lambda x: tail(np.log(200 + 20 * x) / 1.2)),
        ),
    ]


def _systems():
    return [
        Case(
            "any of three, in unlike units",
            3,
            lambda u: ([3.6, 3.8, 3.7] - u) * [1e-6, 1.0, 1e7],
            either(tail(3.6), tail(3.8), tail(3.7)),
            Event((0, 1, 2)),
        ),
        Case(
            "all of eight, correlated",
            9,
            lambda u: _equicorrelated(u, 8) * np.logspace(-4, 4, 8),
            averaged(lambda x: tail(2 * np.sqrt(2) - x) ** 8),
            Event(tuple(range(8)), "all"),
        ),
        Case(
            "either of two pairs",
            4,
            lambda u: [2.5, 2.5, 3.0, 2.0] - u,
            either(tail(2.5) ** 2, tail(3) * tail(2)),
            Event((Event((0, 1), "all"), Event((2, 3), "all"))),
        ),
    ]


def all_cases() -> list[Case]:
    return [*_smooth(), *_several_regions(), *_narrow(), *_rough(), *_systems()]

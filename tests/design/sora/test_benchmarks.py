from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import uav_mdo as um
from problems import rbdo_benchmarks, sellar_reliable
from problems.rbdo_benchmarks import BENCHMARKS, build
from tests.evaluation.models import solved

OPTIMA = {
    "Youn-Choi": (6.72566, 5.17653, [3.43908, 3.28658], {"g1", "g2"}),
    "cantilever": (9.52025, 7.82352, [2.44839, 3.88838], {"g1", "g2"}),
    "short column": (216.712, None, [8.66850, 25], {"g1"}),
    "speed reducer": (
        3038.613,
        2994.341,
        [3.57649, 0.7, 17, 7.3, 7.75413, 3.36522, 5.30167],
        {"g5", "g6", "g8", "g11"},
    ),
    "highly non-linear": (-1.72473, -2.29170, [4.55811, 1.96450], {"g1", "g2"}),
}


def test_form_optima():
    for name, solution in rbdo_benchmarks.main().items():
        objective, deterministic, design, active = OPTIMA[name]
        assert solution.status == "optimal"
        assert solution.objective == pytest.approx(objective, rel=1e-5)
        assert list(solution.design.values()) == pytest.approx(design, rel=1e-3)
        assert {key for key, limit in solution.limits.items() if limit.active} == active
        assert [solution.limits[key].beta for key in active] == pytest.approx(
            [BENCHMARKS[name].beta] * len(active), abs=1e-3
        )
        assert deterministic is None or solution.deterministic.objective == pytest.approx(deterministic, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "std", "beta", "objective"),
    [
        ("Youn-Choi", 0.3, 2, 6.19232),
        ("Youn-Choi", 0.3, 4, 7.26826),
        ("Youn-Choi", 0.6, 2, 7.26826),
        ("highly non-linear", 0.3, 3.5, -1.64086),
    ],
)
def test_other_targets(name, std, beta, objective):
    random = um.RandomInputs({"x1": um.Normal(std=std), "x2": um.Normal(std=std)})
    solution = solved(build(replace(BENCHMARKS[name], random=random, beta=beta), verify="off"))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(objective, rel=1e-5))


def monte_carlo(benchmark, design, count=2_000_000):
    """Plain NumPy: nothing of the product's sampling or of its maps."""
    rng = np.random.default_rng(0)
    normal = {name: rng.standard_normal(count) for name in benchmark.random}
    for (first, second), rho in benchmark.random.correlation.items():
        normal[second] = rho * normal[first] + np.sqrt(1 - rho**2) * normal[second]
    values = dict(design)
    for name, law in benchmark.random.items():
        mean = design[name] if law.mean is None else law.mean
        log_std = np.sqrt(np.log1p((law.std / mean) ** 2))
        is_log = isinstance(law, um.LogNormal)
        values[name] = (
            mean * np.exp(log_std * normal[name] - log_std**2 / 2) if is_log else mean + law.std * normal[name]
        )
    margins = (line.split(" = ") for line in benchmark.equations[1:])
    return {name: np.mean(eval(formula, values) < 0) for name, formula in margins}


@pytest.mark.parametrize(
    "name", [name if name == "highly non-linear" else pytest.param(name, marks=pytest.mark.slow) for name in BENCHMARKS]
)
def test_corrected_design_meets_its_targets(name):
    benchmark = BENCHMARKS[name]
    solution = solved(build(benchmark))
    assert solution.status == "optimal"
    target = norm.sf(benchmark.beta)
    for key, pf in monte_carlo(benchmark, solution.design).items():
        assert pf == pytest.approx(target, rel=0.15) if solution.limits[key].active else pf < 1.15 * target


@pytest.mark.slow
def test_coupled_sellar_against_its_own_solution():
    solution = sellar_reliable.main()
    assert solution.status == "optimal"
    rng = np.random.default_rng(0)
    x = solution.design["x"] + 0.1 * rng.standard_normal(2_000_000)
    z0, z1 = solution.design["z"][:, None] + 0.05 * rng.standard_normal((2, x.size))
    y1 = (-0.1 + np.sqrt(0.01 + z0**2 + z1 + x - 0.2 * (z0 + z1))) ** 2
    assert np.mean(y1 < 3.16) == pytest.approx(1e-3, rel=0.15)
    assert solution.deterministic.objective == pytest.approx(3.18339, rel=1e-5)

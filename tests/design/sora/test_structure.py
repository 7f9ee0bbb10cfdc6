"""Equalities that repeat each other, fixed variables, and sparse Jacobians."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.design.sora.rough_models import designed
from tests.evaluation.models import solved

FREE = {"x": (-5, 5, 3), "y": (-5, 5, 1)}


def equal(*values):
    return {f"c{number}": {"equals": value} for number, value in enumerate(values)}


@pytest.mark.parametrize("partials", ["exact", None])
@pytest.mark.parametrize(
    ("rows", "values", "design", "expected"),
    [
        (lambda x, y: [x + y] * 40, [1] * 40, FREE, 2 / 3),
        (lambda x, y: [x + y, (x + y) ** 2, np.exp(x + y)], [1, 1, np.e], FREE, 2 / 3),
        (lambda x, y: [x + y, x - y, x * y, 0 * x], [3, 1, 2, 0], FREE, 6),
        (lambda x, y: [x + y, x * y], [3, 2], {"x": (2, 2, 2), "y": (-5, 5, 4)}, 6),
        (lambda x, y: [x + y, x * y, x], [3, 2, 2], {"x": (2, 2, 2), "y": (1, 1, 1)}, 6),
    ],
)
def test_redundant_equalities_are_solved(rows, values, design, expected, partials):
    solution = designed(
        lambda x, y: [x**2 + 2 * y**2, *rows(x, y)], design, constraints=equal(*values), partials=partials
    )
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected, rel=1e-5))


def test_equalities_that_contradict_each_other_are_infeasible():
    solution = designed(lambda x, y: [x**2, *[x + y] * 30], FREE, constraints=equal(*np.linspace(1, 2, 30)))
    assert solution.status == "infeasible"
    assert "constraint 'c" in solution.message


@pytest.mark.parametrize("mode", ["rev", "auto"])
def test_declared_colouring_saves_solves(mode, monkeypatch):
    size = 30
    entries = {name: 2 * np.ones(size) for name in "gxu"}
    limit = um.Limit("g", lower=np.linspace(1, 2, size), beta=3)
    driver = um.SORADriver(random={"u": um.Normal(mean=0, std=0.1)}, limits=[limit], verify="off")
    driver.declare_coloring(show_summary=False)
    prob = om.Problem(reports=False, driver=driver)
    prob.model.add_subsystem("each", om.ExecComp("g = x**2 - u", has_diag_partials=True, **entries), promotes=["*"])
    prob.model.add_subsystem("total", om.ExecComp("f = sum(x)", x=entries["x"], do_coloring=False), promotes=["*"])
    prob.model.add_design_var("x", lower=0.1, upper=10)
    prob.model.add_objective("f")
    prob.setup(mode=mode).final_setup()
    log = []
    for name in ("_solve_linear", "_linearize"):
        method = getattr(prob.model, name)
        monkeypatch.setattr(
            prob.model, name, lambda *a, mark=name[1], run=method, **k: log.append(mark) or run(*a, **k)
        )
    assert solved(prob).objective == pytest.approx(np.sqrt(np.linspace(1.3, 2.3, size)).sum())
    assert len("".join(log).split("l")[-1]) <= 3

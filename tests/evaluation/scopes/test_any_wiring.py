"""Random linear models, wired and cut at random, against the same cuts made in their matrix."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.evaluation.scopes.models import add, solved_by
from uav_mdo.analyses import evaluating

SIZE = 6


def random_model(rng):
    """y = coupling y + loads w + levers z, in nested groups, with the equality y[5] = 1 for z."""
    coupling = rng.uniform(-0.2, 0.2, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.5) * (1 - np.eye(SIZE))
    loads, levers = rng.uniform(0.5, 1, SIZE), np.append(rng.uniform(0, 0.3, SIZE - 1), 2.0)
    solver, model = rng.choice(["gs", "newton", "hybrid"]), om.Group()
    groups = {"": model, "a.": model.add_subsystem("a", om.Group(), promotes=["*"])}
    groups["a.b."] = groups["a."].add_subsystem("b", om.Group(), promotes=["*"])
    paths = {}
    for row in rng.permutation(SIZE):
        terms = "".join(f" + {coupling[row, k]:.17g} * y{k}" for k in np.flatnonzero(coupling[row]))
        right, prefix = f"{loads[row]:.17g} * w + {levers[row]:.17g} * z{terms}", rng.choice(list(groups))
        paths[row] = [f"{prefix}c{row}"]
        if solver != "gs" and rng.random() < 0.4:
            add(groups[prefix], f"c{row}", f"r{row} = {right} - y{row}")
            balance = om.BalanceComp(f"y{row}", lhs_name=f"r{row}", rhs_name="zero", rhs_val=0.0, ref=rng.uniform(1, 9))
            groups[prefix].add_subsystem(f"s{row}", balance, promotes=["*"])
            paths[row].append(f"{prefix}s{row}")
        else:
            add(groups[prefix], f"c{row}", f"y{row} = {right}", **{f"y{row}": {"ref": rng.uniform(0.1, 9)}})
    add(groups["a.b."], "filler", "unused = w")
    for group in (model, *(groups[name] for name in ("a.", "a.b.") if rng.random() < 0.4)):
        solved_by(group, solver)
    model.add_design_var("z")
    model.add_constraint("y5", equals=1)
    return model, paths, coupling, loads, levers


def exact(coupling, loads, levers, w, frozen, values, solves):
    matrix = np.block([[np.eye(SIZE) - coupling, -levers[:, None]], [np.eye(SIZE + 1)[[5 if solves else 6]]]])
    sides = np.append(loads * w, 1.0)
    matrix[frozen], sides[frozen] = np.eye(SIZE + 1)[frozen], values[frozen]
    return np.linalg.solve(matrix, sides)


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 80))])
def test_values_and_gradients(seed):
    rng = np.random.default_rng(seed)
    model, paths, *equations = random_model(rng)
    held, outside = ([row for row in range(1, 5) if rng.random() < 0.25] for _ in range(2))
    solves, scope = rng.random() < 0.5, [path for row in paths if row not in outside for path in paths[row]]
    who_sees = {"scope": scope if outside else None, "hold": [f"y{row}" for row in held]}
    random, solve_for = um.RandomInputs({"w": um.Normal(std=1)}), {"z": "y5"} if solves else {}
    nominal = exact(*equations, 1.0, [], np.zeros(SIZE), solves)
    first, second = (exact(*equations, w, [*held, *outside], nominal, solves)[0] for w in (3.0, 4.0))
    with evaluating(model, random, [um.Limit("y0", lower=0)], solve_for=solve_for, **who_sees) as evaluator:
        assert evaluator.value(np.array([2.0])) == pytest.approx(first, abs=1e-8)
        assert evaluator.gradient(np.array([2.0])) == pytest.approx(second - first, abs=1e-10)
        assert evaluator.gradient_cost == 0

"""Small models with closed forms, wired in several ways."""

import numpy as np
import openmdao.api as om

import uav_mdo as um
from uav_mdo.analyses import evaluating

PAYLOAD = um.RandomInputs({"payload": um.Normal(5, 0.5)})
LEFT = um.Limit("left", lower=0, beta=3)
WEIGHT = um.RandomInputs({"weight": um.Normal(100, 10)})
STRESS = um.Limit("stress", upper=50, beta=3)


def add(group, name, equations, **variables):
    return group.add_subsystem(name, om.ExecComp(equations, do_coloring=False, **variables), promotes=["*"])


def solved_by(group, solver):
    if solver == "gs":
        group.nonlinear_solver = om.NonlinearBlockGS(maxiter=200, atol=1e-13, rtol=1e-14, iprint=-1)
    else:
        group.nonlinear_solver = om.NewtonSolver(solve_subsystems=solver == "hybrid", atol=1e-12, rtol=1e-14, iprint=-1)
    group.linear_solver = om.DirectSolver()
    return group


def mass_loop(solver="gs", implicit=False, nested=False):
    """battery = k mass; mass = 1 + payload + battery + fuel; fuel = mass / 10; left = battery - mass / 4."""
    model = om.Group()
    loop = model.add_subsystem("loop", om.Group(), promotes=["*"]) if nested else model
    sizing = loop.add_subsystem("sizing", om.Group(), promotes=["*"])
    if implicit:
        add(sizing, "wanted", "wanted = k * mass", k=0.3)
        balance = om.BalanceComp("battery", units="kg", lhs_name="wanted", rhs_name="fitted", normalize=False, ref=7)
        sizing.add_subsystem("balance", balance, promotes=["*"])
        add(sizing, "fitted", "fitted = battery", battery={"units": "kg"})
    else:
        add(sizing, "battery", "battery = k * mass", k=0.3, battery={"units": "kg", "ref": 7.0})
    weights = loop.add_subsystem("weights", om.Group(), promotes=["*"])
    add(weights, "total", "mass = 1 + payload + battery / 1000 + fuel", battery={"units": "g"}, mass={"ref": 3.0})
    add(loop, "burn", "fuel = mass / 10")
    add(model, "mission", "left = battery - mass / 4", battery={"units": "kg"})
    solved_by(loop, solver)
    model.add_design_var("k", lower=0.1, upper=0.6)
    model.add_objective("battery")
    return model


def battery_at(k, payload=5.0):
    return k * (1 + payload) / (0.9 - k)


def left_at(k, payload):
    """With the battery as it was sized for a payload of 5."""
    return battery_at(k) - (1 + payload + battery_at(k)) / 3.6


def trimmed(trim="trim = lift - weight", lower=1, upper=500, lift=100.0):
    model = om.Group()
    add(model, "balance", trim, lift=lift, weight=100.0)
    add(model, "spar", "stress = lift / area", lift=lift, area=2.5)
    model.add_design_var("area", lower=0.1, upper=10)
    model.add_design_var("lift", lower=lower, upper=upper, ref=100)
    model.add_constraint("trim", equals=0, scaler=0.01)
    model.add_objective("area")
    return model


def designed(group, random, limit, **options):
    driver = um.SORADriver(random=random, limits=[limit], **{"verify": "off", **options})
    om.Problem(group, driver, reports=False).setup().run_driver()
    return driver.solution


def outputs_and_slopes(model, random, limit, u, **who_sees):
    """The margins at u, with their gradients as given and as central differences find them."""
    with evaluating(model, um.RandomInputs(dict(random)), [limit], **who_sees) as evaluator:
        u = np.array(u, dtype=float)
        values, gradient = evaluator.value(u), evaluator.gradient(u)
        assert evaluator.gradient_cost == 0
        steps = [(evaluator.value(u + step) - evaluator.value(u - step)) / 2e-3 for step in 1e-3 * np.eye(u.size)]
    return values, gradient, np.transpose(steps)

"""What a worker that shares nothing with its parent makes of the model that it is sent."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from uav_mdo.evaluation import ModelBuilder
from uav_mdo.evaluation.workers._pool import pack
from uav_mdo.evaluation.workers._worker import Recipe, State, run_and_linearize


@pytest.mark.slow
def test_a_fresh_worker_does_not_repeat_the_searches_of_a_reliability_comp():
    def build():
        model = om.Group()
        model.add_subsystem("given", om.IndepVarComp("x"), promotes=["*"])
        model.add_subsystem("plain", om.ExecComp("y = 2 * x"), promotes=["*"])
        inner, limit = om.ExecComp("g = z + 9"), um.Limit("g", lower=0, beta=3)
        model.add_subsystem("comp", um.ReliabilityComp(model=inner, random={"z": um.Normal(std=1)}, limits=limit))
        return model

    problem = ModelBuilder(build).problem
    state = State(problem.model.get_nonlinear_vectors()[1].asarray().copy(), {})
    unsearched = problem.get_val("comp.reliability:g").item()
    problem.run_model()
    assert problem.get_val("comp.reliability:g").item() == pytest.approx(7.0)
    recipe = Recipe("token", pack(build, "model"), None, ("given.x",), ("plain.y", "comp.reliability:g"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        outcome, _ = fresh.submit(run_and_linearize, recipe, state, np.array([3.0]), False).result()
    assert (outcome.failure, outcome.numbers.tolist()) == ("", [6.0, unsearched])

"""What a worker does: build its model once, then run the points that it is sent."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import ResourceError
from uav_mdo.evaluation.model._batches import Batches
from uav_mdo.evaluation.model._builder import ModelBuilder, PreparedOnWorkers
from uav_mdo.evaluation.model._local_model import LocalModel, Outcome
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables
from uav_mdo.evaluation.workers._pool import unpack

_MODELS_KEPT = 4
_building = threading.Lock()  # OpenMDAO keeps a global list of problem names


class _ModelCache(threading.local):
    """Threads do not share a model, which holds the state of its run."""

    def __init__(self) -> None:
        self.models: OrderedDict[str, LocalModel] = OrderedDict()


_cache = _ModelCache()


@dataclass(frozen=True)
class Recipe:
    """How to build a runner like the one that sends it. `token` tells one sender from another.

    `rebuild` is given for the runner of a scope.
    """

    token: str
    model: bytes
    rebuild: Callable[[ModelVariables], ProblemRunner] | None
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class State:
    """The sender's outputs, which are its fixed inputs and its solvers' first guesses, and its discrete inputs."""

    outputs: Floats
    discrete: dict[str, Any]


def run_chunks(recipe: Recipe, state: State, base: Floats, varying: Indices, chunks: list[Floats]) -> list[Outcome]:
    model = _model(recipe, state)
    return list(model.run_chunks(base, varying, chunks))


def run_and_linearize(recipe: Recipe, state: State, point: Floats, linearize: bool) -> tuple[Outcome, Outcome | None]:
    model = _model(recipe, state)
    outcome = model.run(point)
    return outcome, model.jacobian() if linearize and not outcome.failure else None


def _model(recipe: Recipe, state: State) -> LocalModel:
    if recipe.token not in _cache.models:
        with _building:
            _cache.models[recipe.token] = _build(recipe)
        if len(_cache.models) > _MODELS_KEPT:
            _cache.models.popitem(last=False)
    model = _cache.models[recipe.token]
    problem = model.runner.variables.problem
    outputs = problem.model.get_nonlinear_vectors()[1].asarray()
    if outputs.shape != state.outputs.shape:
        raise ResourceError("model builds a different model from the one being run; it must build the same")
    outputs[:] = state.outputs
    for name, value in state.discrete.items():
        problem.set_val(name, value)
    return model


def _build(recipe: Recipe) -> LocalModel:
    builder = ModelBuilder(unpack(recipe.model))
    builder.problem.set_solver_print(-1)
    for system in builder.problem.model.system_iter(recurse=True, typ=PreparedOnWorkers):
        system._prepare_on_worker()
    variables = ModelVariables(builder.problem)
    if not {*recipe.inputs, *recipe.outputs} <= variables.outputs.keys():
        raise ResourceError("model builds a different model from the one being run; it must build the same")
    runner = recipe.rebuild(variables) if recipe.rebuild else ProblemRunner(variables, recipe.inputs, recipe.outputs)
    model = LocalModel(runner, Batches(builder, runner) if builder.can_batch and not runner.path else None)
    model.watch_files = True
    return model

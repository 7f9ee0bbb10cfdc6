"""A model that comes as a problem: the study sets its group up again, and keeps what the user had set on it."""

import logging
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import openmdao.api as om

from uav_mdo._errors import InputError
from uav_mdo.design import SORADriver
from uav_mdo.evaluation import ModelBuilder, ModelVariables, setup_arguments
from uav_mdo.study.schema._study import Study

_log = logging.getLogger(__name__)


def ready(problem: om.Problem, discrete: Mapping[str, Any]) -> om.Problem:
    """With its set-up finished, however far the user had taken it, and with the study's discrete inputs."""
    ModelBuilder(lambda: problem)
    for name, value in discrete.items():
        problem.set_val(name, deepcopy(value))
    return problem


def check_problem(study: Study, key: str, problem: om.Problem) -> None:
    """The study brings its own driver. Limits given to the problem's would be dropped, and the design be unsafe."""
    if key != "model":
        raise InputError("it must give a group or a component; with a problem, name a part of 'model' in 'scope'")
    if isinstance(problem.driver, SORADriver) and problem.driver.options["limits"]:
        if not study.limits:
            raise InputError(
                "a study does not use its model's driver: copy that driver's random and limits to the study"
            )
        _log.warning("The model's own driver is not used: only the study's random inputs, limits and scope count.")


class MadeModel:
    """What a study's `model` gave. `group` may be changed and nested before `set_up` is called, once."""

    def __init__(self, made: om.Group | om.Problem) -> None:
        self._values: dict[str, Any] = {}
        self._options: dict[str, Any] = {}
        self._arguments: dict[str, Any] = {}
        self.group = made.model if isinstance(made, om.Problem) else made
        if isinstance(made, om.Problem):
            # Computed outputs too, which are the solvers' first guesses.
            for source, meta in ModelVariables(made).outputs.items():
                self._values[meta["prom_name"]] = made.get_val(source)
            self._options, self._arguments = dict(made.model_options), setup_arguments(made)

    def set_up(self, problem: om.Problem, path: str = "") -> None:
        """`path` is that of `group` in `problem`, which promotes all its variables."""
        for pattern, options in self._options.items():
            problem.model_options[f"{path}.{pattern}".strip(".")] = options
            if path and not pattern.strip("*"):  # it matched the group itself too
                problem.model_options[path] = options
        problem.setup(**self._arguments)
        if not self._values:
            return
        problem.final_setup()
        variables = ModelVariables(problem)
        for source, meta in variables.outputs.items():
            if meta["prom_name"] in self._values:
                value = self._values[meta["prom_name"]]
                if meta["discrete"]:
                    problem.set_val(meta["prom_name"], value)
                else:
                    variables.storage(source)[:] = value.ravel()

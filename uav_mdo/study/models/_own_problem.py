"""A model that comes as a problem: the study sets its group up again, and keeps what the user had set on it."""

from typing import Any

import openmdao.api as om

from uav_mdo.evaluation import ModelBuilder, ModelVariables


def ready(problem: om.Problem) -> om.Problem:
    """With its set-up finished, however far the user had taken it."""
    return ModelBuilder(lambda: problem).problem


class MadeModel:
    """What a study's `model` gave. `group` may be changed and nested before `set_up` is called, once."""

    def __init__(self, made: om.Group | om.Problem) -> None:
        self._values: dict[str, Any] = {}
        self._options: dict[str, Any] = {}
        self.group = made.model if isinstance(made, om.Problem) else made
        if isinstance(made, om.Problem):
            # Computed outputs too, which are the solvers' first guesses.
            for source, meta in ModelVariables(made).outputs.items():
                self._values[meta["prom_name"]] = made.get_val(source)
            self._options = dict(made.model_options)

    def set_up(self, problem: om.Problem, path: str = "") -> None:
        """`path` is that of `group` in `problem`, which promotes all its variables."""
        for pattern, options in self._options.items():
            problem.model_options[f"{path}.{pattern}".strip(".")] = options
            if path and not pattern.strip("*"):  # it matched the group itself too
                problem.model_options[path] = options
        problem.setup()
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

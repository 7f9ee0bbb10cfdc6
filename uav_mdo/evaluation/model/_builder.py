"""Problems of our own, built from a user's system or from a function that returns one."""

import warnings
from collections.abc import Callable
from itertools import count

import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.evaluation._openmdao_internals import copy_whole, finish_setup, is_set_up

MODEL_PATH = "model"
_numbers = count()


class PreparedOnWorkers:
    """Mix into a system whose copy on a worker must be told so. The class travels with the model, unlike a registry."""

    def _prepare_on_worker(self) -> None:
        raise NotImplementedError


class ModelBuilder:
    """Builds the single-node `problem`, and on call the same model at any `num_nodes`."""

    def __init__(self, model: om.Problem | System | Callable[[], om.Problem | System], *, batch: bool = True) -> None:
        self.model = model
        first = self._fresh()
        self.can_copy = first is not model or not isinstance(first, om.Problem)
        self.is_own = not isinstance(first, om.Problem)
        self.can_batch = batch and self.is_own and has_one_node(first)
        if self.is_own:
            self.problem = _set_up(first, derivatives=True)
            return
        if not is_set_up(first):
            if first is model:
                raise InputError("model: call setup() on the problem first, or pass its group instead")
            first.setup()
        finish_setup(first)
        self.problem = first

    def __call__(self, *, num_nodes: int, derivatives: bool) -> om.Problem:
        system = self._fresh()
        system.options["num_nodes"] = num_nodes
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", om.OpenMDAOWarning)  # the single node has given them already
            return _set_up(system, derivatives=derivatives)

    def _fresh(self) -> om.Problem | System:
        model = self.model
        if isinstance(model, om.Problem):
            return model
        made = model() if callable(model) and not isinstance(model, System) else model
        if isinstance(made, om.Problem):
            return made
        if not isinstance(made, System):
            raise InputError(
                f"model must be an OpenMDAO problem or system, or a function giving one, not {type(made).__name__}"
            )
        if is_set_up(made):
            raise InputError(
                "model: this system already belongs to a set-up problem; pass that problem, or a new system"
            )
        if made is not model:
            return made
        try:
            return copy_whole(model)
        except Exception as error:
            raise InputError(f"model: the system cannot be copied ({error}); pass a function that builds it") from None


def has_one_node(system: System) -> bool:
    """More nodes than one are the user's own array, perhaps of time steps, and are left as they are."""
    if "num_nodes" not in system.options:
        return False
    try:
        return bool(system.options["num_nodes"] == 1)
    except RuntimeError:  # declared with no default
        system.options["num_nodes"] = 1
        return True


def _set_up(system: System, *, derivatives: bool) -> om.Problem:
    """A group becomes the root, so that paths in it are the user's own."""
    root = system if isinstance(system, om.Group) and not isinstance(system, om.ParallelGroup) else om.Group()
    if root is not system:
        root.add_subsystem(MODEL_PATH, system, promotes=["*"])
    problem = om.Problem(root, name=f"uav_mdo_{next(_numbers)}", reports=False, group_by_pre_opt_post=False)
    problem.setup(derivatives=derivatives)
    problem.set_solver_print(-1)
    problem.final_setup()
    return problem

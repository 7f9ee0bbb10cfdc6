"""The uses of OpenMDAO's private API, so that a new release can break only this file and `_solver_internals`."""

import copy
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.components.exec_comp import _expr_dict
from openmdao.core.constants import _SetupStatus
from openmdao.core.driver import Driver, DriverResult, SaveOptResult
from openmdao.core.system import System
from openmdao.core.total_jac import _TotalJacInfo
from openmdao.utils.coloring import compute_total_coloring
from openmdao.vectors.vector import Vector

from uav_mdo._arrays import Floats, Indices

_NO_BOUND = 1e29


def is_set_up(target: om.Problem | System) -> bool:
    """Whether `setup` has been called on a problem, or on the problem that holds a system."""
    meta = target._metadata if isinstance(target, om.Problem) else target._problem_meta
    return meta is not None and meta["setup_status"] >= _SetupStatus.POST_SETUP


def finish_setup(problem: om.Problem) -> None:
    """A second `final_setup` would restart the user's recorders."""
    if problem._metadata["setup_status"] < _SetupStatus.POST_FINAL_SETUP:
        problem.final_setup()


def setup_arguments(problem: om.Problem) -> dict[str, Any]:
    """Those given to its `setup` that say which derivatives its components can take."""
    allocates = problem._metadata["force_alloc_complex"]
    return {"mode": problem._orig_mode, "force_alloc_complex": allocates, "derivatives": problem.model._use_derivatives}


def has_total_derivatives(problem: om.Problem) -> bool:
    """False also under `approx_totals`, whose runs could be neither counted nor guarded."""
    return bool(problem.model._use_derivatives) and not problem.model._owns_approx_jac


def can_solve_in_reverse(problem: om.Problem) -> bool:
    return problem._orig_mode != "fwd"


def everything_relevant(system: System) -> AbstractContextManager:
    """A context. Without it, partials that the driver's own responses do not need are left out."""
    return system._relevance.active(False)


def runs_by_compute_alone(system: System) -> bool:
    """Whether running a system means no more than running its members once, in order, or calling its `compute`."""
    plain = om.Group if isinstance(system, om.Group) else om.ExplicitComponent
    hooks = ("_solve_nonlinear", "_transfer") if plain is om.Group else ("_solve_nonlinear", "_compute_wrapper")
    if isinstance(system, om.IndepVarComp):
        return True
    is_plain = isinstance(system, plain) and all(getattr(type(system), name) is getattr(plain, name) for name in hooks)
    return is_plain and type(system.nonlinear_solver) in (type(None), om.NonlinearRunOnce)


def flat_view(vector: Vector, absolute_name: str) -> Floats:
    return vector._abs_get_val(absolute_name, flat=True)


def is_discrete(model: om.Group, source: str) -> bool:
    return source in model._discrete_outputs


def transfer_discrete(model: om.Group, absolute_input: str) -> None:
    model._discrete_inputs[absolute_input] = model._discrete_outputs[model.get_source(absolute_input)]


def approximates_totals(group: System) -> bool:
    return bool(group._owns_approx_jac)


def stored_partials(component: System) -> Iterator[tuple[str, str, Indices, Indices, Floats]]:
    """The partials of a linearised component's residuals, unscaled: of, by, rows, columns and values."""
    for (of, by), meta in component._subjacs_info.items():
        values = meta["val"]
        if values is None:
            continue
        if hasattr(values, "tocoo"):
            entries = values.tocoo()
            rows, columns, values = entries.row, entries.col, entries.data
        elif meta["rows"] is not None:
            rows, columns = meta["rows"], meta["cols"]
        elif meta.get("diagonal"):
            rows = columns = np.arange(meta["shape"][0])
        else:
            values = np.reshape(values, meta["shape"])
            rows, columns = np.nonzero(values)
            values = values[rows, columns]
        yield of, by, rows, columns, np.broadcast_to(np.real(values), np.shape(rows))


def copy_whole(original: Any, memo: dict[int, Any] | None = None) -> Any:
    """A deep copy. A plain one silently drops every option that was declared with `recordable=False`."""
    memo = {} if memo is None else memo
    copied_so_far = memo.setdefault(id(memo), [])  # where `deepcopy` lists each original
    first = len(copied_so_far)
    duplicate = memo[id(original)] = object.__new__(type(original))
    duplicate.__dict__.update(copy.deepcopy(original.__dict__, memo))
    for options in islice(copied_so_far, first, None):  # the list grows as the dropped values are copied
        if isinstance(options, om.OptionsDictionary):
            kept = memo[id(options)]._dict
            for name in [name for name in options._dict if name not in kept]:
                kept[name] = entry = dict(options._dict[name])
                if isinstance(entry["val"], System):  # other values are often large or cannot be copied: share them
                    entry["val"] = copy.deepcopy(entry["val"], memo)
    return duplicate


def reduce_whole(item: Any) -> tuple | None:
    """How to pickle options, for the same reason; None for anything else."""
    if not isinstance(item, om.OptionsDictionary):
        return None
    return object.__new__, (type(item),), item.__dict__


def option_values(options: om.OptionsDictionary) -> dict[str, Any]:
    """Also of options that are not set yet, which a plain look-up refuses."""
    return {name: entry["val"] if entry["has_been_set"] else None for name, entry in options._dict.items()}


def functions_called(system: System) -> list[Any]:
    """An ExecComp's expressions may call functions that the user has registered."""
    if not isinstance(system, om.ExecComp):
        return []
    names = sorted(set(re.findall(r"\w+", " ".join(system._exprs))))
    return [_expr_dict[name] for name in names if name in _expr_dict]


class CopiedWhole:
    """Mix into a system or driver whose options must survive `deepcopy`, which FAST-OAD applies to whole problems."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        return copy_whole(self, memo)


def report_by_default(name: str) -> None:
    """Run a registered report wherever OpenMDAO's own run. A problem loads the plugins before it reads this list."""
    from openmdao.utils.reports_system import _default_reports

    if name not in _default_reports:
        _default_reports.append(name)


def _declared_colouring(problem: om.Problem, of: list[str], wrt: list[str]) -> Any:
    """What `declare_coloring` asks for, on our variables: the driver's own leave out the limits and random inputs."""
    declared = problem.driver._coloring_info
    if not declared.dynamic:
        return False
    own = copy.copy(declared)
    own.dynamic = False
    own.coloring = compute_total_coloring(
        problem, of=of, wrt=wrt, num_full_jacs=declared.num_full_jacs, tol=declared.tol, orders=declared.orders
    )
    sizes = problem.model._var_allprocs_abs2meta["output"]
    shape = tuple(sum(sizes[name]["size"] for name in names) for names in (of, wrt))
    # A name that the driver has declared with indices is coloured on those entries alone, which would not fit.
    return own if own.coloring is not None and tuple(own.coloring._shape) == shape else False


class TotalJacobian:
    """Total derivatives between whole variables, unscaled. `compute_totals` rebuilds this object on every call."""

    def __init__(self, problem: om.Problem, of: Sequence[str], wrt: Sequence[str]) -> None:
        settings = problem.model._problem_meta
        # Or OpenMDAO would decide from our variables which of the user's components an optimiser may skip.
        kept, settings["group_by_pre_opt_post"] = settings["group_by_pre_opt_post"], False
        try:
            colouring = _declared_colouring(problem, list(of), list(wrt))
            self._info = _TotalJacInfo(
                problem, list(of), list(wrt), "array", driver_scaling=False, coloring_info=colouring, driver=False
            )
        finally:
            settings["group_by_pre_opt_post"] = kept

    def __call__(self) -> Floats:
        return self._info.compute_totals().copy()


class ModelUnits(str):
    """Units as a model declares them. They are never read as typed text, where `kt` is a knot, not a kilotonne."""

    @classmethod
    def of(cls, units: str | None) -> "ModelUnits | None":
        return None if units is None else cls(units)


@dataclass(frozen=True)
class Declared:
    """A design variable, constraint or objective: its entries of `source`, and unscaled bounds in `units`."""

    name: str
    source: str
    indices: Indices | None
    units: str | None
    lower: Floats
    upper: Floats
    equals: Floats | None
    maximised: bool


@cache
def _bounds_are_stored_scaled() -> bool:
    """True of older releases."""
    probe = om.Group()
    probe.add_design_var("x", lower=1.0, scaler=2.0)
    return bool(probe._static_design_vars["x"]["lower"] == 2.0)


def read_declared(name: str, meta: dict[str, Any]) -> Declared:
    scaler = 1.0 if meta["scaler"] is None else meta["scaler"]
    adder = 0.0 if meta["adder"] is None else meta["adder"]

    def bound(key: str, missing: float) -> Floats:
        stored = np.ravel(missing if meta.get(key) is None else meta[key]).astype(float)
        value = stored / np.ravel(scaler) - np.ravel(adder) if _bounds_are_stored_scaled() else stored
        return np.where((np.abs(stored) >= _NO_BOUND) | (np.abs(value) >= _NO_BOUND), missing, value)

    sign, lower, upper = meta["total_scaler"], bound("lower", -np.inf), bound("upper", np.inf)
    equals = None if meta.get("equals") is None else bound("equals", np.nan)
    if equals is None and meta.get("type") == "con" and np.all(lower == upper):  # as FAST-OAD's users write one
        equals, lower, upper = np.maximum(lower, upper), np.array([-np.inf]), np.array([np.inf])
    return Declared(
        name=name,
        source=meta["source"],
        indices=None if meta["indices"] is None else _flat_indices(meta["indices"]),
        units=ModelUnits.of(meta["units"]),
        lower=lower,
        upper=upper,
        equals=equals,
        maximised=sign is not None and bool(np.all(sign < 0)),
    )


def _flat_indices(indexer: Any) -> Indices:
    """The indexer's own flat form takes the numbers of rows for those of entries."""
    shape = indexer._src_shape
    numbers = np.arange(int(np.prod(shape))).reshape(-1 if indexer._flat_src or not shape else shape)
    return np.ravel(numbers[indexer.shaped_instance()()])


def aliased_responses(problem: om.Problem) -> dict[str, Declared]:
    responses = problem.driver._responses or {}
    return {meta["alias"]: read_declared(meta["alias"], meta) for meta in responses.values() if meta.get("alias")}


def default_units(model: om.Group, promoted_input: str) -> str | None:
    """Those that `set_input_defaults` has given a promoted input, at any level."""
    if hasattr(model, "get_conn_graph"):
        node = model.get_conn_graph().nodes.get(("i", promoted_input), {})
        return getattr(node.get("attrs"), "units", None)
    return next((meta["units"] for meta in model._group_inputs.get(promoted_input, ()) if meta.get("units")), None)


class WholeModelDriver(CopiedWhole, Driver):
    """A driver that runs every component. OpenMDAO would skip those that feed only a limit, which it cannot see."""

    def _update_voi_meta(self, model: om.Group, *arguments: Any) -> Any:
        model._problem_meta["group_by_pre_opt_post"] = False  # spares the user a warning about that split
        return super()._update_voi_meta(model, *arguments)

    def _run(self) -> DriverResult:
        with SaveOptResult(self):
            self.result.success = not self.run()
        return self.result

    def check_relevance(self) -> None:
        """A limit that no design variable moves is legitimate: it is reported as met or as infeasible."""

    def _driven_problem(self) -> om.Problem:
        return self._problem()

    def _declarations(self) -> tuple[list[Declared], list[Declared], list[Declared]]:
        """Design variables, objectives and constraints."""
        design, objectives, constraints = (
            [read_declared(name, meta) for name, meta in table.items()]
            for table in (self._designvars, self._objs, self._cons)
        )
        return design, objectives, constraints

    def _record_totals(self) -> None:
        if self.recording_options["record_derivatives"] and self._rec_mgr.has_recorders():
            self._compute_totals()

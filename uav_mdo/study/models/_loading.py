"""The models that a study names: found, built once, and looked into."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import openmdao.api as om
from openmdao.core.system import System
from openmdao.utils.units import is_compatible

from uav_mdo._errors import InputError, ResourceError, nearest_hint
from uav_mdo.evaluation import has_one_node
from uav_mdo.study._error_location import locating_errors
from uav_mdo.study.models._code import forget_code, model_file, noting_imports
from uav_mdo.study.models._configuration import CONFIGURATION_SUFFIXES, ConfiguredProblem
from uav_mdo.study.models._open_inputs import GivenValues, Settled, discrete_variables, shaped_by_value
from uav_mdo.study.models._own_problem import MadeModel, check_problem, ready
from uav_mdo.study.models._variable_info import VariableTable, describe_variables
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import Study
from uav_mdo.vehicle import FlightGroup, MultirotorSizing

ProblemCheck = Callable[[om.Problem], None]


@dataclass(frozen=True)
class _Maker:
    """Makes a model's group or problem. It travels to a worker by name, and is found again there."""

    reference: str
    folder: Path
    options: Mapping[str, Any]
    found: Callable[..., Any]
    settled: Settled = field(default_factory=Settled)

    def __call__(self) -> om.Group | om.Problem:
        made = self.found(**deepcopy(self.options))
        if isinstance(made, om.Problem):
            return ready(made, self.settled.discrete)
        return deepcopy(self.settled).applied_to(as_group(made, self.reference))

    def __reduce__(self) -> tuple[Any, ...]:
        return _found_again, (self.reference, self.folder, self.options, self.settled)

    def __deepcopy__(self, _: Any) -> "_Maker":
        return self


def _found_again(reference: str, folder: Path, options: Mapping[str, Any], settled: Settled) -> _Maker:
    try:
        return _Maker(reference, folder, options, find_model(reference, folder), settled)
    except InputError as error:
        raise ResourceError(f"a worker cannot load the model, which it needs at the same path: {error}") from None


@dataclass(frozen=True)
class Model:
    """`make` returns a new group, or a set-up problem. `design`, `objectives` and `constraints` are what it declares.

    `discrete` names its discrete variables, and `discrete_inputs` holds those that a study may set.
    `is_shaped_by_values` if the study's values gave an input its shape.
    """

    make: Callable[[], om.Group | om.Problem]
    variables: VariableTable
    subsystems: tuple[str, ...]
    design: tuple[str, ...]
    objectives: tuple[str, ...]
    constraints: tuple[str, ...]
    is_multirotor: bool = False
    discrete: tuple[str, ...] = ()
    discrete_inputs: Mapping[str, Any] = field(default_factory=dict)
    is_shaped_by_values: bool = False


@dataclass(frozen=True)
class Models:
    main: Model
    limit: Model | None

    @property
    def flown(self) -> Model:
        """The model whose inputs are drawn and whose outputs are limited."""
        return self.limit or self.main

    @property
    def variables(self) -> VariableTable:
        """The main model's variables, and the inputs that only the limit model has."""
        own = {name: each for name, each in self.flown.variables.items() if each.unconnected}
        whole = {**self.main.variables, **{name: own[name] for name in own if name not in self.main.variables}}
        return VariableTable(whole, dict(self.main.variables.unlisted))

    @property
    def discrete_inputs(self) -> dict[str, Any]:
        return {**self.flown.discrete_inputs, **self.main.discrete_inputs}

    @property
    def depend_on_values(self) -> bool:
        """Whether other values in the study can make them other models."""
        return bool(self.discrete_inputs) or self.main.is_shaped_by_values or self.flown.is_shaped_by_values


def load_models(source: Source, study: Study) -> Models:
    forget_code()
    folder = source.folder.absolute()
    given = _given_values(source, study)

    def load(key: str, reference: str, options: Mapping[str, Any]) -> Model:
        with locating_errors(source, key), source.at(key), noting_imports():
            maker = find_model(reference, source.folder)
            if isinstance(maker, type) and issubclass(maker, FlightGroup):  # it must fly the vehicle that was sized
                shared = (*maker.shared_options, *maker.disciplines)
                options = {**{name: value for name, value in study.model_options.items() if name in shared}, **options}
            _check_options(maker, options, source, f"{key}_options")
            return inspect_model(_Maker(reference, folder, options, maker), given, partial(check_problem, study, key))

    if study.limit_model is None and study.limit_model_options:
        raise source.error(("limit_model_options",), "there is no 'limit_model' to take them: add it, or remove these")
    main = load("model", study.model, study.model_options)
    if study.limit_model is None:
        return Models(main, None)
    given.inherited = {**{name: each.value for name, each in main.variables.items()}, **main.discrete_inputs}
    limit = load("limit_model", study.limit_model, study.limit_model_options)
    with source.at("limit_model"):
        _check_shared(main, limit)
    return Models(main, limit)


def _check_shared(main: Model, limit: Model) -> None:
    """The limit model takes the main model's values by name."""
    for name, variable in limit.variables.items():
        if not variable.unconnected or name not in main.variables:
            continue
        theirs = main.variables[name]
        if "." in name:
            raise InputError(f"both models have '{name}', but only promoted names join them: promote it in each")
        fits = None in (theirs.units, variable.units) or is_compatible(theirs.units, variable.units)
        if theirs.value.size != variable.value.size or not fits:
            raise InputError(f"'{name}' differs in shape or kind of units between the two models: make them agree")


def find_model(reference: str, folder: Path) -> Callable[..., Any]:
    if reference.strip().lower().endswith(CONFIGURATION_SUFFIXES):
        return ConfiguredProblem(named_path(folder, reference.strip()).absolute())
    file, _, name = (part.strip() for part in reference.rpartition(":"))
    if file.endswith(".py"):
        makers = {key: value for key, value in vars(model_file(named_path(folder, file))).items() if callable(value)}
        if name not in makers:
            raise InputError(f"{file} has no class or function '{name}'; {nearest_hint(name, makers)}")
        return makers[name]
    package, _, name = reference.strip().replace(":", ".").rpartition(".")
    if name == "py" or not all(part.isidentifier() for part in package.split(".")):
        raise InputError(f"'{reference}' names no class: write it like uav_mdo.QuadrotorSizing or my_file.py:MyGroup")
    try:
        module = import_module(package)
    except ModuleNotFoundError as error:
        if not f"{package}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"there is no module '{package}': install it, or name a file like my_file.py:{name}") from None
    maker = getattr(module, name, None)
    if not (isinstance(maker, type) and issubclass(maker, System)):
        known = [key for key in dir(module) if key[0].isupper() and key != name]
        raise InputError(f"{package} has no OpenMDAO group or component '{name}'; {nearest_hint(name, known)}")
    return maker


def named_path(folder: Path, written: str) -> Path:
    """The path of a file that a study names, which may have been written on Windows."""
    return folder / written.replace("\\", "/")


def _check_options(maker: Any, options: Mapping[str, Any], source: Source, key: str) -> None:
    parameters = inspect.signature(maker).parameters
    if [parameter.kind for parameter in parameters.values()] != [inspect.Parameter.VAR_KEYWORD]:
        try:
            inspect.signature(maker).bind(**options)
        except TypeError as error:
            raise source.error((key,), f"{error}; the model takes {', '.join(parameters) or 'none'}") from None
    elif options and isinstance(maker, type) and issubclass(maker, System):
        declared = maker().options
        for name, value in options.items():
            if name not in declared:
                raise source.error((key, name), f"the model has no option '{name}'; {nearest_hint(name, declared)}")
            try:
                declared[name] = deepcopy(value)
            except (TypeError, ValueError) as error:
                raise source.error((key, name), error) from None


def as_group(made: Any, reference: str) -> om.Group:
    if isinstance(made, om.Group):
        return made
    if not isinstance(made, System):
        raise InputError(f"'{reference}' gives a {type(made).__name__}: it must give an OpenMDAO group or component")
    return _Wrapped(made)


class _Wrapped(om.Group):
    """A component as a group. It passes `num_nodes` on, so that the component can still be run in batches."""

    _only_wraps = True  # so it is no part of a stored run's key

    def __init__(self, component: System) -> None:
        super().__init__()
        self._component = self.add_subsystem("model", component, promotes=["*"])
        if has_one_node(component):
            self.options.declare("num_nodes", default=1)

    def setup(self) -> None:
        if "num_nodes" in self.options:
            self._component.options["num_nodes"] = self.options["num_nodes"]


def _set_up(make: _Maker, given: GivenValues, check: ProblemCheck | None = None) -> tuple[_Maker, om.Problem]:
    """A first set-up shows which inputs wait for the study's values. If any does, the model is made again with them."""
    first = make()
    if check and isinstance(first, om.Problem):
        check(first)
    made = MadeModel(first)
    problem = om.Problem(made.group, reports=False)
    made.set_up(problem)
    shapeless = shaped_by_value(problem.model)
    shapes = {name: (shape, units) for name, units in shapeless.items() if (shape := given.shape(name))}
    if shapes and not make.settled.shapes:
        return _set_up(replace(make, settled=Settled(shapes)), given)
    try:
        problem.final_setup()
    except RuntimeError as error:
        missing = [name for name in shapeless if name not in make.settled.shapes]
        if missing and "resolve shapes" in str(error):
            named = ", ".join(f"'{name}'" for name in missing[:8])
            raise InputError(
                f"these inputs take their shape from their value, so a study must give it: {named}"
            ) from None
        raise
    if not make.settled.discrete and (values := given.discrete(discrete_variables(problem)[0])):
        return _set_up(replace(make, settled=replace(make.settled, discrete=values)), given)
    return make, problem


def inspect_model(make: _Maker, given: GivenValues, check: ProblemCheck | None = None) -> Model:
    """`check` is given the model if it comes as a problem."""
    make, problem = _set_up(make, given, check)
    discrete_inputs, discrete = discrete_variables(problem)
    model = problem.model
    variables = describe_variables(problem)
    names = {model.get_source(name): name for name, each in variables.items() if each.fed_by is None}
    return Model(
        make=make,
        variables=variables,
        subsystems=tuple(part.pathname for part in model.system_iter() if part.pathname != "_auto_ivc"),
        design=tuple(names[meta["source"]] for meta in model.get_design_vars().values()),
        objectives=tuple(names[meta["source"]] for meta in model.get_objectives().values()),
        constraints=tuple(names[meta["source"]] for meta in model.get_constraints().values()),
        is_multirotor=multirotor_in(model) is not None,
        discrete=tuple(discrete),
        discrete_inputs=discrete_inputs,
        is_shaped_by_values=bool(make.settled.shapes),
    )


def inspect_other(source: Source, study: Study, reference: str, options: Mapping[str, Any]) -> Model:
    """A further model that an analysis names."""
    maker = _Maker(reference, source.folder.absolute(), options, find_model(reference, source.folder))
    return inspect_model(maker, _given_values(source, study))


def _given_values(source: Source, study: Study) -> GivenValues:
    return GivenValues(source, study, named_path(source.folder, study.input_file) if study.input_file else None)


def multirotor_in(model: om.Group) -> MultirotorSizing | None:
    """The one multirotor of a model that is set up."""
    found = list(model.system_iter(include_self=True, typ=MultirotorSizing))
    return found[0] if len(found) == 1 else None

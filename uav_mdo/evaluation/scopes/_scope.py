"""What a user says of who sees the draws: `scope`, `hold` and `solve_for`, and the same found in a model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation._openmdao_internals import Declared, read_declared
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import ModelVariables, Variable, is_inside

Names: TypeAlias = str | Sequence[str]
SolveFor: TypeAlias = Mapping[str, Names]


@dataclass(frozen=True)
class Solved:
    """A design variable that follows the draws, with its bounds in the units of its source."""

    variable: Variable
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Equality:
    variable: Variable
    equals: Floats


@dataclass(frozen=True)
class ModelScope:
    """A `Scope` in one model. It is plain data, so that it serves any copy of that model.

    `designed` are the design variables that are entries of a computed output, as Dymos's states can be.
    """

    systems: tuple[str, ...] = ()
    held: Mapping[str, Variable] = field(default_factory=dict)
    solved: Mapping[str, Solved] = field(default_factory=dict)
    equalities: Mapping[str, Equality] = field(default_factory=dict)
    designed: tuple[Variable, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.systems or self.held or self.solved)

    @property
    def label(self) -> str:
        return "scope " + ", ".join(f"'{path}'" for path in self.systems) if self.systems else "the model"

    @property
    def key(self) -> str:
        """Differs between any two scopes that may give different outputs."""
        if len(self.systems) == 1 and not (self.held or self.solved or self.designed):
            return self.systems[0]
        held = [_entries(variable) for variable in self.held.values()]
        solved = [(_entries(each.variable), each.lower.tolist(), each.upper.tolist()) for each in self.solved.values()]
        equal = [(_entries(e.variable), e.variable.to_source(e.equals).tolist()) for e in self.equalities.values()]
        return repr((sorted(self.systems), sorted(held), solved, equal, [*map(_entries, self.designed)]))

    def contains(self, name: str) -> bool:
        """Whether a system or variable of this absolute name lies in the scope."""
        return not self.systems or any(name == path or is_inside(name, path) for path in self.systems)

    def holds(self, variable: Variable) -> bool:
        return is_among(variable, self.held.values())

    def solves(self, variable: Variable) -> bool:
        return any(overlap(variable, each.variable) for each in self.solved.values())

    def why_unseen(self, drawn: Sequence[Variable], sides: Sequence[Variable]) -> str:
        """Why no draw can move a limit on these variables, with the mend; empty if one may."""
        for variable in sides:
            is_computed = self.contains(variable.source) and not self.holds(variable)
            if is_computed or self.solves(variable) or any(overlap(variable, each) for each in drawn):
                return ""
        if self.holds(sides[0]):
            return "is in hold, so it would see no draws; take it out of hold, or make it an ordinary constraint"
        return (
            f"is computed outside {self.label}, so it would see no draws; make it an ordinary constraint, or list "
            f"'{owner(sides[0].source)}' in the scope too, with hold for any output of it that sizes the vehicle"
        )


@dataclass(frozen=True)
class Scope:
    """`systems` is empty for the whole model. `solve_for` is None if the user has not said."""

    systems: tuple[str, ...] = ()
    hold: tuple[str, ...] = ()
    solve_for: Mapping[str, tuple[str, ...]] | None = None

    @classmethod
    def of(cls, scope: Names | None = None, hold: Names | None = None, solve_for: SolveFor | None = None) -> "Scope":
        systems = _names(scope, "scope")
        if not systems and scope is not None:
            raise InputError(
                "scope is an empty list, so nothing would see the draws; name a subsystem, or leave it out"
            )
        if solve_for is not None and not (isinstance(solve_for, Mapping) and all(map(_is_name, solve_for))):
            raise InputError(
                f"solve_for is {solve_for!r}; give each design variable with its equality, as in {{'lift': 'trim'}}"
            )
        pairs = {name: _names(equalities, f"solve_for '{name}'") for name, equalities in (solve_for or {}).items()}
        return cls(() if "" in systems else systems, _names(hold, "hold"), None if solve_for is None else pairs)

    def __bool__(self) -> bool:
        return bool(self.systems or self.hold or self.solve_for)

    def find(self, variables: ModelVariables) -> ModelScope:
        model = variables.problem.model
        for path in self.systems:
            find_subsystem(model, path)
        outermost = [path for path in self.systems if not any(is_inside(path, other) for other in self.systems)]
        held = {name: variables.find(name, "hold") for name in self.hold}
        for name, variable in held.items():
            if variables.is_independent(variable.source):
                raise InputError(f"hold: '{name}' is an input that the model does not compute; name an output")
        design = declared_design(model).values() if self else ()
        designed = [declared_variable(variables, each) for each in design if not variables.is_independent(each.source)]
        found = ModelScope(tuple(outermost), held, *_pairs(variables, self.solve_for or {}), tuple(designed))
        for name, equality in found.equalities.items():
            if not found.contains(equality.variable.source):
                raise InputError(
                    f"solve_for: the equality '{name}' is computed outside {found.label}; "
                    f"add '{owner(equality.variable.source)}' to the scope"
                )
            if any(overlap(equality.variable, variable) for variable in held.values()):
                raise InputError(f"solve_for: the equality '{name}' is also in hold; keep it in one of the two")
        return found


def overlap(first: Variable, second: Variable) -> bool:
    return first.source == second.source and bool(np.isin(first.indices, second.indices).any())


def is_among(variable: Variable, others: Iterable[Variable]) -> bool:
    """Whether each of its entries belongs to one of the others."""
    entries = [other.indices for other in others if other.source == variable.source]
    return bool(entries) and bool(np.isin(variable.indices, np.concatenate(entries)).all())


def find_subsystem(model: om.Group, path: str) -> System:
    systems = {system.pathname: system for system in model.system_iter(recurse=True)}
    systems.pop("_auto_ivc", None)
    if path not in systems:
        raise InputError(f"scope: the model has no subsystem '{path}'; {nearest_hint(path, systems)}")
    return systems[path]


def declared_variable(variables: ModelVariables, declared: Declared) -> Variable:
    variable = variables.whole(declared.source).in_units(declared.units, f"'{declared.name}'")
    return variable if declared.indices is None else variable.entries(declared.indices)


def declared_design(model: om.Group) -> dict[str, Declared]:
    return {name: read_declared(name, meta) for name, meta in model.get_design_vars(use_prom_ivc=True).items()}


def declared_equalities(model: om.Group) -> dict[str, Declared]:
    constraints = (read_declared(name, meta) for name, meta in model.get_constraints(use_prom_ivc=True).items())
    return {declared.name: declared for declared in constraints if declared.equals is not None}


def _is_name(name: object) -> bool:
    return isinstance(name, str)


def _names(given: object, label: str) -> tuple[str, ...]:
    names = () if given is None else (given,) if isinstance(given, str) else given
    if not isinstance(names, list | tuple | set | frozenset) or not all(map(_is_name, names)):
        raise InputError(f"{label} is {given!r}; give one name or a list of names")
    return tuple(sorted(names) if isinstance(names, set | frozenset) else dict.fromkeys(names))


def _entries(variable: Variable) -> tuple[str, list[int]]:
    return variable.source, variable.indices.tolist()


def _pairs(
    variables: ModelVariables, solve_for: Mapping[str, tuple[str, ...]]
) -> tuple[dict[str, Solved], dict[str, Equality]]:
    if not solve_for:
        return {}, {}
    model, solved, equalities = variables.problem.model, {}, {}
    for declared in _named(variables, solve_for, declared_design(model), "design variable", "add_design_var"):
        variable = declared_variable(variables, declared)
        ends = (np.broadcast_to(end, variable.indices.shape) for end in (declared.lower, declared.upper))
        solved[declared.name] = Solved(variable, *map(variable.to_source, ends))
    names = [name for listed in solve_for.values() for name in listed]
    for declared in _named(variables, names, declared_equalities(model), "equality", "add_constraint(equals=...)"):
        variable = declared_variable(variables, declared)
        equalities[declared.name] = Equality(
            variable, np.broadcast_to(np.asarray(declared.equals), variable.indices.shape)
        )
    unknowns, equations = (
        {name: each.variable.indices.size for name, each in table.items()} for table in (solved, equalities)
    )
    if sum(unknowns.values()) != sum(equations.values()):
        raise InputError(
            f"solve_for: the design variables have {_sizes(unknowns)}, but the equalities have {_sizes(equations)}; "
            "the sizes must match in total"
        )
    return solved, equalities


def _sizes(sizes: Mapping[str, int]) -> str:
    total, parts = sum(sizes.values()), ", ".join(f"'{name}': {size}" for name, size in sizes.items())
    return f"{total} {'entry' if total == 1 else 'entries'}" + (f" ({parts})" if parts else "")


def _named(
    variables: ModelVariables, names: Iterable[str], table: Mapping[str, Declared], kind: str, how: str
) -> list[Declared]:
    """Each by its alias or the name that it was declared with; or else all that are declared on that variable."""
    found: dict[str, Declared] = {}
    for name in names:
        matches = [table[name]] if name in table else _declared_on(variables, name, table)
        if not matches:
            hint = nearest_hint(name, table) if table else f"declare it with {how}"
            raise InputError(f"solve_for: the model has no {kind} '{name}'; {hint}")
        found |= {declared.name: declared for declared in matches}
    return list(found.values())


def _declared_on(variables: ModelVariables, name: str, table: Mapping[str, Declared]) -> list[Declared]:
    try:
        variable = variables.find(name, "solve_for")
    except InputError:
        return []
    return [each for each in table.values() if overlap(variable, declared_variable(variables, each))]

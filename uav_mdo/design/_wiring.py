"""Joining a problem's design variables, objective and constraints to the evaluators of its limits."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial

import numpy as np

from uav_mdo.design._reliability_comp import ReliabilityComp
from uav_mdo.design.sora._design_model import DesignModel, Feed
from uav_mdo.evaluation import (
    Declared,
    Evaluator,
    ModelBuilder,
    ModelFunction,
    ModelVariables,
    ProblemRunner,
    Scope,
    Variable,
    declared_variable,
    is_inside,
)
from uav_mdo.uncertainty import AnyLimit, RandomInputs


class DesignWiring:
    """Builds a `DesignModel`: add each wrapped group, then the limits on the problem itself, then call `model`."""

    def __init__(
        self,
        variables: ModelVariables,
        design: Sequence[Declared],
        objective: Declared,
        constraints: Sequence[Declared],
    ) -> None:
        self._variables, self._declared = variables, (design, objective, constraints)
        self.designed = [declared_variable(variables, declared) for declared in design]
        self._inputs = [variable.source for variable in self.designed]
        self._outputs = [declared.source for declared in (objective, *constraints)]
        self._feeds: list[Feed] = []
        self._host: ModelFunction | None = None

    def add(self, evaluator: Evaluator, links: dict[str, Variable]) -> None:
        """Give the evaluator the model's present values, and keep the links that the design can move."""
        is_independent = self._variables.is_independent
        evaluator.take_base(links, self._variables)
        moving = {key: v for key, v in links.items() if v.source in self._inputs or not is_independent(v.source)}
        self._feeds.append(Feed(evaluator, list(moving), list(moving.values())))
        self._outputs += [variable.source for variable in moving.values() if variable.source not in self._inputs]

    def add_limits(
        self, random: RandomInputs, limits: Sequence[AnyLimit], scope: Scope, builder: ModelBuilder | None = None
    ) -> None:
        """With no scope, one run of the whole problem serves the design and the limits alike."""
        variables, (_, objective, constraints) = self._variables, self._declared
        equalities = [each for each in constraints if each.equals is not None and scope.solve_for != {}]
        make = partial(
            Evaluator,
            variables,
            random,
            limits,
            watched=[objective, *equalities],
            designed=self.designed,
            builder=builder,
        )
        if scope:
            evaluator = make(scope=scope)
        else:
            evaluator = make(inputs=self._inputs, outputs=self._outputs, batch=False)
            self._host = evaluator.function
        sources = evaluator.function.inputs.slices if scope else self._inputs
        self.add(evaluator, {source: variables.whole(source) for source in sources})

    def model(self, record: Callable[[], AbstractContextManager] = nullcontext) -> DesignModel:
        """`record` gives the context of each run at a design."""
        host = self._host or ModelFunction(ProblemRunner(self._variables, self._inputs, self._outputs))
        return DesignModel(host, *self._declared, self._feeds, record)


def is_own_constraint(declared: Declared, comps: Sequence[ReliabilityComp]) -> bool:
    is_at_zero = declared.equals is None and not declared.lower.any() and bool(np.isinf(declared.upper).all())
    return is_at_zero and any(is_inside(declared.source, comp.pathname) for comp in comps)

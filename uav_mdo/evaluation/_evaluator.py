"""The one seam: a model and its random inputs as margins g(u), with derivatives."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.evaluation._drawn_variables import find_random, reached_by, require_drawable
from uav_mdo.evaluation._limit_columns import LimitColumns
from uav_mdo.evaluation._model_function import FIRST_BATCH, ModelFunction
from uav_mdo.evaluation._openmdao_internals import Declared
from uav_mdo.evaluation.model._builder import ModelBuilder
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables, Selection, Variable, split_by_name
from uav_mdo.evaluation.scopes._runner import ScopeRunner
from uav_mdo.evaluation.scopes._scope import Scope, is_among
from uav_mdo.uncertainty import AnyLimit, RandomInputs, StandardMap, intervals_of, laws_of, spread_over

_MAPPED_POINTS = 256


class Evaluator:
    """Implements `Margins` round a base point: the nominal values of all the inputs of `function`.

    Where a method takes `u=None`, it means that base point itself. `Interval` inputs are no part of u: they stay at
    their midpoints, except in the views that `at` gives. A setting is a vector of their values.
    """

    def __init__(
        self,
        variables: ModelVariables,
        random: RandomInputs,
        limits: Sequence[AnyLimit],
        *,
        scope: Scope | None = None,
        inputs: Iterable[str] = (),
        outputs: Iterable[str] = (),
        watched: Iterable[Declared] = (),
        designed: Sequence[Variable] = (),
        builder: ModelBuilder | None = None,
        batch: bool = True,
    ) -> None:
        """`inputs` and `outputs` are further sources that `function` is to take and give. `builder` makes copies.

        Of `watched`, those are kept that a draw may move, the scatter of the `designed` variables aside.
        """
        self.random = random
        self.drawn = find_random(variables, random)
        self.scope = (scope or Scope()).find(variables)
        self.columns = LimitColumns(variables, limits, partial(self.scope.why_unseen, list(self.drawn.values())))
        self.laws, self.intervals = laws_of(random), intervals_of(random)
        require_drawable(variables, self.scope, self.drawn, self.columns.sources)
        drawn = [variable.source for variable in self.drawn.values()]
        undesigned = {self.drawn[name].source for name in self.laws if not is_among(self.drawn[name], designed)}
        self.watched = reached_by(variables, self.scope, undesigned, watched)
        wanted = [*self.columns.sources, *outputs, *(declared.source for declared in self.watched)]
        wanted += [each.variable.source for each in self.scope.solved.values()]
        if self.scope:
            runner: ProblemRunner = ScopeRunner(variables, self.scope, drawn, wanted)
        else:
            runner = ProblemRunner(variables, [*drawn, *inputs], wanted)
        self.function = ModelFunction(runner, builder, batch=batch)
        self._draws = Selection.of((self.drawn[name] for name in self.laws), runner.inputs)
        self._designed = Selection.of(
            (v for v in designed if v.source in runner.inputs.slices), runner.inputs
        ).positions
        self._settings = Selection.of((self.drawn[name] for name in self.intervals), runner.inputs)
        ends = [
            [spread_over(end, self.drawn[name].shape, f"interval '{name}'") for end in (interval.lower, interval.upper)]
            for name, interval in self.intervals.items()
        ]
        self.setting_bounds = np.hstack([np.empty((2, 0)), *ends])
        self._margins = self.columns.on(runner.outputs)
        self._names_by_entry = np.repeat(list(self.laws), [self.drawn[name].indices.size for name in self.laws])
        self._centres = b""
        self._mapped: dict[bytes, Floats] = {}  # the draws at each recent u, under the present map
        self._map: StandardMap | None = None
        self.base = runner.inputs.read()

    @property
    def dimension(self) -> int:
        return self._draws.positions.size

    @property
    def calls(self) -> int:
        return self.function.calls

    @property
    def last_failure(self) -> str:
        return self.function.last_failure

    @property
    def gradient_cost(self) -> int:
        return self._differenced * (2 if self.function.noise.is_central else 1)

    @property
    def _differenced(self) -> int:
        return int(np.count_nonzero(self.function.differenced[self._draws.positions]))

    @property
    def noise(self) -> Floats:
        """The standard deviation of each margin's numerical noise; 0 for a clean model."""
        return self._margins.spread(self.function.noise.std)

    @property
    def gradient_noise(self) -> Floats:
        """How long a gradient noise and rounding alone could give, where one was last asked for."""
        return self._margins.spread(self.function.slope_noise(self._differenced))

    @property
    def map(self) -> StandardMap:
        """The laws, centred on the base point."""
        centres = self.base[self._draws.positions].tobytes()
        if self._map is None or centres != self._centres:
            self._map = StandardMap.centred_on(self.random, self.by_name(self._draws.read(self.base)))
            self._centres, self._mapped = centres, {}
            self.function.scales[self._draws.positions] = self._map.spread / np.abs(self._draws.factor)
        return self._map

    def check_scatter(self, moving: Indices | None = None) -> None:
        """Refuse laws that do not fit the base point. A cov of a zero value is let pass only if that value moves."""
        still = self.map.spread == 0
        if moving is not None:
            still &= ~np.isin(self._draws.positions, moving)
        if still.any():
            name = self._names_by_entry[still.argmax()]
            raise InputError(f"random input '{name}': a cov gives no scatter round its value of 0; give std")

    def take_base(self, links: Mapping[str, Variable], outer: ModelVariables) -> None:
        """Set each input, named by its source, to the present value of the variable that feeds it."""
        self.base = self.base.copy()
        for source, variable in links.items():
            self.base[self.function.inputs.slices[source]] = outer.read(variable).ravel()

    def track(self, positions: Indices) -> None:
        """Derivatives will be asked for these entries of the base point too: check them, and size their steps."""
        fixed = np.setdiff1d(positions, self._draws.positions)
        self.function.scales[fixed] = 0.1 * np.where(self.base[fixed] != 0, np.abs(self.base[fixed]), 1.0)

    @property
    def setting(self) -> Floats:
        return self._settings.read(self.base)

    def at(self, setting: Floats) -> "Evaluator":
        """A view with the intervals at these values. It shares the model, its cache and its count of runs."""
        if not setting.size:
            return self
        _ = self.map  # built once, before the copy
        self.function.scales[self._settings.positions] = (
            0.1 * np.ptp(self.setting_bounds, axis=0) / self._settings.factor
        )
        view = copy.copy(self)
        view.base = self.base.copy()
        view.base[self._settings.positions] = self._settings.to_source(setting)
        return view

    def eased(self, allowances: Floats) -> "Evaluator":
        """A view whose margins are larger by these amounts."""
        view = copy.copy(self)
        view._margins = replace(self._margins, constant=self._margins.constant - self._margins.sign * allowances)
        return view

    def takes_batches(self) -> bool:
        """Whether many draws go through the model in one run. Finding out may cost a first small batch."""
        physical = self.map.to_physical(np.random.default_rng(0).standard_normal((FIRST_BATCH, self.dimension)))
        return self.function.takes_batches(self.base, self._draws.positions, self._draws.to_source(physical))

    def run_ahead(self, u: Floats) -> None:
        """With workers, run these points side by side, for `value` and `gradient` to find."""
        self.function.run_ahead(partial(self.value, point) for point in u)

    def gradient_in_setting(self, u: Floats | None) -> Floats:
        return self.gradient_in_base(u, self._settings.positions) / self._settings.factor

    def by_name(self, entries: Floats, names: Iterable[str] | None = None) -> dict[str, Floats]:
        """A vector like u, cut into the random inputs' shapes; or a setting, if `names` are the intervals."""
        return split_by_name(entries, {name: self.drawn[name] for name in (self.laws if names is None else names)})

    def values(self, u: Floats) -> Floats:
        return self.values_at(self.map.to_physical(u))

    def values_at(self, physical: Floats, settings: Floats | None = None) -> Floats:
        """Margins (n, m) at values (n, dimension) of the random inputs in their laws' units, and a setting each."""
        positions, values = self._draws.positions, self._draws.to_source(physical)
        if settings is not None:
            positions = np.concatenate([positions, self._settings.positions])
            values = np.hstack([values, self._settings.to_source(settings)])
        return self._margins.values(self.function.values(self.base, positions, values))

    def value(self, u: Floats | None) -> Floats:
        return self._margins.values(self.function.value(self._point(u)))

    def leave_at(self, u: Floats) -> None:
        """Run the model in this process, so that it holds the state of this point."""
        self.function.run(self._point(u))

    def linearize(self, u: Floats | None) -> None:
        self.function.linearize(self._point(u))

    def recheck(self, u: Floats | None) -> bool:
        """True if some of the model's own derivatives prove wrong at this point."""
        return self.function.recheck(self._point(u))

    def gradient(self, u: Floats | None) -> Floats:
        return self.map.gradient_in_u(np.zeros(self.dimension) if u is None else u, self._gradient_in_draws(u))

    def gradient_in_scatter(self, u: Floats) -> Floats:
        return self.map.gradient_in_scatter(u, self._gradient_in_draws(u))

    def gradient_in_base(self, u: Floats | None, positions: Indices) -> Floats:
        """dg/d(base[positions]) at fixed u. A law with no mean of its own moves with its input."""
        gradient = np.zeros((self.columns.size, self.base.size))
        gradient[:, positions] = self._margins.jacobian(self.function.jacobian(self._point(u), positions))
        is_asked = np.zeros(self.base.size, dtype=bool)
        is_asked[positions] = True
        asked = is_asked[self._draws.positions]
        if u is not None and asked.any():
            moving = [name for name in dict.fromkeys(self._names_by_entry[asked]) if self.random[name].mean is None]
            needs_partners = any(name in pair for pair in self.random.correlation for name in moving)
            in_draws = (
                self._gradient_in_draws(u)
                if needs_partners
                else gradient[:, self._draws.positions] / self._draws.factor
            )
            gradient[:, self._draws.positions] = self.map.gradient_in_means(u, in_draws, moving) * self._draws.factor
        return gradient[:, positions]

    def point_with_design_as_given(self, u: Floats) -> Floats:
        """The inputs of `function` at u, without the scatter of the `designed` variables."""
        point = self._point(u)
        point[self._designed] = self.base[self._designed]
        return point

    def outputs_at_medians(self, rows: Indices) -> tuple[Floats, Floats]:
        """These outputs of `function` at u = 0, and their gradients in u."""
        u = np.zeros(self.dimension)
        slopes = self.function.jacobian(self._point(u), self._draws.positions)[rows] / self._draws.factor
        return self.function.value(self._point(u))[rows], self.map.gradient_in_u(u, slopes)

    def _gradient_in_draws(self, u: Floats | None) -> Floats:
        jacobian = self.function.jacobian(self._point(u), self._draws.positions)
        return self._margins.jacobian(jacobian) / self._draws.factor

    def _point(self, u: Floats | None) -> Floats:
        standard_map = self.map
        if u is None:
            return self.base
        u = np.asarray(u, dtype=float)
        if (key := u.tobytes()) not in self._mapped:
            if len(self._mapped) >= _MAPPED_POINTS:
                self._mapped.clear()
            self._mapped[key] = self._draws.to_source(standard_map.to_physical(u))
        point = self.base.copy()
        point[self._draws.positions] = self._mapped[key]
        return point

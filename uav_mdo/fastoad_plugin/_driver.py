"""SORADriver as FAST-OAD's configuration file sets it up, with its outcome in the log and the output file."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openmdao.api as om

from uav_mdo import design
from uav_mdo._errors import nearest_hint
from uav_mdo.design import Settings, Solution, Target
from uav_mdo.fastoad_plugin._configuration import configuration_being_read, visible_log
from uav_mdo.fastoad_plugin._outcome import check_limit_names, outcome_variables
from uav_mdo.fastoad_plugin._uncertainty import read_uncertainty
from uav_mdo.fastoad_plugin._warnings import replaced_inputs, vehicle_warnings
from uav_mdo.results import is_outcome
from uav_mdo.study import ConfiguredProblem, describe_variables

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Key:
    """One key under `driver:`. FAST-OAD hands over what is written there by calling `update`."""

    options: Any
    name: str

    def update(self, value: Any) -> None:
        held = self.options[self.name]
        are_mappings = isinstance(held, dict) and isinstance(value, dict)
        self.options[self.name] = {**held, **value} if are_mappings else value


class SORADriver(design.SORADriver):
    """`uav_mdo.SORADriver` for FAST-OAD.

    Every option is also a key under `driver:`, where `random`, `correlation` and `limits` are written as in a study
    file. The status of the run and each limit's pf and beta are added to the output file.
    """

    _writes_to_fastoad = True

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._configuration_file = configuration_being_read()

    def _declare_options(self) -> None:
        super()._declare_options()
        self.options.declare("correlation", default=None, desc="Rows of [input, input, Pearson coefficient].")

    def __getattr__(self, name: str) -> Any:
        options = vars(self).get("options", ())
        if name in options:
            return _Key(options, name)
        raise AttributeError(f"SORADriver has no attribute or key {name!r}; {nearest_hint(name, list(options))}")

    def _setup_driver(self, problem: om.Problem) -> None:
        """Every run starts here, `fastoad eval` too. An output file read as input must not pass its verdict on."""
        super()._setup_driver(problem)
        if getattr(problem, "additional_variables", None):
            problem.additional_variables = [each for each in problem.additional_variables if not is_outcome(each.name)]

    @visible_log()
    def run(self) -> bool:
        problem = self._driven_problem()
        before = describe_variables(problem)
        folder = Path(getattr(problem, "input_file_path", None) or "").parent
        options = {**read_uncertainty(self.options, before, label="driver", folder=folder)}
        if self.options["model"] is None and self._configuration_file is not None:
            options["model"] = ConfiguredProblem(self._configuration_file, getattr(problem, "input_file_path", None))
        with self._with_options(options):
            try:
                failed = super().run()
            except KeyboardInterrupt:
                _log.error("SORADriver: no output file is written. The run is %s", self.solution or "interrupted.")
                raise
        designed = [declared.source for declared in self._declarations()[0]]
        for warning in (*replaced_inputs(problem, before, designed), *vehicle_warnings(problem, designed)):
            _log.warning("%s", warning)
        assert self.solution is not None
        _publish(problem, self.solution)
        return failed

    def _settings(self, comps: Sequence[Any], targets: Sequence[Target]) -> Settings:
        check_limit_names(target.name for target in targets)  # before the solve, not after it
        return super()._settings(comps, targets)

    @contextmanager
    def _with_options(self, values: Mapping[str, Any]) -> Iterator[None]:
        kept = {name: self.options[name] for name in values}
        self.options.update(values)
        try:
            yield
        finally:
            self.options.update(kept)


def _publish(problem: om.Problem, solution: Solution) -> None:
    """FAST-OAD exits with 0 after a failed optimisation, so the log and the file must each say so."""
    if solution.status == "optimal":
        _log.info("SORADriver: %s", solution)
    else:
        _log.error("SORADriver FAILED, so the output file holds no design to use. The run is %s", solution)
    others = [each for each in getattr(problem, "additional_variables", None) or () if not is_outcome(each.name)]
    problem.additional_variables = [*outcome_variables(solution), *others]

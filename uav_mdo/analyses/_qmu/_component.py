"""Confidence ratios as constraints."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import openmdao.api as om
from openmdao.vectors.vector import Vector

from uav_mdo._arrays import Floats
from uav_mdo.analyses._pbox import checked_plan
from uav_mdo.analyses._qmu._analysis import QMUResult, judge
from uav_mdo.analyses._qmu._gate_columns import GateColumn, GateColumns, gated_limits, readings_of
from uav_mdo.analyses._responses import GermSpace
from uav_mdo.design import ComponentOptions, ReliabilityComp, difference_units, port_name
from uav_mdo.epistemic import levels_of
from uav_mdo.reliability import proper_fraction
from uav_mdo.uncertainty import as_random_inputs, finite_number


class _QMUOptions(ComponentOptions, total=False):
    ratio: float
    confidence: float
    method: str
    samples: int | None
    degree: int | None
    oversampling: float
    seed: int


class QMUComp(ReliabilityComp):
    """Holds the confidence ratio of each gate at `ratio` or more, on a group that alone sees the uncertain inputs.

    Inputs: the group's unconnected inputs, with its units and defaults.
    Outputs: `qmu:<limit name>:<lower or upper>`, margin - ratio * uncertainty in the limit's units. It is safe when
    >= 0, and the component declares that constraint itself. `result` holds the `QMUResult` of the last run.

    Parameters
    ----------
    **kwargs
        The options of `ReliabilityComp` that name the group, its inputs and its limits; `ratio`, the least confidence
        ratio; and `confidence`, `method`, `samples`, `degree`, `oversampling` and `seed`, as in `qmu`.
    """

    _held_by_sora = False

    if TYPE_CHECKING:

        def __init__(self, **options: Unpack[_QMUOptions]) -> None: ...

    def initialize(self) -> None:
        super().initialize()
        declare = self.options.declare
        declare("ratio", default=1.0, desc="The least confidence ratio of every gate.")
        declare("confidence", default=0.95, desc="The central share of each distribution that is its range.")
        declare("method", default="auto", desc="What the laws are sampled on: 'chaos', 'sampling' (the model), 'auto'.")
        declare("samples", default=None, desc="The size of the frozen sample of the laws.")
        declare("degree", default=None, desc="The degree of the chaos; by default it rises until the fit is close.")
        declare("oversampling", default=2.0, desc="Runs fitted for each term of the chaos.")
        declare("seed", default=0, desc="Seed of the frozen samples.")

    def setup(self) -> None:
        self._wrap()
        options = self.options
        self.result: QMUResult | None = None
        self._target = finite_number(options["ratio"], "QMUComp: ratio")
        self._confidence = proper_fraction("confidence", options["confidence"], "0.95")
        chosen = (options[name] for name in ("samples", "degree", "oversampling", "seed"))
        self._plan = replace(checked_plan(options["method"], "optimisation", *chosen), same_sample=True)
        limits = gated_limits(options["limits"])
        self._evaluator = self._new_evaluator(as_random_inputs(options["random"]), readings_of(limits))
        self._means = self._own_means(self._evaluator)
        self._columns = GateColumns(self._evaluator, limits, levels_of(self._confidence))
        self._judged_at = b""
        self._gates: dict[str, list[GateColumn]] = {}
        for gate in self._columns.gates:
            self._gates.setdefault(port_name(f"qmu:{gate.limit}:{gate.side}"), []).append(gate)
        for output, gates in self._gates.items():
            self.add_output(
                output,
                shape=len(gates),
                units=difference_units(gates[0].units),
                desc=f"Margin of '{gates[0].limit}' less {self._target:g} times its uncertainty; safe when >= 0",
            )
            self.add_constraint(output, lower=0.0)

    def _search(self, inputs: Vector) -> None:
        self._load(inputs)
        if self._judged_at == self._evaluator.base.tobytes() and not self._discrete:
            return
        self._judged_at = b""
        self.result, self._extremes = judge(self._evaluator, self._columns, self._confidence, self._plan)
        if not self.result.converged:
            raise om.AnalysisError(f"the gates cannot be judged here: {self.result.reason}")
        # A degree that went up and down again would make the constraint jump to and fro.
        self._plan = replace(self._plan, least_degree=self.result.degree or self._plan.least_degree)
        self._judged_at = self._evaluator.base.tobytes()

    def compute(
        self, inputs: Vector, outputs: Vector, discrete_inputs: Any = None, discrete_outputs: Any = None
    ) -> None:
        self._pass_discrete(discrete_inputs)
        if self._paused:
            return
        self._search(inputs)
        for output, gates in self._gates.items():
            pairings = (self._columns.pairing(gate, self._extremes.values) for gate in gates)
            outputs[output] = [pairing.margin - self._target * pairing.uncertainty for pairing in pairings]
        if self.under_complex_step:
            for (output, name), block in self._partials().items():
                outputs[output] += 1j * (block @ inputs[name].imag.ravel())

    def _partials(self) -> dict[tuple[str, str], Floats]:
        """An extreme is a weighted sum of runs of the model, at a setting that to first order need not move."""
        evaluator, space = self._evaluator, GermSpace.of(self._evaluator)
        everything = np.arange(evaluator.base.size)
        gradients: dict[bytes, Floats] = {}

        def gradient(germ: Floats) -> Floats:
            if germ.tobytes() not in gradients:
                u, setting = space.split(germ)
                found = evaluator.at(setting).gradient_in_base(u, everything)
                found[:, evaluator._settings.positions] = 0.0  # an interval does not follow its input
                gradients[germ.tobytes()] = self._columns.read(found.T).T
            return gradients[germ.tobytes()]

        def row(gate: GateColumn) -> Floats:
            total = np.zeros(everything.size)
            slopes = self._columns.pairing(gate, self._extremes.values).slopes(self._target)
            for column, slope in zip((gate.metric, gate.bound), slopes, strict=True):
                if not isinstance(column, int):
                    continue
                for side, level in np.argwhere(slope):
                    germs, weights = self._extremes.runs_behind(side, level, column)
                    total += slope[side, level] * (weights @ [gradient(germ)[column] for germ in germs])
            return total

        slices = evaluator.function.inputs.slices
        rows = {output: np.array([row(gate) for gate in gates]) for output, gates in self._gates.items()}
        return {(of, name): rows[of][:, slices[v.source]] for of in rows for name, v in self._exposed.items()}

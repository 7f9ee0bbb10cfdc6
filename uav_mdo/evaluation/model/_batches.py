"""Many points in one run of a model that has a `num_nodes` option."""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.evaluation.model._builder import ModelBuilder
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._straight_run import StraightRun
from uav_mdo.evaluation.model._variables import ModelVariables, Packing

# Each size is set up once. Any count is a sum of these and of single runs, so nothing is padded.
_SIZES = (32768, 8192, 1024, 128, 16, 4)
# A model that needs derivatives to run may hold dense partials, which grow with the square of the batch.
_LARGEST_WITH_SOLVER = 128
_MOST_OUTPUTS = 2e6


@dataclass
class _Batch:
    """Each entry of the single node's vectors, as a view of the batch's own storage: by node, or shared by all."""

    runner: ProblemRunner
    straight: StraightRun | None
    inputs: list[Floats]
    outputs: list[Floats]
    by_node: np.ndarray
    loaded: bytes = b""

    def read(self, nodes: int) -> Floats:
        outputs = np.empty((len(self.outputs), nodes))
        for row, view in zip(outputs, self.outputs, strict=True):
            row[:] = view
        return outputs.T


class Batches:
    """Copies of a model at several `num_nodes`, with the inputs and outputs of its single-node `runner`."""

    def __init__(self, builder: ModelBuilder, runner: ProblemRunner) -> None:
        self._builder = builder
        self._single = runner
        outputs = runner.variables.problem.model.get_nonlinear_vectors()[1].asarray().size
        self._most_nodes = _LARGEST_WITH_SOLVER if runner.is_iterative else max(_MOST_OUTPUTS / outputs, 128)
        self._batches: dict[int, _Batch | None] = {}

    def largest(self, count: int, varying: Indices) -> int:
        """The largest usable batch of at most `count` points in which these inputs can differ by node; else 1."""
        for size in _SIZES:
            if size <= min(count, self._most_nodes):
                batch = self._batch(size)
                if batch is not None and batch.by_node[varying].all():
                    return size
        return 1

    def run(self, base: Floats, varying: Indices, values: Floats) -> Floats:
        """Outputs (nodes, outputs)."""
        batch = self._batch(len(values))
        assert batch is not None
        if batch.loaded != (loaded := base.tobytes() + varying.tobytes()):
            for view, value in zip(batch.inputs, base, strict=True):
                view[:] = value
            batch.loaded = loaded
        for entry, column in zip(varying, values.T, strict=True):
            batch.inputs[entry][:] = column
        if batch.straight is not None:
            batch.straight()
            return batch.read(len(values))
        with batch.runner.from_one_start(restore=True):
            batch.runner.solve()
            return batch.read(len(values))

    def _batch(self, size: int) -> _Batch | None:
        if size not in self._batches:
            self._batches[size] = self._set_up(size)
        return self._batches[size]

    def _set_up(self, size: int) -> _Batch | None:
        single = self._single
        try:
            variables = ModelVariables(self._builder(num_nodes=size, derivatives=single.is_iterative))
            inputs, outputs = (self._views(variables, packing, size) for packing in (single.inputs, single.outputs))
        except Exception:  # the single node did set up, so point by point still gives the answer
            return None
        by_node = np.array([view.size == size for view in inputs], dtype=bool)
        wanted = (self._own_source(variables, source) for source in single.outputs.slices)
        return _Batch(ProblemRunner(variables, (), wanted), StraightRun.of(variables), inputs, outputs, by_node)

    def _own_source(self, variables: ModelVariables, source: str) -> str:
        return variables.find(self._single.variables.outputs[source]["prom_name"], "batch").source

    def _views(self, variables: ModelVariables, packing: Packing, nodes: int) -> list[Floats]:
        views = []
        for source, entries in packing.slices.items():
            variable = variables.whole(self._own_source(variables, source))
            storage, size = variables.storage(variable.source), entries.stop - entries.start
            if storage.size != size and variable.shape[0] != nodes:
                raise ValueError("a variable neither has a leading dimension of nodes, nor is shared by them all")
            views += list(storage.reshape(1 if storage.size == size else nodes, size).T)
        return views

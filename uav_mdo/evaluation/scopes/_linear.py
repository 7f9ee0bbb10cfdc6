"""Exact derivatives of a draw, from the components' partials, by the implicit function theorem.

The model's linear solvers will not do: they know of neither the cuts nor the equalities.
"""

from collections.abc import Iterator

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from scipy import sparse
from scipy.sparse.linalg import splu

from uav_mdo._arrays import Floats, Indices
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import ModelVariables, Packing, is_inside
from uav_mdo.evaluation.scopes._chain import Chain
from uav_mdo.evaluation.scopes._scope import ModelScope
from uav_mdo.evaluation.scopes._unknowns import Unknowns

_NONE = -1
_ABSURD = 1e35  # what a complex step gives outside a function's real domain
_Entries = tuple[Indices, Indices, Floats]  # rows, columns and values of a sparse matrix


class LinearSystem:
    """The Jacobian of every residual. Its columns are the unknowns, the computed outputs, and then the inputs."""

    def __init__(
        self, variables: ModelVariables, scope: ModelScope, chain: Chain, unknowns: Unknowns, inputs: Packing
    ) -> None:
        self._variables, self._unknowns, self._inputs = variables, unknowns.size, inputs.size
        steps = {path: step for step in chain.steps for path in chain.sources if path == step or is_inside(path, step)}
        blocks = {_block_of(path, steps[path], chain): steps[path] for path in chain.components}
        self._blocks = [chain.systems[path] for path in blocks]
        self._rows: dict[str, Indices] = {}
        self._columns: dict[str, Indices] = {}
        self._size = unknowns.size
        self._outputs = {block.pathname: _continuous(block, "output") for block in self._blocks}
        for sources in self._outputs.values():
            for source in sources:
                free = ~unknowns.is_fixed(source) & (source not in unknowns.states)
                free &= not variables.is_independent(source)
                self._rows[source] = np.where(free, self._size + np.cumsum(free) - 1, _NONE)
                self._columns[source] = self._rows[source].copy()
                self._size += int(free.sum())
        for source, entries in inputs.slices.items():
            given = unknowns.is_fixed(source)
            self._of(source)[given] = self._size + np.arange(entries.start, entries.stop)[given]
        guesses, self._constant = self._place_unknowns(scope, chain, unknowns)
        self._feeds: dict[str, tuple[Indices, float]] = {}
        for path, step in blocks.items():
            for name in _continuous(chain.systems[path], "input"):
                feed = variables.feeding(name)
                giver = chain.step_of(feed.source)
                is_guess = feed.source in guesses and (giver != step or step in chain.sources)
                is_guess = is_guess and chain.turn[giver or ""] >= chain.turn[step]
                columns = guesses[feed.source] if is_guess else self._of(feed.source)
                self._feeds[name] = columns[feed.indices], feed.factor

    def inverse(self) -> Floats:
        """The inverse of the Jacobian of the unknowns' residuals."""
        factors = _Factors(self._matrix()[:, : self._size])
        return factors.solve(np.eye(self._size, self._unknowns))[: self._unknowns]

    def jacobian(self, outputs: Packing) -> Floats:
        columns = np.concatenate([np.empty(0, np.intp), *map(self._of, outputs.slices)])
        jacobian = np.zeros((outputs.size, self._inputs))
        given = np.flatnonzero(columns >= self._size)
        jacobian[given, columns[given] - self._size] = 1.0
        computed = np.flatnonzero((columns != _NONE) & (columns < self._size))
        if not computed.size:
            return jacobian
        matrix = self._matrix()
        by_inputs = matrix[:, self._size :]
        factors = _Factors(matrix[:, : self._size])
        if computed.size < self._inputs:
            seeds = np.zeros((self._size, computed.size))
            seeds[columns[computed], np.arange(computed.size)] = 1.0
            jacobian[computed] = -(by_inputs.T @ factors.solve(seeds, transposed=True)).T
        else:
            jacobian[computed] = -factors.solve(by_inputs.toarray())[columns[computed]]
        return jacobian

    def _of(self, source: str) -> Indices:
        if source not in self._columns:
            self._columns[source] = np.full(self._variables.storage(source).size, _NONE)
        return self._columns[source]

    def _place_unknowns(
        self, scope: ModelScope, chain: Chain, unknowns: Unknowns
    ) -> tuple[dict[str, Indices], list[_Entries]]:
        """The columns of each torn source's guess, and the rows of the residuals that no component gives."""
        guesses, constant = {}, []
        for (source, indices), places in zip(unknowns.parts, unknowns.places, strict=True):
            if source in chain.torn:
                guesses[source] = self._of(source).copy()
                guesses[source][indices] = places
                ones = np.ones(places.size)
                constant += [(places, self._of(source)[indices], ones), (places, places, -ones)]
            else:
                self._of(source)[indices] = places
                if source in unknowns.states:
                    self._rows[source][indices] = places
        first = 0
        for variable in (each.variable for each in scope.equalities.values()):
            rows = first + np.arange(variable.indices.size)
            constant.append((rows, self._of(variable.source)[variable.indices], np.full(rows.size, variable.factor)))
            first += rows.size
        return guesses, constant

    def _matrix(self) -> sparse.csc_matrix:
        parts = [*self._constant, *(part for block in self._blocks for part in self._entries(block))]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        kept = (rows != _NONE) & (columns != _NONE) & (values != 0)
        shape = (self._size, self._size + self._inputs)
        return sparse.csc_matrix((values[kept], (rows[kept], columns[kept])), shape=shape)

    def _entries(self, block: System) -> Iterator[_Entries]:
        with internals.everything_relevant(block):
            block.run_linearize(sub_do_ln=False)
            is_stored = not isinstance(block, om.Group) and not block.matrix_free
            partials = internals.stored_partials(block) if is_stored else _applied_partials(block, self._variables)
            is_explicit = isinstance(block, om.ExplicitComponent)  # OpenMDAO may leave out its -1, or scale it
            for rows in map(self._rows.__getitem__, self._outputs[block.pathname] if is_explicit else ()):
                yield rows, rows, np.full(rows.size, -1.0)
            for of, by, rows, columns, values in partials:
                if of in self._rows and (by in self._feeds or not is_explicit):
                    seen, factor = self._feeds[by] if by in self._feeds else (self._of(by), 1.0)
                    yield self._rows[of][rows], seen[columns], factor * values


class _Factors:
    """The LU factors of a sparse matrix, with its rows scaled, since their units differ."""

    def __init__(self, matrix: sparse.csc_matrix) -> None:
        largest = abs(matrix).max(axis=1).toarray().ravel()
        if not ((largest > 0) & (largest < _ABSURD)).all():
            raise np.linalg.LinAlgError("a residual has no slope, or one that is not finite")
        self._scale = 1 / largest[:, None]
        try:
            self._factors = splu(sparse.csc_matrix(matrix.multiply(self._scale)))
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, sides: Floats, *, transposed: bool = False) -> Floats:
        if transposed:
            return self._scale * self._factors.solve(sides, "T")
        return self._factors.solve(self._scale * sides)


def _block_of(component: str, step: str, chain: Chain) -> str:
    """The component, or the outermost group of its step that approximates the derivatives of all its members."""
    block = path = component
    while path != step:
        path = owner(path)
        block = path if internals.approximates_totals(chain.systems[path]) else block
    return block


def _continuous(system: System, kind: str) -> list[str]:
    table = system.get_io_metadata(kind, metadata_keys=["shape"], return_rel_names=False)
    return [name for name, meta in table.items() if not meta["discrete"]]


def _applied_partials(block: System, variables: ModelVariables) -> Iterator[tuple[str, str, Indices, Indices, Floats]]:
    """For a system that gives only products with its Jacobian: one product for each row, or for each column."""
    vectors = d_inputs, d_outputs, d_residuals = block.get_linear_vectors()
    outputs = _continuous(block, "output")
    residuals = {name: internals.flat_view(d_residuals, name) for name in outputs}
    arguments = {name: internals.flat_view(d_outputs, name) for name in outputs}
    arguments |= {name: internals.flat_view(d_inputs, name) for name in _continuous(block, "input")}
    reverse = internals.can_solve_in_reverse(variables.problem)
    seeds, products = (residuals, arguments) if reverse else (arguments, residuals)
    for seeded, seed in seeds.items():
        for entry in range(seed.size):
            for vector in vectors:
                vector.set_val(0.0)
            seed[entry] = 1.0
            block.run_apply_linear("rev" if reverse else "fwd")
            for name, product in products.items():
                if (found := np.flatnonzero(product)).size:
                    same, values = np.full(found.size, entry), product[found]
                    yield (seeded, name, same, found, values) if reverse else (name, seeded, found, same, values)

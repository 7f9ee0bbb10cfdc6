"""The combinations that meet a study, best first, by branch and bound (Land and Doig, 1960).

A branch has one number of cells, a group of packs, and in each drive one propeller and a group each of motors and
controllers. Its ideal vehicle takes the best of every figure in each group, so none of its real ones is lighter,
cheaper or more able. If the ideal vehicle fails, the branch is dropped; if not, its widest group is halved. No bound
holds over a propeller's diameter and pitch, so every propeller is tried.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, permutations

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.study.parts._offers import Offers, sized_drive, unrivalled
from uav_mdo.study.parts._tree import Forest
from uav_mdo.study.parts._vehicles import MASS, Values, Vehicles

MOST_BRANCHES = 10_000_000
_BATCH = (256, 8192)
_TIE_BREAK = 1e-6  # per kg: of two at one price, the lighter
_OF_A_BRANCH = [("mass", float), ("score", float), ("is_closed", bool)]
# How much a factor on each figure matters, against one on the vehicle's mass or price. This moves only the speed.
_WEIGHTS = {
    "propeller": {},
    "motor": {"kv": 0.1, "copper": 0.02, "peak": 0.1},
    "controller": {"current": 0.02},
    "pack": {"energy": 1.0, "power": 0.03},
}


@dataclass(frozen=True)
class Combination:
    """`offers` are by place. `inputs` are those of the sizing, at the mass that closes."""

    offers: dict[str, int]
    mass: float
    price: float
    inputs: Values


class Search:
    """Iterate for the combinations. `is_complete` unless it gave up."""

    def __init__(self, vehicles: Vehicles, offers: Mapping[str, Offers], *, by_price: bool = False) -> None:
        self.vehicles, self.offers, self.by_price = vehicles, offers, by_price
        self.tried, self.is_complete = 0, True
        self._settled: dict[tuple[str, ...], dict[int, float]] = {}
        self._kinds, self._places = vehicles.places, list(vehicles.places)
        self._branch = np.dtype([("nodes", np.int32, len(self._places)), *_OF_A_BRANCH])
        self._open = np.empty(0, self._branch)
        members = [self._fitting(cells) for cells in np.unique(offers["pack"].figures["cells"])]
        members = [each for each in members if all(rows.size for rows in each.values())]
        propellers = {place: offers[place].row.size for place, kind in self._kinds.items() if kind == "propeller"}
        if members and all(propellers.values()):
            roots = {place: [each[place] for each in members] for place in members[0]}
            roots |= {place: list(np.arange(count)[:, None]) for place, count in propellers.items()}
            self._forests = {at: Forest(offers[at].figures, self._scales(at), roots[at]) for at in self._places}
            *chosen, cells = np.indices((*propellers.values(), len(members))).reshape(len(propellers) + 1, -1)
            of_propellers = dict(zip(propellers, chosen, strict=True))
            nodes = np.column_stack([of_propellers.get(place, cells) for place in self._places])
            unloaded = vehicles.optimum["data:mission:payload"] + vehicles.optimum["data:avionics:least_mass"]
            self._open = self._bounded(nodes, unloaded + self._least("mass", nodes) + 1e-6)

    def settle(self, places: Sequence[str], found: Combination, *, from_mass: float = 0.0) -> None:
        """Give no more combinations that have the same parts in these places, and weigh at least `from_mass`."""
        key = int(self._keys(places, [found.offers[place] for place in places]))
        self._settled.setdefault(tuple(places), {})[key] = from_mass

    def __iter__(self) -> Iterator[Combination]:
        while self._open.size:
            if self.tried > MOST_BRANCHES and not self._open["is_closed"].all():
                self._open, self.is_complete = self._open[self._open["is_closed"]], False
            unexplored = self._open["score"][~self._open["is_closed"]].min(initial=np.inf)
            is_next = self._open["is_closed"] & (self._open["score"] <= unexplored)
            if not is_next.any():
                self._advance()
                continue
            ready, self._open = self._open[is_next], self._open[~is_next]
            ready = ready[ready["score"].argsort(kind="stable")]
            while (ready := ready[self._is_wanted(ready)]).size:
                nodes, mass, ready = ready["nodes"][:1], ready["mass"][:1], ready[1:]
                rows = {place: int(forest.row[nodes[0, k]]) for k, (place, forest) in enumerate(self._forests.items())}
                inputs = self.vehicles.assuming(self._inputs(nodes, exact=True), mass)
                yield Combination(rows, mass.item(), self._least("price", nodes).item(), inputs)

    def _fitting(self, cells: float) -> dict[str, Indices]:
        rows = {"pack": np.flatnonzero(self.offers["pack"].figures["cells"] == cells)}
        for place in (place for place, kind in self._kinds.items() if kind in ("motor", "controller")):
            figures = self.offers[place].figures
            rows[place] = np.flatnonzero((figures["min_cells"] <= cells) & (cells <= figures["max_cells"]))
        return rows

    def _scales(self, place: str) -> list[Floats]:
        figures = self.offers[place].figures
        scales = [weight * np.log(figures[key] + 1e-12) for key, weight in _WEIGHTS[self._kinds[place]].items()]
        scales.append(np.log(self.vehicles.optimum[MASS] + 2 * figures["mass"]))
        if self.by_price:
            usual = sum(np.quantile(each.figures["price"], 0.25) for each in self.offers.values())
            scales.append(np.log(usual + figures["price"] + _TIE_BREAK))
        return scales

    def _advance(self) -> None:
        """Take up the most promising branches: halve the groups, and close the mass of single combinations."""
        size = int(np.clip(self._open.size // 4, _BATCH[0], 16 * _BATCH[1]))
        scores = np.where(self._open["is_closed"], np.inf, self._open["score"])
        last = min(size, scores.size) - 1
        is_taken = (scores <= np.partition(scores, last)[last]) & ~self._open["is_closed"]
        taken, kept = self._open[is_taken], [self._open[~is_taken]]
        taken = taken[self._is_wanted(taken)]
        for start in range(0, taken.size, _BATCH[1]):
            branches = taken[start : start + _BATCH[1]]
            nodes = branches["nodes"]
            widths = np.column_stack([forest.width[nodes[:, k]] for k, forest in enumerate(self._forests.values())])
            is_single = widths.max(axis=1) < 0
            kept += [self._closed(branches[is_single]), self._halved(branches[~is_single], widths[~is_single])]
        self._open = np.concatenate(kept)

    def _halved(self, branches: np.ndarray, widths: Floats) -> np.ndarray:
        first, is_widest = branches["nodes"].copy(), widths.argmax(axis=1)[:, None] == np.arange(len(self._places))
        for k, forest in enumerate(self._forests.values()):
            first[is_widest[:, k], k] = forest.first[first[is_widest[:, k], k]]
        nodes = np.concatenate([first, first + is_widest])
        rest = branches["mass"] - self._least("mass", branches["nodes"])
        return self._bounded(nodes, np.tile(rest, 2) + self._least("mass", nodes))

    def _bounded(self, nodes: Indices, mass: Floats) -> np.ndarray:
        """A frame sized for too little mass is too light, so what the vehicle then weighs is still a lower bound."""
        if not mass.size:
            return np.empty(0, self._branch)
        self.tried += mass.size
        may_meet, total = self.vehicles.judge(self._inputs(nodes, exact=False), mass, exact=False)
        return self._branches(nodes[may_meet], np.maximum(total, mass)[may_meet], is_closed=False)

    def _closed(self, branches: np.ndarray) -> np.ndarray:
        if not branches.size:
            return branches
        self.tried += 5 * branches.size  # about what closing costs
        inputs = self._inputs(branches["nodes"], exact=True)
        mass = self.vehicles.closed_mass(inputs, branches["mass"])
        meets = self.vehicles.judge(inputs, mass, exact=True)[0]
        return self._branches(branches["nodes"][meets], mass[meets], is_closed=True)

    def _branches(self, nodes: Indices, mass: Floats, *, is_closed: bool) -> np.ndarray:
        branches = np.empty(mass.size, self._branch)
        branches["nodes"], branches["mass"], branches["is_closed"] = nodes, mass, is_closed
        branches["score"] = self._least("price", nodes) + _TIE_BREAK * mass if self.by_price else mass
        return branches

    def _is_wanted(self, branches: np.ndarray) -> np.ndarray:
        is_wanted = np.ones(branches.size, bool)
        for places, settled in self._settled.items():
            groups = [(self._forests[place], branches["nodes"][:, self._places.index(place)]) for place in places]
            keys = self._keys(places, [forest.row[node] for forest, node in groups])
            are_parts = np.all([forest.width[node] < 0 for forest, node in groups], axis=0)
            same = np.flatnonzero(are_parts & np.isin(keys, list(settled)))
            is_wanted[same] &= branches["mass"][same] < [settled[key] for key in keys[same].tolist()]
        return is_wanted

    def _keys(self, places: Sequence[str], rows: Sequence[Indices | int]) -> Indices:
        return np.asarray(np.ravel_multi_index(rows, [self.offers[place].row.size for place in places]))

    def _least(self, figure: str, nodes: Indices) -> Floats:
        return np.sum([forest.least[figure][nodes[:, k]] for k, forest in enumerate(self._forests.values())], axis=0)

    def _inputs(self, nodes: Indices, *, exact: bool) -> Values:
        def ends(place: str, figure: str) -> tuple[Floats, Floats]:
            forest, node = self._forests[place], nodes[:, self._places.index(place)]
            return forest.least[figure][node], forest.greatest[figure][node]

        return self.vehicles.inputs(ends, exact=exact)


def short_listed(
    vehicles: Vehicles, offers: dict[str, Offers], length: int, *, by_price: bool
) -> tuple[dict[str, Offers], bool]:
    """Two drives multiply the combinations, so each keeps the pairs that do best with the other made to measure.

    Only unbeaten controllers and packs are kept. It also says whether a list was cut short.
    """
    is_cut, offers = False, dict(offers)
    for place in (place for place, kind in vehicles.places.items() if kind in ("controller", "pack")):
        offers[place] = unrivalled(offers[place], by_price=by_price, rivals=1)
    for drive, other in permutations(vehicles.drives):
        pair, best = (f"{drive}propeller", f"{drive}motor"), []
        search = Search(vehicles, offers | sized_drive(vehicles.optimum, other), by_price=by_price)
        for found in islice(search, length):
            search.settle(pair, found)
            best.append(found.offers)
        cells, is_cut = offers["pack"].figures["cells"], is_cut or len(best) == length or not search.is_complete
        kept = {place: np.unique([each[place] for each in best]).astype(int) for place in pair}
        kept["pack"] = np.isin(cells, cells[[each["pack"] for each in best]])
        offers = offers | {place: offers[place].where(rows) for place, rows in kept.items()}
    return offers, is_cut

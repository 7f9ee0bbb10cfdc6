"""Which rows of a table sum up the others. The numbers and the table's shape decide, so no language is needed.

A row is a summary if it holds a statistic of the other rows, to the digits shown, and that is too much to be chance.
The `chance` is a likelihood ratio: of its numbers as measurements, to the same numbers as statistics. It is lower
where the row stands apart, by its label or a gap. A row that is numbered like the others never is one.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby, product

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.files._row_shape import Shape
from uav_mdo.files._statistics import FEWEST, ORDER_STATISTICS, Sample, Scatter, share_of

_LONGEST_BLOCK = 16
_MANY = 2000  # groups; past this, subtotals are not sought
_BEYOND_CHANCE = 1e-3
_IN_DOUBT = 0.03
_IN_DOUBT_IF_NAMED = 0.25  # tables with labels have a lone mean far more often than bare columns do
_PLAIN = ("mean", "standard deviation", "minimum", "maximum", "count")
_UNEXPLAINED, _WEAK = 100.0, 20.0  # what counts against a block, for each such row
_AFTER_GAP = 5e-3  # how often measurements are taken to stand apart like this


@dataclass
class Findings:
    """By the row's index, what it holds: rows to leave out, rows that are kept in doubt, and those too odd for both."""

    summaries: dict[int, str] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)
    unexplained: dict[int, str] = field(default_factory=dict)


@lru_cache(maxsize=1024)
def last_digit(number: str) -> float:
    """The place value of the last digit shown: 0.1 for 14.1, and 10 for 1.5e2."""
    digits, _, exponent = number.lower().partition("e")
    return 10.0 ** min(max(int(exponent[:5] or 0) - len(digits.partition(".")[2]), -300), 300)


class _Search:
    def __init__(self, values: Floats, shown: Sequence[Sequence[str]], shape: Shape) -> None:
        self.values, self.shown, self.shape = values, shown, shape
        self._scatters = list(map(Scatter, values, self._steps(np.arange(values.shape[1]))))

    def _steps(self, rows: np.ndarray) -> list[float]:
        """The last digit of each column. Zeros at the end may have been dropped, so it is among the finest."""
        some = rows[:: max(1, rows.size // 30)].tolist()
        return [sorted(last_digit(column[row]) for row in some)[len(some) // 4] for column in self.shown]

    def samples(self, rows: np.ndarray) -> list[Sample]:
        return list(map(Sample, self.values[:, rows], self._steps(rows), self._scatters))

    def has_far_end(self, rows: np.ndarray) -> bool:
        return any(map(self._scatters[0].is_far, self.values[0, [*rows[:_LONGEST_BLOCK], *rows[-_LONGEST_BLOCK:]]]))

    def match(self, row: int, samples: list[Sample], taken: Sequence[str] = ()) -> tuple[str, float]:
        """The statistic that all of the row's numbers show, or "", and the chance of it."""
        found = [
            sample.matches(values[row], last_digit(shown[row]))
            for sample, values, shown in zip(samples, self.values, self.shown, strict=True)
            if sample.statistics and np.isfinite(values[row])
        ]
        names = [name for name in next(iter(found), ()) if name not in taken and all(name in each for each in found)]
        chances = {name: math.prod(each[name] for each in found) for name in names}
        for name in names:  # which statistic it is counts once, however many columns show it
            chances[name] *= share_of(name) ** (len(found) - 1)
        return min(chances.items(), key=lambda item: item[1], default=("", 1.0))

    def is_far(self, row: int, samples: list[Sample]) -> bool:
        return any(sample.is_far(values[row]) for sample, values in zip(samples, self.values, strict=True))

    def block(self, rows: np.ndarray, samples: list[Sample], *, is_apart: bool) -> tuple[float, dict[int, str]]:
        """The chance that these rows are measurements all the same, and what each holds."""
        chance = _AFTER_GAP if is_apart else 1.0
        names: dict[int, str] = {}
        for row in map(int, rows):
            name, by_chance = self.match(row, samples, list(names.values()))
            odds = self.shape.odds[row]
            if name:
                chance *= by_chance * odds
            else:  # each row that it does not explain counts against the block
                chance *= 0.5 if self.is_far(row, samples) else 2 if self.shape.has_odd_label[row] else _UNEXPLAINED
            names[row] = name
        held = [row for row, name in names.items() if name]
        if set(names.values()) <= {"", *ORDER_STATISTICS} and any(
            not names[row] and self._is_ordinary(row, samples[0]) for row in names
        ):
            return math.inf, names  # readings that repeat earlier ones equal their minimum or median by themselves
        if any(name in _PLAIN for name in names.values()):  # they must not draw in a measurement by a rare statistic
            chance *= _WEAK ** sum(names[row] not in _PLAIN and not self.is_far(row, samples) for row in held)
        if 2 * len(held) < len(names):
            chance *= _UNEXPLAINED
        if len(held) == len(samples) == 1 and not is_apart and self._is_ordinary(held[0], samples[0]):
            chance = max(chance, _BEYOND_CHANCE)  # nothing but one coincidence speaks for it
        return chance if held else math.inf, names

    def _is_ordinary(self, row: int, sample: Sample) -> bool:
        is_finer = last_digit(self.shown[0][row]) < sample.scatter.step / 5
        return self.shape.odds[row] == 1 and not is_finer and not sample.is_far(self.values[0, row])

    def _takes_in_data(self, outwards: np.ndarray, samples: list[Sample]) -> bool:
        """Whether a block of odd labels reaches on to a row that looks like the data, and is no plain statistic."""
        if not self.shape.has_odd_label[outwards].any() or self.shape.odds[inner := int(outwards[0])] < 1:
            return False
        return not self.is_far(inner, samples) and self.match(inner, samples)[0] not in _PLAIN

    def ends(self, rows: np.ndarray, *, even_numbered: bool = False) -> tuple[float, dict[int, str]]:
        """The likeliest summaries above and below the data."""
        free = ~self.shape.is_numbered[rows] | even_numbered
        most = [min(_LONGEST_BLOCK, int(np.argmin([*side[:_LONGEST_BLOCK], False]))) for side in (free, free[::-1])]
        best: tuple[float, dict[int, str]] = (math.inf, {})
        odds = self.shape.odds[rows]
        # Where a block may end if there is one at the other end too: at a gap, or where the rows change in look.
        seams = self.shape.after_gap[rows] | (np.diff(odds, prepend=odds[:1]) != 0)
        for above, below in product(range(most[0] + 1), range(most[1] + 1)):
            if not (above or below) or above + below + FEWEST > rows.size:
                continue
            if above and below and not (seams[above] and seams[-below]):
                continue
            body = rows[above : rows.size - below]
            samples, names = self.samples(body), dict[int, str]()
            if any(self._takes_in_data(part, samples) for part in (rows[:above][::-1], rows[rows.size - below :])):
                continue
            chance = 10.0 if above and odds[0] == 1 else 1.0  # a summary above the data seldom goes unmarked
            for part, edge in ((rows[:above], above), (rows[rows.size - below :], rows.size - below)):
                if part.size:
                    found = self.block(part, samples, is_apart=bool(self.shape.after_gap[rows[edge]]))
                    rides_along = above and below and found[0] > _BEYOND_CHANCE  # on the evidence of the other end
                    chance, names = math.inf if rides_along else chance * found[0], {**names, **found[1]}
            best = (chance, names) if chance < best[0] else best
        return best

    def batches(self, is_marked: np.ndarray, side: int) -> tuple[float, dict[int, str], list[int]]:
        """The marked runs as summaries of the batch before (-1) or after (1) each. Most must hold one statistic.

        The list is of the rows in the other marked runs.
        """
        edges = np.flatnonzero(np.diff(is_marked)) + 1
        runs = np.split(np.arange(is_marked.size), edges) if edges.size < _MANY else []
        found: list[tuple[float, dict[int, str]]] = []
        holding = Counter[str]()
        for place, run in enumerate(runs):
            if is_marked[run[0]] and 0 <= place + side < len(runs) and len(found) < 2 * max([2, *holding.values()]):
                found.append(self.block(run[: 2 * _LONGEST_BLOCK], self.samples(runs[place + side]), is_apart=False))
                holding.update(name for name in found[-1][1].values() if name and found[-1][0] < math.inf)
        name, count = max(holding.items(), key=lambda item: (item[1], share_of(item[0])), default=("", 0))
        if count < 2 or 2 * count <= len(found):
            return math.inf, {}, []
        chance = _UNEXPLAINED ** min(len(found) - count, 9) / share_of(name)  # which statistic it is counts once
        held = [each for each in found if name in each[1].values() and each[0] < math.inf]
        names = {row: name for _, names in held for row, name in names.items()}
        others = [row for _, block in found for row in block if row not in names]
        return math.prod(each[0] * share_of(name) for each in held) * chance, names, others

    def subtotals(self, rows: np.ndarray) -> Iterator[tuple[bool, dict[int, str]]]:
        """The runs of oddly labelled rows that sum up the group beside them, and whether each is at an end."""
        is_odd = self.shape.has_odd_label[rows]
        runs = np.split(rows, np.flatnonzero(np.diff(is_odd)) + 1)
        for place, run in enumerate(runs if len(runs) < _MANY else ()):
            groups = [runs[side] for side in (place - 1, place + 1) if 0 <= side < len(runs)]
            if self.shape.has_odd_label[run[0]] and groups and run.size <= 2 * _LONGEST_BLOCK:
                found = [self.block(run, self.samples(group), is_apart=False) for group in groups]
                chance, names = min(found, key=lambda each: each[0])
                if chance < _BEYOND_CHANCE and set(names.values()) - {"", *ORDER_STATISTICS}:
                    yield len(groups) == 1, names


def find_summaries(values: Floats, shown: Sequence[Sequence[str]], shape: Shape) -> Findings:
    """`values` has a row for each column of the table, with NaN for no number; `shown` has them as written."""
    search, found = _Search(values, shown, shape.doubted()), Findings()
    rows = np.arange(values.shape[1])
    with np.errstate(all="ignore"):
        layouts = {marks.tobytes(): marks for marks in shape.layouts}.values()
        chance, names, others = min(
            (search.batches(*each) for each in product(layouts, (-1, 1))), key=lambda each: each[0]
        )
        if chance < _IN_DOUBT:
            found.summaries |= names
            found.unexplained |= dict.fromkeys(others, "")
        elif chance < _IN_DOUBT_IF_NAMED:
            found.doubtful |= {row: name for row, name in names.items() if name}
        amid = _odd_amid(shape, np.delete(rows, list(found.summaries)))
        search.shape = shape.doubted(min(4 * amid.size / rows.size, 1)) if amid.size else shape
        subtotals = list(search.subtotals(rows))
        between = {row: name for at_end, names in subtotals if not at_end for row, name in names.items()}
        found.summaries = between | found.summaries
        chance, names = search.ends(np.delete(rows, list(found.summaries)))
        if chance < _BEYOND_CHANCE:
            found.summaries |= names
            chance, names = search.ends(np.delete(rows, list(found.summaries)))  # a total may take in the mean above it
            found.summaries |= names if chance < _BEYOND_CHANCE and shape.has_odd_label[list(names)].all() else {}
        else:
            found.summaries |= {row: name for _, names in subtotals for row, name in names.items()}
            _settle_doubt(shape, chance, names, found)
        _judge_the_rest(search, np.delete(rows, list(found.summaries)), found)
    for row in np.flatnonzero(shape.says_summary).tolist():
        found.unexplained.setdefault(row, found.doubtful.get(row, ""))
    found.doubtful = {row: name for row, name in found.doubtful.items() if row not in found.summaries}
    found.unexplained = {row: name for row, name in found.unexplained.items() if row not in found.summaries}
    return found


def _odd_amid(shape: Shape, rows: np.ndarray) -> np.ndarray:
    """The oddly labelled rows that have usual ones on both sides."""
    usual = np.flatnonzero(~shape.has_odd_label[rows])
    inner = rows[usual[0] : usual[-1]] if usual.size else rows[:0]
    return inner[shape.has_odd_label[inner]]


def _settle_doubt(shape: Shape, chance: float, names: dict[int, str], found: Findings) -> None:
    """Rows that may be statistics by chance. To lose a measurement at the mean only widens the fit a little."""
    held = {row: name for row, name in names.items() if name}
    is_named = bool(shape.is_named[list(held)].all())
    if list(names.values()) == ["mean"] and chance < (_IN_DOUBT_IF_NAMED if is_named else _IN_DOUBT):
        found.summaries |= held
    elif chance < _IN_DOUBT and (is_named or (len(held) > 1 and "mean" in held.values())):
        found.unexplained |= held
    elif chance < (1 if is_named else _IN_DOUBT):
        found.doubtful |= held


def _judge_the_rest(search: _Search, rows: np.ndarray, found: Findings) -> None:
    """Rows at the ends that stand apart, or are far from the values, though nothing shows them to be summaries."""
    shape, is_odd = search.shape, search.shape.has_odd_label
    if search.shape.is_numbered.any() and search.has_far_end(rows):  # the numbering may have run on
        chance, names = search.ends(rows, even_numbered=True)
        found.unexplained |= {row: name for row, name in names.items() if name and chance < _BEYOND_CHANCE}
    amid = _odd_amid(shape, rows)
    is_regular = shape.is_numbered.any() and np.count_nonzero(~is_odd[rows]) > 2 * amid.size
    found.doubtful = dict.fromkeys(amid.tolist() if is_regular else (), "") | found.doubtful
    for side in (rows, rows[::-1]):
        odd, run = next(groupby(side[:_LONGEST_BLOCK], is_odd.__getitem__))
        end = list(map(int, run))[: None if odd else 1]
        body = rows[~is_odd[rows] & ~np.isin(rows, end)]
        if body.size >= FEWEST:
            samples = search.samples(body)
            for row in end:
                name = search.match(row, samples)[0]
                is_far = search.is_far(row, samples) and np.isfinite(search.values[0, row])
                is_stray = shape.is_stray[row] and not (amid.size and shape.is_named[row])
                if is_stray or (is_far and (odd or name or shape.is_named[row])):
                    found.unexplained[row] = name
                elif (odd and (is_regular or not amid.size)) or (is_far and not shape.is_numbered[row]):
                    found.doubtful.setdefault(row, name)

"""Which rows of a table sum up the others. The numbers and the table's shape decide, so no language is needed.

A row is a summary if it holds a statistic of the other rows, to the digits shown, and that is too much to be chance.
Standing apart, by its label or a gap, makes it less of a chance. A row that is numbered like the others never is one.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby, product

import numpy as np

from uav_mdo._arrays import Floats

_FEWEST = 3  # rows that can be summed up
_LONGEST_BLOCK = 16
_MANY = 2000  # rows; past this, blocks are not sought at both ends at once
_BEYOND_CHANCE = 1e-3
_WORTH_A_NOTICE = 0.1
_ODD_LABEL, _ODD_CELLS, _AFTER_GAP = 5e-4, 0.05, 2e-3  # how often a measurement is taken to stand apart like this
_RIVALS = 5  # statistics that lie among the values, any of which a measurement might hit
_ORDER = ("minimum", "maximum", "median", "lower quartile", "upper quartile")


@dataclass(frozen=True)
class Shape:
    """What the cells beside the numbers say of each row. `odds` is below 1 where it stands apart."""

    odds: Floats
    is_numbered: np.ndarray
    after_gap: np.ndarray

    @classmethod
    def of(cls, labels: Sequence[Sequence[str]], others: Sequence[Sequence[str]], lines: Sequence[int]) -> "Shape":
        """`labels` and `others` are columns: those that may name a row, and the rest."""
        odds, is_numbered = np.ones(len(lines)), np.zeros(len(lines), bool)
        for columns, weight in ((others, _ODD_CELLS), (labels, _ODD_LABEL)):
            for column in columns:
                is_odd, counts_rows = _odd_cells(column)
                odds[is_odd] = weight
                is_numbered |= counts_rows and weight == _ODD_LABEL
        after_gap = np.diff(lines, prepend=lines[0]) > 1
        return cls(odds, is_numbered & (odds > _ODD_LABEL), after_gap & (after_gap.mean() < 0.4))

    @property
    def has_odd_label(self) -> np.ndarray:
        return self.odds == _ODD_LABEL


@dataclass
class Findings:
    """By the row's index, what it holds: rows to leave out, rows that are kept in doubt, and those too odd for both."""

    summaries: dict[int, str] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)
    unexplained: dict[int, str] = field(default_factory=dict)


def _odd_cells(column: Sequence[str]) -> tuple[np.ndarray, bool]:
    """Which cells are unlike the usual ones of their column, and whether those are numbers, like 7 or S-07."""
    texts = Counter(cell.strip() for cell in column)
    forms = {text: _form(text) for text in texts}
    counts: Counter[str] = Counter()
    for text, count in texts.items():
        counts[forms[text]] += count
    enough = max(_FEWEST, len(column) / 4)
    usual = {form for form, count in counts.items() if "9" in form and count >= _FEWEST}
    is_numbered = sum(counts[form] for form in usual) >= enough
    if not is_numbered:
        usual = {next((form for form in ("", "l") if counts[form] >= max(enough, len(column) / 2)), "a")}
        usual |= {form for form in counts if form and usual == {"a"}}
    repeated = {text for text, count in texts.items() if count >= _FEWEST}
    if not is_numbered and sum(texts[text] for text in repeated) >= max(enough, len(column) / 2):
        return np.array([cell.strip() not in repeated for cell in column]), False
    return np.array([forms[cell.strip()] not in usual for cell in column]), is_numbered


def _form(text: str) -> str:
    """S-07 is l-9, and Mean (n=40) is a (l=9)."""
    if text.isdigit():
        return "9"
    text = re.sub(r"[^\W\d_]+", lambda word: "l" if len(word[0]) == 1 else "a", text)
    return re.sub(r"[-+]?\d[\d.,]*", "9", text)


@lru_cache(maxsize=1024)
def last_digit(number: str) -> float:
    """The place value of the last digit shown: 0.1 for 14.1, and 10 for 1.5e2."""
    digits, _, exponent = number.lower().partition("e")
    return 10.0 ** min(max(int(exponent[:5] or 0) - len(digits.partition(".")[2]), -300), 300)


class _Sample:
    """One column of the rows that may have been summed up."""

    def __init__(self, values: Floats, step: float) -> None:
        self.values = values = values[np.isfinite(values)]
        self.step = step
        self.statistics: list[tuple[str, float, float]] = []
        if (size := values.size) < _FEWEST:
            return
        self.mean = float(values.sum()) / size
        self.std = math.sqrt(np.square(values - self.mean).sum() / (size - 1))
        if not 0 < self.std < math.inf:
            return
        low, high = float(values.min()), float(values.max())
        blur = step / math.sqrt(size)  # the summary may be of values that were rounded afterwards
        self.statistics += [("mean", self.mean, blur), ("count", size, 0), ("sum", self.mean * size, blur * size)]
        self.statistics += [("minimum", low, step / 2), ("maximum", high, step / 2), ("range", high - low, step)]
        for std in (self.std, self.std * math.sqrt(1 - 1 / size)):
            self.statistics += [("standard deviation", std, blur), ("variance", std * std, 2 * std * blur)]
            self.statistics += [("standard error", std / math.sqrt(size), blur / math.sqrt(size))]
            for scale in (1 / abs(self.mean), 100 / abs(self.mean)) if self.mean else ():
                self.statistics += [("coefficient of variation", std * scale, blur * scale)]
        if size <= _MANY:
            quartiles = np.interp([(size - 1) * p for p in (0.5, 0.25, 0.75)], np.arange(size), np.sort(values))
            self.statistics += [(name, value, step / 2) for name, value in zip(_ORDER[2:], quartiles, strict=True)]

    def is_far(self, value: float) -> bool:
        return bool(self.statistics) and abs(value - self.mean) > 6 * self.std * (1 + 5 / self.values.size)

    def matches(self, value: float, digit: float) -> dict[str, float]:
        """The statistics that `value` shows, each with the chance that a measurement would."""
        found: dict[str, float] = {}
        if value and digit == 1 and self.is_far(value):  # 14000 may be rounded to hundreds
            digit = 10.0 ** min(len(f"{value:.0f}") - len(f"{value:.0f}".rstrip("0")), int(math.log10(abs(value))) - 1)
            digit = max(digit, 1)
        for name, statistic, blur in self.statistics:
            slack = (0 if name == "count" else digit / 2 + blur) + 1e-9 * abs(statistic)
            if abs(value - statistic) <= slack:
                density = 0.4 / self.std * (1 + min(((value - self.mean) / self.std) ** 2, 1e30) / 4) ** -2.5
                ties = np.count_nonzero(np.abs(self.values - value) <= slack) / self.values.size
                is_finer = digit < self.step / 5  # than any measurement is given
                chance = _RIVALS * max(density * max(2 * slack, digit), ties) * (1e-3 if is_finer else 1)
                found.setdefault(name, min(chance, 1.0))
        return found


class _Search:
    def __init__(self, values: Floats, shown: Sequence[Sequence[str]], shape: Shape) -> None:
        self.values, self.shown, self.shape = values, shown, shape

    def samples(self, rows: np.ndarray) -> list[_Sample]:
        some = rows[:: max(1, rows.size // 30)]
        steps = [sorted(last_digit(column[row]) for row in some) for column in self.shown]
        return [_Sample(values[rows], step[len(step) // 4]) for values, step in zip(self.values, steps, strict=True)]

    def match(self, row: int, samples: list[_Sample], taken: Sequence[str] = ()) -> tuple[str, float]:
        """The statistic that all of the row's numbers show, or "", and the chance of it."""
        found = [
            sample.matches(values[row], last_digit(shown[row]))
            for sample, values, shown in zip(samples, self.values, self.shown, strict=True)
            if sample.statistics and np.isfinite(values[row])
        ]
        names = [name for name in next(iter(found), ()) if name not in taken and all(name in each for each in found)]
        return (names[0], math.prod(each[names[0]] for each in found)) if names else ("", 1.0)

    def is_far(self, row: int, samples: list[_Sample]) -> bool:
        return any(sample.is_far(values[row]) for sample, values in zip(samples, self.values, strict=True))

    def block(self, rows: np.ndarray, samples: list[_Sample], *, is_apart: bool) -> tuple[float, dict[int, str]]:
        """The chance that these rows are measurements all the same, and what each holds."""
        chance, names = _AFTER_GAP if is_apart else 1.0, {}
        for row in map(int, rows):
            name, by_chance = self.match(row, samples, list(names.values()))
            odds = self.shape.odds[row]
            if name:
                chance *= by_chance * odds
            else:  # each row that it does not explain counts against the block
                chance *= 0.5 if self.is_far(row, samples) else 2 if odds == _ODD_LABEL or is_apart else 100
            names[row] = name
        held = [row for row, name in names.items() if name]
        if len(held) == len(samples) == 1 and not is_apart and self._is_ordinary(held[0], samples[0]):
            chance = max(chance, _BEYOND_CHANCE)  # nothing but one coincidence speaks for it
        return chance if held else math.inf, names

    def _is_ordinary(self, row: int, sample: _Sample) -> bool:
        is_finer = last_digit(self.shown[0][row]) < sample.step / 5
        return self.shape.odds[row] == 1 and not is_finer and not sample.is_far(self.values[0, row])

    def ends(self, rows: np.ndarray) -> tuple[float, dict[int, str]]:
        """The likeliest summaries above and below the data."""
        free = ~self.shape.is_numbered[rows]
        most = [min(_LONGEST_BLOCK, int(np.argmin([*side[:_LONGEST_BLOCK], False]))) for side in (free, free[::-1])]
        best: tuple[float, dict[int, str]] = (math.inf, {})
        for above, below in product(range(most[0] + 1), range(most[1] + 1)):
            body = rows[above : rows.size - below]
            if not (above or below) or above + below + _FEWEST > rows.size or (above and below and rows.size > _MANY):
                continue
            samples, chance, names = self.samples(body), 1.0, {}
            for part, edge in ((rows[:above], above), (rows[rows.size - below :], rows.size - below)):
                if part.size:
                    found = self.block(part, samples, is_apart=bool(self.shape.after_gap[rows[edge]]))
                    chance, names = chance * found[0], {**names, **found[1]}
            best = (chance, names) if chance < best[0] else best
        return best

    def subtotals(self, rows: np.ndarray) -> Iterator[tuple[bool, dict[int, str]]]:
        """The runs of oddly labelled rows that sum up the group beside them, and whether each is at an end."""
        is_odd = self.shape.has_odd_label[rows]
        runs = np.split(rows, np.flatnonzero(np.diff(is_odd)) + 1)
        for place, run in enumerate(runs if len(runs) < _MANY else ()):
            groups = [runs[side] for side in (place - 1, place + 1) if 0 <= side < len(runs)]
            if self.shape.has_odd_label[run[0]] and groups and run.size <= 2 * _LONGEST_BLOCK:
                found = [self.block(run, self.samples(group), is_apart=False) for group in groups]
                chance, names = min(found, key=lambda each: each[0])
                if chance < _BEYOND_CHANCE and set(names.values()) - {"", *_ORDER}:
                    yield len(groups) == 1, names


def find_summaries(values: Floats, shown: Sequence[Sequence[str]], shape: Shape) -> Findings:
    """`values` has a row for each column of the table, with NaN for no number; `shown` has them as written."""
    search, found = _Search(values, shown, shape), Findings()
    rows = np.arange(values.shape[1])
    with np.errstate(all="ignore"):
        subtotals = list(search.subtotals(rows))
        found.summaries = {row: name for at_end, names in subtotals if not at_end for row, name in names.items()}
        chance, names = search.ends(np.delete(rows, list(found.summaries)))
        if chance < _BEYOND_CHANCE:
            found.summaries |= names
        else:
            found.summaries |= {row: name for _, names in subtotals for row, name in names.items()}
            found.doubtful = {row: name for row, name in names.items() if name and chance < _WORTH_A_NOTICE}
        _judge_the_rest(search, np.delete(rows, list(found.summaries)), found)
    found.doubtful = {row: name for row, name in found.doubtful.items() if row not in found.summaries}
    return found


def _judge_the_rest(search: _Search, rows: np.ndarray, found: Findings) -> None:
    """Rows at the ends that stand apart, or are far from the values, though nothing shows them to be summaries."""
    is_odd = search.shape.has_odd_label
    for side in (rows, rows[::-1]):
        odd, run = next(groupby(side[:_LONGEST_BLOCK], is_odd.__getitem__))
        end = list(map(int, run))[: None if odd else 1]
        body = rows[~is_odd[rows] & ~np.isin(rows, end)]
        if body.size >= _FEWEST:
            samples = search.samples(body)
            for row in end:
                name = search.match(row, samples)[0]
                if search.is_far(row, samples) and (odd or name):
                    found.unexplained[row] = name
                elif odd:
                    found.doubtful.setdefault(row, name)

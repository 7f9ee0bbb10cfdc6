"""Which rows of a table stand apart from the rest: by their label, by their other cells, or by a gap."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from uav_mdo._arrays import Floats

_FEWEST = 3  # cells that make a pattern
# How often a measurement is taken to stand apart: by a label among numbered rows, among rows of one name, or otherwise.
_ODD_NUMBER, _ODD_NAME, _ODD_CELLS = 2e-4, 5e-3, 0.05
_SMALL_BATCH = 5
_LONGEST_LIST = 5  # of summaries that no label marks, or that are numbered like P5, P50, P95
_NUMBER = re.compile(r"[-+]?\d[\d.,]*|(?<![^\0])[IVX]+(?![^\0])")
_LETTERS = re.compile(r"[^\W\d_]|[\u2205\u2300]")
# A last guard, for a summary among free names that is out of date, or is no statistic that we know.
_SUMMARY_WORD = re.compile(
    r"(?:totals?|sum|mean|average|avg|mediaa?n[aei]?|médiane|stdev|mittelwert|durchschnitt|summe|moyenne|promedio"
    r"|m[ií]nim(?:um|o)|m[aá]xim(?:um|o)|[ab][- ](?:basis|wert|value)|sollwert)\b"
    r"|(?:std|sd|min|max|mittel|media|[ø\u2205\u2300])(?=[\s.:]*(?:$|\())|平均|均值|中位|最[大小]值|合计",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Shape:
    """For each row: `odds` is below 1 where it stands apart, and `is_numbered` if it is counted like the others.

    A row `is_named` if its label is words that no other row has. It `is_stray` if it also breaks the others' pattern,
    or lacks the number that they have. It `says_summary` if that name begins with a word for a statistic.
    Each of the `layouts` marks rows that look alike, or have the same place in their batch.
    """

    odds: Floats
    has_odd_label: np.ndarray
    is_numbered: np.ndarray
    after_gap: np.ndarray
    is_named: np.ndarray
    is_stray: np.ndarray
    says_summary: np.ndarray
    layouts: list[np.ndarray]

    @classmethod
    def of(cls, labels: Sequence[Sequence[str]], others: Sequence[Sequence[str]], lines: Sequence[int]) -> "Shape":
        """`labels` and `others` are columns: those that may name a row, the likeliest first, and the rest."""
        has_odd_cell, has_odd_label, is_numbered, is_named, is_stray, says_summary = np.zeros((6, len(lines)), bool)
        layouts, of_label = [], _ODD_NUMBER
        for place, written in enumerate([*sorted(labels, key=lambda cells: not _is_identifier(cells)), *others]):
            column, heads = _without_heads(written)
            is_odd, has_numbers = _odd_cells(column)
            has_odd_cell |= is_odd
            if labels and place == 0:
                has_odd_label |= is_odd
                is_counted = has_numbers and _counts_rows(column)
                is_numbered |= is_counted
                is_named |= _are_names(column) & (is_odd | (not has_numbers))
                is_stray |= is_odd & (is_named | is_counted)
                is_stray[is_stray] = ~_extend_a_code(column, is_odd, is_stray) if has_numbers else True
                if not has_numbers and (batches := len(set(np.array(column)[~is_odd]))) and not is_named[~is_odd].any():
                    of_label = _ODD_NAME if batches == 1 else _ODD_CELLS
                    is_stray &= np.count_nonzero(~is_odd) >= _SMALL_BATCH * batches  # or it may be a batch of one
                has_odd_cell[[row for row in np.flatnonzero(heads).tolist() if _is_word(written[row])]] = True
                layouts += [heads, ~_are_names(column), _are_alone(column)]
            elif place < len(labels):  # this may be a column of data, in which a blank says little
                has_odd_label |= is_odd & np.array([cell[:1].isalpha() for cell in column])
            if place < len(labels):
                says_summary |= _say_summary(written, is_odd)
        after_gap = np.diff(lines, prepend=lines[0]) > 1
        odds = np.where(has_odd_label, of_label, np.where(has_odd_cell, _ODD_CELLS, 1.0))
        after_gap &= after_gap.mean() < 0.4
        is_numbered &= ~has_odd_label
        layouts = [rows & ~is_numbered for rows in (has_odd_label, has_odd_cell, *layouts, *_by_gaps(after_gap))]
        return cls(odds, has_odd_label, is_numbered, after_gap, is_named, is_stray, says_summary, layouts)

    def doubted(self, share: float = _ODD_CELLS) -> "Shape":
        """As it is if this `share` of the measurements have odd labels too."""
        return replace(self, odds=np.maximum(self.odds, share))


def _by_gaps(after_gap: np.ndarray) -> list[np.ndarray]:
    """Every other stretch between gaps, and the last rows of each."""
    stretch = np.cumsum(after_gap)
    rows_left = np.searchsorted(stretch, stretch, "right") - np.arange(stretch.size)
    return [stretch % 2 == 1, *(rows_left <= size for size in range(1, _LONGEST_LIST + 1))] if stretch[-1] else []


def _is_identifier(column: Sequence[str]) -> bool:
    """Whether it numbers the specimens, and not only their batches."""
    some = [cell for cell in column[:1000] if re.search(r"\d", cell)]
    return len(some) >= _FEWEST and 2 * sum(a != b for a, b in pairwise(some)) >= len(some) and _counts_rows(some)


def _without_heads(column: Sequence[str]) -> tuple[Sequence[str], np.ndarray]:
    """A batch may be named on its first row alone, as by a merged cell. That does not set the row apart."""
    if len(column) < _FEWEST or not column[0] or column[1] or _FEWEST * column.count("") < len(column):
        return column, np.zeros(len(column), bool)
    first = _NUMBER.sub("9", column[0])
    heads = [
        bool(cell) and (not below or (not above and "9" in first and _NUMBER.sub("9", cell) == first))
        for above, cell, below in zip(["", *column[:-1]], column, [*column[1:], "end"], strict=True)
    ]
    return ["" if is_head else cell for cell, is_head in zip(column, heads, strict=True)], np.array(heads)


def _is_word(label: str) -> bool:
    return not re.search(r"\d|\b[A-Z]$", label)


def _are_names(column: Sequence[str]) -> np.ndarray:
    names = {cell for cell, count in Counter(column).items() if count == 1 and _LETTERS.search(cell)}
    return np.array([cell in names for cell in column])


def _are_alone(column: Sequence[str]) -> np.ndarray:
    changes = np.array([True, *(above != below for above, below in pairwise(column)), True])
    return changes[:-1] & changes[1:]


def _extend_a_code(column: Sequence[str], is_odd: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Which of the `asked` labels are a usual one with more after it, like 7b or "S12 retest".

    R1 after S12 starts a new series. 95 % and the percentile P5 do not.
    """
    stems = {re.split(r"\d", column[row])[0] for row in np.flatnonzero(~is_odd)[:1000].tolist()}
    found = [re.match(r"(\D*)\d+(?![\d.,]*\s*[%s\u03c3]\W?)", column[row]) for row in np.flatnonzero(asked).tolist()]
    if any(stems):
        stems |= {match[1] for match in found if match and re.fullmatch(r"[A-OR-Z][A-Z]?[-_ ]?", match[1])}
    return np.array([match is not None and match[1] in stems for match in found], bool)


def _say_summary(column: Sequence[str], is_odd: np.ndarray) -> np.ndarray:
    """Only odd labels and those at the ends are read. A word that many begin with, as in SD-01, names specimens."""
    says = np.zeros(len(column), bool)
    rows = {*np.flatnonzero(is_odd).tolist(), *range(len(column))[:8], *range(len(column))[-8:]}
    words = {row: found[0].casefold() for row in rows if (found := _SUMMARY_WORD.match(column[row]))}
    counts = Counter(words.values())
    rare = {word for word, count in counts.items() if count <= max(1, min(3, len(column) / 3))}
    says[[row for row, word in words.items() if is_odd[row] or (word in rare and column.count(column[row]) == 1)]] = (
        True
    )
    return says


def _odd_cells(column: Sequence[str]) -> tuple[np.ndarray, bool]:
    """Which cells are unlike the usual ones of their column, and whether those hold numbers, like 7 or S-07.

    Measurements come in runs of the same wording. A summary's wording differs from that of the next row.
    """
    enough = max(_FEWEST, len(column) / 4)
    lettered = _NUMBER.sub("9", "\0".join(column)).split("\0")
    counts = Counter(lettered)
    commonest, count = counts.most_common(1)[0]
    if "9" in commonest and count >= max(_FEWEST, 0.8 * len(column)):  # beside S1 to S40, Q1 is a quartile
        return np.array(lettered) != commonest, True
    in_runs = {text for text, below in pairwise(lettered) if text == below}
    forms = {text: re.sub(r"[^\W\d_]+", lambda word: "l" if len(word[0]) == 1 else "a", text) for text in counts}
    of_forms = Counter(map(forms.__getitem__, lettered))  # Mean (n=40) is a (l=9)
    have_digits = sum(count for text, count in counts.items() if "9" in text) >= 0.8 * len(column) > _FEWEST
    for likely in ({forms[text] for text in in_runs}, () if have_digits else of_forms):
        usual = {form for form in likely if "9" in form and "%" not in form and of_forms[form] >= _FEWEST}
        if sum(of_forms[form] for form in usual) >= enough:
            return _unlike([forms[text] for text in lettered], usual), True
    if have_digits:  # serial numbers
        return np.array(["9" not in text for text in lettered]), True
    for usual in (in_runs, {text for text, count in counts.items() if count >= _FEWEST}):
        if sum(counts[text] for text in usual) >= max(enough, len(column) / 2):
            return np.array([text not in usual for text in lettered]), False
    usual = {"l"} if of_forms["l"] >= max(enough, len(column) / 2) else set(of_forms) - {""}
    return np.array([forms[text] not in usual for text in lettered]), False


def _unlike(forms: list[str], usual: set[str]) -> np.ndarray:
    """The rows of no usual form, and a short list of a form of its own that follows one: Mean, P5, P50, P95."""
    counts, is_odd = Counter(forms), list[bool]()
    for form, run in groupby(forms):
        size = len(list(run))
        is_list = size == counts[form] <= _LONGEST_LIST and size < max(counts.values()) and is_odd[-1:] == [True]
        is_odd += [form not in usual or is_list] * size
    return np.array(is_odd)


def _counts_rows(column: Sequence[str]) -> bool:
    """Codes and dates do, and whole numbers that go up by one. Other numbers are data, which a summary has too."""
    some = column[:1000]
    numbers = [cell for cell in some if re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", cell) and cell.count(".") < 2]
    steps = np.diff([float(cell) for cell in numbers if cell.isdecimal()])
    return 2 * len(numbers) < len(some) or 2 * int(np.count_nonzero(np.abs(steps) == 1)) >= len(numbers)

"""Which rows of a table stand apart from the rest: by their label, by their other cells, or by a gap."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats

_FEWEST = 3  # cells that make a pattern
_ODD_LABEL, _ODD_CELLS = 2e-4, 0.05  # how often a measurement is taken to stand apart like this
_LETTERS = re.compile(r"[^\W\d_]|[\u2205\u2300]")
# A last guard, for a summary among free names that is out of date, or is no statistic that we know.
_SUMMARY_WORD = re.compile(
    r"(?:totals?|sum|mean|average|avg|median[ae]?|médiane|stdev|mittelwert|durchschnitt|summe|moyenne|promedio"
    r"|m[ií]nim(?:um|o)|m[aá]xim(?:um|o)|[ab][- ](?:basis|wert|value)|sollwert)\b"
    r"|(?:std|sd|min|max|mittel|media|[ø\u2205\u2300])(?=[\s.:]*(?:$|\())|平均|均值|中位|最[大小]值|合计",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Shape:
    """For each row: `odds` is below 1 where it stands apart, and `is_numbered` if it is counted like the others.

    A row `is_named` if its label is words that no other row has. It `is_stray` if it also breaks the others' pattern,
    or lacks the number that they have. It `says_summary` if that name begins with a word for a statistic.
    """

    odds: Floats
    has_odd_label: np.ndarray
    is_numbered: np.ndarray
    after_gap: np.ndarray
    is_named: np.ndarray
    is_stray: np.ndarray
    says_summary: np.ndarray

    @classmethod
    def of(cls, labels: Sequence[Sequence[str]], others: Sequence[Sequence[str]], lines: Sequence[int]) -> "Shape":
        """`labels` and `others` are columns: those that may name a row, the likeliest first, and the rest."""
        has_odd_cell, has_odd_label, is_numbered, is_named, is_stray, says_summary = np.zeros((6, len(lines)), bool)
        for place, column in enumerate([*labels, *others]):
            is_odd, has_numbers = _odd_cells(column)
            has_odd_cell |= is_odd
            if labels and place == 0:
                has_odd_label |= is_odd
                is_counted = has_numbers and _counts_rows(column)
                is_numbered |= is_counted
                is_named |= _are_names(column) & (is_odd | (not has_numbers))
                is_stray |= is_odd & (is_named | is_counted)
                is_stray[is_stray] = ~_extend_a_code(column, is_odd, is_stray) if has_numbers else True
            elif place < len(labels):  # this may be a column of data, in which a blank says little
                has_odd_label |= is_odd & np.array([cell[:1].isalpha() for cell in column])
            if place < len(labels):
                says_summary |= _say_summary(column, is_odd)
        after_gap = np.diff(lines, prepend=lines[0]) > 1
        odds = np.where(has_odd_label, _ODD_LABEL, np.where(has_odd_cell, _ODD_CELLS, 1.0))
        after_gap &= after_gap.mean() < 0.4
        return cls(odds, has_odd_label, is_numbered & ~has_odd_label, after_gap, is_named, is_stray, says_summary)


def _are_names(column: Sequence[str]) -> np.ndarray:
    names = {cell for cell, count in Counter(column).items() if count == 1 and _LETTERS.search(cell)}
    return np.array([cell in names for cell in column])


def _extend_a_code(column: Sequence[str], is_odd: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Which of the `asked` labels are a usual one with more after it, like 7b or "S12 retest". 95 % is none."""
    stems = {re.split(r"\d", column[row])[0] for row in np.flatnonzero(~is_odd)[:1000].tolist()}
    found = [re.match(r"(\D*)\d+(?![\d.,]*\s*[%s\u03c3]\W?)", column[row]) for row in np.flatnonzero(asked).tolist()]
    return np.array([match is not None and match[1] in stems for match in found], bool)


def _say_summary(column: Sequence[str], is_odd: np.ndarray) -> np.ndarray:
    """Only odd labels and those at the ends are read. A word that many begin with, as in SD-01, names specimens."""
    says = np.zeros(len(column), bool)
    rows = {*np.flatnonzero(is_odd).tolist(), *range(len(column))[:8], *range(len(column))[-8:]}
    words = {row: found[0].casefold() for row in rows if (found := _SUMMARY_WORD.match(column[row]))}
    counts = Counter(words.values())
    says[[row for row, word in words.items() if is_odd[row] or counts[word] == 1]] = True
    return says


def _odd_cells(column: Sequence[str]) -> tuple[np.ndarray, bool]:
    """Which cells are unlike the usual ones of their column, and whether those hold numbers, like 7 or S-07."""
    enough = max(_FEWEST, len(column) / 4)
    lettered = re.sub(r"[-+]?\d[\d.,]*", "9", "\0".join(column)).split("\0")
    counts = Counter(lettered)
    commonest, count = counts.most_common(1)[0]
    if "9" in commonest and count >= max(_FEWEST, 0.8 * len(column)):  # beside S1 to S40, Q1 is a quartile
        return np.array(lettered) != commonest, True
    forms = {text: re.sub(r"[^\W\d_]+", lambda word: "l" if len(word[0]) == 1 else "a", text) for text in counts}
    of_forms = Counter(map(forms.__getitem__, lettered))  # Mean (n=40) is a (l=9)
    usual = {form for form, count in of_forms.items() if "9" in form and count >= _FEWEST}
    if not (has_numbers := sum(of_forms[form] for form in usual) >= enough):
        repeated = {text for text, count in counts.items() if count >= _FEWEST}
        if sum(counts[text] for text in repeated) >= max(enough, len(column) / 2):
            return np.array([text not in repeated for text in lettered]), False
        usual = {"l"} if of_forms["l"] >= max(enough, len(column) / 2) else set(of_forms) - {""}
    return np.array([forms[text] not in usual for text in lettered]), has_numbers


def _counts_rows(column: Sequence[str]) -> bool:
    """Codes and dates do, and whole numbers that go up by one. Other numbers are data, which a summary has too."""
    some = column[:1000]
    numbers = [cell for cell in some if re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", cell) and cell.count(".") < 2]
    steps = np.diff([float(cell) for cell in numbers if cell.isdecimal()])
    return 2 * len(numbers) < len(some) or 2 * int(np.count_nonzero(np.abs(steps) == 1)) >= len(numbers)

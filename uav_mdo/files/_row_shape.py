"""Which rows of a table stand apart from the rest: by their label, by their other cells, or by a gap."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats

_FEWEST = 3  # cells that make a pattern
_ODD_LABEL, _ODD_CELLS = 2e-4, 0.05  # how often a measurement is taken to stand apart like this


@dataclass(frozen=True)
class Shape:
    """For each row: `odds` is below 1 where it stands apart, and `is_numbered` if it is counted like the others."""

    odds: Floats
    has_odd_label: np.ndarray
    is_numbered: np.ndarray
    after_gap: np.ndarray

    @classmethod
    def of(cls, labels: Sequence[Sequence[str]], others: Sequence[Sequence[str]], lines: Sequence[int]) -> "Shape":
        """`labels` and `others` are columns: those that may name a row, the likeliest first, and the rest."""
        has_odd_cell, has_odd_label, is_numbered = np.zeros((3, len(lines)), bool)
        for place, column in enumerate([*labels, *others]):
            is_odd, has_numbers = _odd_cells(column)
            has_odd_cell |= is_odd
            if labels and place == 0:
                has_odd_label |= is_odd
                is_numbered |= has_numbers and _counts_rows(column)
            elif place < len(labels):  # this may be a column of data, in which a blank says little
                has_odd_label |= is_odd & np.array([cell[:1].isalpha() for cell in column])
        after_gap = np.diff(lines, prepend=lines[0]) > 1
        odds = np.where(has_odd_label, _ODD_LABEL, np.where(has_odd_cell, _ODD_CELLS, 1.0))
        return cls(odds, has_odd_label, is_numbered & ~has_odd_label, after_gap & (after_gap.mean() < 0.4))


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
    return 2 * len(numbers) < len(some) or 2 * np.count_nonzero(np.abs(steps) == 1) >= len(numbers)

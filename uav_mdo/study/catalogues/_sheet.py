"""A seller's sheet: its columns found under any of their headings, and its cells read as the trade writes them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.files import Table, check_code_page, decode, quoted, read_bytes, read_table, starts_with_number
from uav_mdo.study.catalogues._columns import CHEMISTRY, MAKER, NAME, PRICE, SIZE, UNITS_IN_WORDS, Column, Kind
from uav_mdo.study.catalogues._spellings import (
    CONDITION,
    PER_PAIR,
    cell_range,
    is_blank,
    plain_figure,
    propeller_size,
    suits,
)

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_MAX_MEGABYTES = 50
_CURRENCY = re.compile(r"(?:[A-Z]{1,2})?[$€£¥₹]|(?<![A-Za-z])(?:[A-Z]{3}|zł|kr)(?![A-Za-z])")
_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP", "₹": "INR"}
_SUMMARY = re.compile(r"(totals?|sum|mean|average|median)?[ :.]*", re.I)


class Sheet:
    """`columns` gives the index of each of the kind's columns that the table has."""

    def __init__(self, kind: Kind, path: Path, sheet: str | None, decimal: str | None) -> None:
        self.kind, self.label = kind, f"{path}, sheet {quoted(sheet)}" if sheet else str(path)
        self.table = replace(_read(kind, path, sheet, decimal), path=Path(self.label))
        self.written = [heading.strip() for heading in self.table.headings]
        self.notices: list[str] = []
        self.columns: dict[str, int] = {}
        self._words: dict[str, str] = {}
        own = {"name": Column((*NAME, kind.name, *kind.titles)), "maker": Column(MAKER), "price": Column(PRICE)}
        for key, column in {**own, **kind.columns}.items():
            self._find(key, column)
        if kind.name == "pack":
            self._find("chemistry", Column(CHEMISTRY))
        if kind.name == "propeller" and not self.columns.keys() & {"diameter", "pitch"}:
            self._split_size()
        self._require_columns()
        self._keep_parts()

    def error(self, row: int | None, cause: str) -> InputError:
        return InputError(f"{self.label}, line {self.table.header[0] if row is None else self.lines[row]}: {cause}")

    @property
    def lines(self) -> list[int]:
        return self.table.lines

    @property
    def unread(self) -> list[str]:
        """The headings of the columns of numbers that are not used."""
        others = [index for index, text in enumerate(self.written) if text and index not in self.columns.values()]
        return [self.written[index] for index in others if any(map(starts_with_number, self.table.texts(index)))]

    def texts(self, key: str) -> list[str]:
        return list(map(str, self.table.texts(self.columns[key]))) if key in self.columns else [""] * len(self.lines)

    def numbers(self, key: str) -> Floats:
        """In the column's units, with NaN where the sheet has no value."""
        if key not in self.columns:
            return np.full(len(self.lines), np.nan)
        column, index, table = self.kind.columns[key], self.columns[key], self.table
        table = _rewritten(table, index, cell=partial(plain_figure, key))
        if column.units == "1":
            table = replace(_rewritten(table, index, key), units_row=None)
        try:
            found = table.numbers(index, column.units)
        except InputError as error:  # a catalogue's units have no place in the study
            raise InputError(str(error).partition(", or add 'units'")[0]) from None
        if any(notice.startswith("no units") for notice in found.notices) and np.isfinite(found.values).any():
            in_words = [UNITS_IN_WORDS[word] for word in self._words[key].split() if word in UNITS_IN_WORDS]
            if not (column.implied or in_words):
                heading = self.written[index]
                raise self.error(None, f"{quoted(heading)} has no units: head it like '{heading} ({column.usual})'")
            found = table.numbers(index, column.units, given=column.usual if column.implied else in_words[0])
        if np.isfinite(found.values).any():
            self.notices += found.notices
        return self._positive(key, found.values) / self._pieces(key)

    def cell_counts(self, key: str) -> tuple[Floats, Floats]:
        """The two ends of 4-6S; both are 6 for 6, 6S and 6S2P."""
        ends = np.full((2, len(self.lines)), np.nan)
        for row, text in enumerate(self.texts(key)):
            if not is_blank(text):
                if (found := cell_range(text)) is None:
                    raise self.error(row, f"{quoted(text)} is no number of cells: write it like 6S or 4-6S")
                ends[:, row] = found
        return ends[0], ends[1]

    def prices(self) -> tuple[Floats, str]:
        """With their currency, if the sheet names it."""
        if "price" not in self.columns:
            return np.full(len(self.lines), np.nan), ""
        index = self.columns["price"]
        above = self.table.headings[index].removeprefix(self._words["price"]).upper().replace("EURO", "EUR")
        below = "".join(self.table.units_row[1][index : index + 1]) if self.table.units_row else ""
        seen: list[str] = []
        for row, text in (
            (None, re.sub(r"\b(PER|VAT|PCS|NET)\b", "", above) + f" {below}"),
            *enumerate(self.texts("price")),
        ):
            if sign := _CURRENCY.search(text):
                seen.append(_CODES.get(sign[0], sign[0]))
                if seen[-1] != seen[0] and not (sign[0] == "$" and seen[0].endswith("D")):
                    raise self.error(row, f"this price is in {seen[-1]}, and others in {seen[0]}: use one currency")
        table = _rewritten(self.table, index, "price", lambda text: _CURRENCY.sub("", text).strip())
        values = replace(table, units_row=None).numbers(index, "1").values
        for row in np.flatnonzero(values < 0)[:1]:
            raise self.error(row, "the price is below 0")
        return values / self._pieces("price"), next(iter(seen), "")

    def _positive(self, key: str, values: Floats) -> Floats:
        for row in np.flatnonzero(values <= 0)[:1]:
            heading = quoted(self.written[self.columns[key]])
            raise self.error(row, f"{heading} is {quoted(self.texts(key)[row])}: give a value above 0")
        return values

    def _find(self, key: str, column: Column) -> None:
        """Words may be joined in any way, as in Max. Current, and may follow the kind, as in Motor weight."""
        of_kind = rf"(?:(?:{'|'.join(self.kind.titles)})[\W_]+)?"
        for words in column.headings:
            start = re.compile(of_kind + r"[\W_]*".join(words.split()) + r"\.?(?![a-z])", re.I)
            for index, written in enumerate(self.written):
                found = start.match(written)
                if found and index not in self.columns.values() and suits(key, words, written, self._below(index)):
                    rest = PER_PAIR.sub("", CONDITION.sub("", written[found.end() :])).replace("()", "").rstrip(" :*")
                    alone = replace(self.table, header=(0, (words + rest,)))
                    is_bare = key == "price" and re.fullmatch(r"(?i)[\W_]*(in )?([a-z]{3}|euro)?[\W_]*", rest)
                    if is_bare or alone.find(words, column.units) is not None:
                        self.table = _rewritten(self.table, index, words + rest)
                        self.columns[key], self._words[key] = index, words
                        return

    def _below(self, index: int) -> list[str]:
        """The column's cells, from its row of units down."""
        units = self.table.units_row[1][index : index + 1] if self.table.units_row else ()
        return [*units, *map(str, self.table.texts(index))]

    def _pieces(self, key: str) -> int:
        return 2 if key in ("mass", "price") and PER_PAIR.search(self.written[self.columns[key]]) else 1

    def _split_size(self) -> None:
        """A size such as 15x5.5 is a diameter and a pitch, in inches unless it has units. A name may hold it."""
        self._find("size", Column(SIZE, "m"))
        key = "size" if "size" in self.columns else "name"
        sizes = [propeller_size(text, is_name=key == "name") for text in self.texts(key)]
        if key == "name" and not any(sizes):
            return
        index, width = self.columns[key], len(self.written)
        rest = self.table.headings[index].removeprefix(self._words[key]) if key == "size" else ""
        rows = []
        for row, ((line, cells), text, size) in enumerate(zip(self.table.rows, self.texts(key), sizes, strict=True)):
            if text and not size and key == "size":
                raise self.error(row, f"{quoted(text)} is no propeller's size: write it like 15x5.5")
            diameter, pitch, blades, units = size or ("", "", "", "")
            both = [f"{each} {units or ('' if rest else 'in')}".strip() if size else "" for each in (diameter, pitch)]
            rows.append((line, (*(*cells, *[""] * width)[:width], *both, blades)))
        header = (self.table.header[0], (*self.table.headings, f"diameter{rest}", f"pitch{rest}", "blades"))
        self.table = replace(self.table, header=header, rows=rows)
        self.written += [self.written[index], self.written[index], ""]
        self.columns = {"blades": width + 2} | self.columns | {"diameter": width, "pitch": width + 1}
        self._words |= {"diameter": "diameter", "pitch": "pitch"}

    def _require_columns(self) -> None:
        for keys in (("name",), *self.kind.required):
            if not self.columns.keys() & set(keys):
                usual = self.kind.columns[keys[0]].usual if keys[0] != "name" else ""
                example = keys[0] + f" ({usual})" * bool(usual)
                has = ", ".join(map(quoted, filter(None, self.written[:20])))
                raise self.error(None, f"a {self.kind.name} needs its {keys[0]}: add a column '{example}' to {has}")

    def _keep_parts(self) -> None:
        """A row with none of the figures is a title or a remark."""
        figures = [self.texts(key) for key in self.columns if key in self.kind.columns]
        is_part = [any(cells) for cells in zip(*figures, strict=True)]
        if skipped := [str(line) for line, kept in zip(self.lines, is_part, strict=True) if not kept]:
            self.notices.append(f"these lines have no figures, and are left out: {', '.join(skipped[:8])}.")
        table = replace(self.table, rows=[row for row, kept in zip(self.table.rows, is_part, strict=True) if kept])
        if not table.rows:
            raise self.error(None, f"there is no {self.kind.name} below the header")
        self.table = table
        self._drop_summaries()

    def _drop_summaries(self) -> None:
        """Parts' names are all unlike, so the reader judges by the numbers, and sees only a name such as Total."""
        numeric = [index for key, index in self.columns.items() if key not in ("name", "maker", "size", "chemistry")]
        labels = [name if _SUMMARY.fullmatch(name) else "part" for name in self.texts("name")]
        rows = [
            (
                line,
                tuple(
                    label if k == self.columns["name"] else cell if k in numeric else "" for k, cell in enumerate(row)
                ),
            )
            for (line, row), label in zip(self.table.rows, labels, strict=True)
        ]
        parts = replace(self.table, rows=rows).without_summaries(numeric)
        kept = set(parts.lines)
        self.table = replace(self.table, rows=[row for row in self.table.rows if row[0] in kept])
        self.notices += parts.notices


def _read(kind: Kind, path: Path, sheet: str | None, decimal: str | None) -> Table:
    """Any of a few usual headings shows where the header is."""
    content = read_bytes(path, _MAX_MEGABYTES)
    if path.suffix.lower() in TEXT_SUFFIXES and not content.startswith(b"PK"):
        check_code_page(content, decode(content, path), str(path))  # the names must come out as they went in
    refusals = []
    for heading in ("mass", "weight", *NAME, *(column.headings[0] for column in kind.columns.values())):
        try:
            return read_table(path, heading, sheet=sheet, decimal=decimal)
        except InputError as error:
            if "has no column headed" not in str(error):
                raise
            refusals.append(error)
    raise refusals[0]


def _rewritten(table: Table, index: int, heading: str | None = None, cell: Callable[[str], str] | None = None) -> Table:
    def with_entry(cells: Sequence[str], text: str) -> tuple[str, ...]:
        """A workbook's cell that is not changed keeps its stored number."""
        return tuple(cells) if text == cells[index] else (*cells[:index], text, *cells[index + 1 :])

    if heading is not None:
        table = replace(table, header=(table.header[0], with_entry(table.headings, heading)))
    if cell is not None:
        rows = [
            (line, with_entry(row, cell(row[index].strip())) if index < len(row) else row) for line, row in table.rows
        ]
        table = replace(table, rows=rows)
    return table

"""What the page is made of. The template escapes every string in these, except a picture's own SVG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["", "good", "caution", "bad", "strong", "faint"]


@dataclass(frozen=True)
class Text:
    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Cell:
    """`note` stands in small print below the text."""

    text: str
    note: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Table:
    """The first column and those headed as in `words` are text; the others are figures. Empty columns are dropped.

    A row of one cell heads the rows below it.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    words: Sequence[str] = ()

    def columns(self) -> list[int]:
        full = [row for row in self.rows if len(row) == len(self.header)]
        return [k for k in range(len(self.header)) if any(row[k] not in ("", Cell("")) for row in full)]


@dataclass(frozen=True)
class Picture:
    """It is left out if `draw` gives None."""

    draw: Callable[[], "Figure | None"]
    caption: str


@dataclass(frozen=True)
class Fold:
    """Detail that is closed on the screen and open on paper."""

    summary: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Columns:
    """Side by side where the page is wide enough."""

    columns: Sequence[Sequence["Block"]]


Block = Text | Heading | Code | Table | Picture | Fold | Columns


def folded_if_long(summary: str, table: Table, most_rows: int = 12) -> Block:
    return table if len(table.rows) <= most_rows else Fold(f"{summary} ({len(table.rows)} rows)", [table])


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]

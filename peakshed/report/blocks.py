"""What a report is made of, whatever its format. Text here is only ever text, never markup."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from peakshed.report.drawing import Drawing

Style = Literal["", "bold", "quiet", "symbol", "sub", "sup", "code", "break", "page"]

# Control codes, marks that reverse the text after them, and halves of a character.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Span(NamedTuple):
    """`link` is a section's anchor. A `page` span stands for that section's page number."""

    text: str
    style: Style = ""
    link: str = ""


class Number(str):
    """A number as it is printed, which keeps its value for the workbook."""

    value: float


Text = str | Sequence[Span]
BREAK = Span("", "break")


@dataclass
class Heading:
    text: str
    level: Literal[2, 3] = 2
    aside: str = ""


@dataclass
class Paragraph:
    text: Text
    kind: Literal["", "note", "warning", "code"] = ""


@dataclass
class Row:
    """A `band` is one cell that heads the rows below it. `notes` are lines under the row."""

    cells: Sequence[Text]
    kind: Literal["", "band", "total", "blank", "joined"] = ""
    notes: Sequence[Text] = ()


@dataclass
class Table:
    """`aligns` has a letter for each column: `l`eft, `r`ight, or `w`ide, which takes spare room.

    Columns beyond its letters are numbers, and go right. `sheet` is the table's sheet in the
    workbook, where the rows' notes go under `notes_heading`.
    """

    sheet: str
    headings: Sequence[Text]
    aligns: str
    rows: list[Row] = field(default_factory=list)
    notes_heading: str = ""

    def __post_init__(self) -> None:
        self.aligns = self.aligns.ljust(len(self.headings), "r")

    def folded(self) -> "Table | Beside":
        """A long, narrow table as two halves side by side."""
        half = (len(self.rows) + 1) // 2
        halves = (replace(self, rows=rows) for rows in (self.rows[:half], self.rows[half:]))
        return Beside(*halves) if half > 3 else self


@dataclass
class Facts:
    """A strip of labelled values."""

    items: Sequence[tuple[str, Text]]
    across: int


@dataclass
class Figure:
    drawing: Drawing
    caption: str


@dataclass
class Beside:
    left: Table | Figure
    right: Table | Figure


Block = Heading | Paragraph | Table | Facts | Figure | Beside


@dataclass
class Section:
    """It starts a page. `outlet` is the id of the outlet that it is about, if any."""

    anchor: str
    kicker: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    outlet: str | None = None

    def tables(self) -> Iterator[tuple[str, Table]]:
        """Each table, with the heading that it stands under."""
        heading = ""
        for block in self.blocks:
            if isinstance(block, Heading):
                heading = block.text
            parts = (block.left, block.right) if isinstance(block, Beside) else (block,)
            yield from ((heading, part) for part in parts if isinstance(part, Table))


@dataclass(frozen=True)
class Margins:
    """What heads and foots each page."""

    title: str
    byline: str
    software: str


def with_lead(lead: str, text: str) -> list[Span]:
    """Text that starts with a few words in bold."""
    return [Span(f"{lead} ", "bold"), Span(text)]


def printable(text: str) -> str:
    """Text with a space in place of each character that cannot be shown safely."""
    return text if text.isprintable() else _UNPRINTABLE.sub(" ", text)


def plain(text: Text) -> str:
    """Text without its styles.

    >>> plain([Span("T", "symbol"), Span("c", "sub"), Span("2/3", "sup"), BREAK, Span("min")])
    'Tc^(2/3)\\nmin'
    """

    def piece(span: Span) -> str:
        if span.style == "sup":
            return f"^({span.text})" if "/" in span.text else f"^{span.text}"
        return "\n" if span.style == "break" else printable(span.text)

    return printable(text) if isinstance(text, str) else "".join(map(piece, text))

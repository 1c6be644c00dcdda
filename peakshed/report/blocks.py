"""What a report is made of, whatever its format. Text here is only ever text, never markup."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from peakshed.report.drawing import Drawing

Style = Literal[
    "", "bold", "light", "quiet", "symbol", "sub", "sup", "code", "math", "break", "page"
]

# Control codes, marks that reverse the text after them, and halves of a character.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Span(NamedTuple):
    """`link` is a section's anchor. A `page` span stands for that section's page number.

    The text of a `math` span is a `Formula`.
    """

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
    """`outlet` is the id of the outlet that the blocks from here on are about, if it changes."""

    text: str
    level: Literal[2, 3] = 2
    aside: str = ""
    outlet: str | None = None


@dataclass
class Paragraph:
    """An `opening` one stays on the page of what follows it."""

    text: Text
    kind: Literal["", "note", "warning", "opening"] = ""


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
    workbook, where the rows' notes go under `notes_heading`. One that is not `printed` is in the
    workbook alone.
    """

    sheet: str
    headings: Sequence[Text]
    aligns: str
    rows: list[Row] = field(default_factory=list)
    notes_heading: str = ""
    printed: bool = True

    def __post_init__(self) -> None:
        self.aligns = self.aligns.ljust(len(self.headings), "r")

    def folded(self, parts: int = 2) -> "Table | Beside":
        """A long, narrow table in parts side by side."""
        size = -(-len(self.rows) // parts)
        if size < 2:
            return self
        starts = range(0, len(self.rows), size)
        return Beside(*(replace(self, rows=self.rows[at : at + size]) for at in starts))


@dataclass
class Facts:
    """A strip of labelled values. With `leads`, the first is set larger."""

    items: Sequence[tuple[str, Text]]
    across: int
    leads: bool = False


@dataclass
class Figure:
    drawing: Drawing
    caption: str


@dataclass
class Signatures:
    """The lines to sign on, beside an empty square for a seal."""

    lines: Table
    seal: str


class Beside:
    """Tables or figures side by side, in equal widths."""

    def __init__(self, *parts: Table | Figure) -> None:
        self.parts = parts


Block = Heading | Paragraph | Table | Facts | Figure | Beside | Signatures


@dataclass
class Section:
    """It starts a page, unless it `runs_on`. `outlet` is the id of any outlet that it is about.

    `unprinted` holds tables for the workbook alone, each with its outlet's id and a heading.
    """

    anchor: str
    kicker: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    outlet: str | None = None
    unprinted: list[tuple[str | None, str, Table]] = field(default_factory=list)
    runs_on: bool = False

    @property
    def printed(self) -> list[Block]:
        return [block for block in self.blocks if not isinstance(block, Table) or block.printed]

    def tables(self) -> Iterator[tuple[str | None, str, Table]]:
        """Each table, with its outlet's id and the heading that it stands under."""
        outlet, heading = self.outlet, ""
        for block in self.blocks:
            if isinstance(block, Heading):
                outlet, heading = block.outlet or outlet, block.text
            parts = block.parts if isinstance(block, Beside) else (block,)
            yield from ((outlet, heading, part) for part in parts if isinstance(part, Table))
        yield from self.unprinted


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

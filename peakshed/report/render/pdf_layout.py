"""Laying a section's blocks out for the PDF, as strips that are stacked down its pages.

reportlab's own tables and paragraphs are too slow for so many cells, and read text as markup.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from peakshed.report.blocks import (
    Beside,
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
)
from peakshed.report.drawing import ACCENT, HALF_WIDTH, INK, QUIET, RULE, WIDTH, Drawing
from peakshed.report.render.typesetting import (
    BOLD,
    SMALL,
    Face,
    Line,
    unbroken,
    width_of,
    words,
    wrapped,
)

LEADING = 1.32
TINT = "#eef1f5"
MOST_LINES = 30
_MOST_SHRUNK, _LARGE_FIGURE = 0.2, 300.0
_MOST_KEPT = 0.6  # of a page
Cell = list[Line]

_PAD = 3.5
_SHARES = {"w": 8, "r": 1, "l": 1}
_LONGEST_WORD = 90.0
_SHORT = 190.0  # a table or a band's rows, up to this height, stay on one page
_WARNING, _WARNING_TINT = "#9a4a00", "#fdf3e4"
_TALLEST = 630.0


class Shade(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    color: str


@dataclass
class Strip:
    """What cannot be split between pages. Places are measured down from its top.

    Each drawing has its scale. `keep` holds the strip to the next, and `header` is repeated above
    it at the top of a page.
    """

    height: float
    lines: list[tuple[float, float, Line]] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    drawings: list[tuple[float, float, Drawing, float]] = field(default_factory=list)
    keep: bool = False
    header: "Strip | None" = None

    @property
    def is_gap(self) -> bool:
        return not (self.lines or self.shades or self.drawings)

    def write(
        self, lines: Sequence[Line], size: float, x: float, y: float, right: bool = False
    ) -> None:
        for index, line in enumerate(lines):
            start = x - width_of(line) if right else x
            self.lines.append((start, y + size * (LEADING * index + 1), line))

    def stack(self, strips: Sequence["Strip"], left: float, top: float = 0.0) -> None:
        for strip in strips:
            self.lines += [(x + left, y + top, line) for x, y, line in strip.lines]
            self.shades += [s._replace(x=s.x + left, y=s.y + top) for s in strip.shades]
            self.drawings += [(x + left, y + top, item, k) for x, y, item, k in strip.drawings]
            top += strip.height
        self.height = max(self.height, top)


def kept(strips: list[Strip]) -> list[Strip]:
    for strip in strips:
        strip.keep = True
    return strips


def text_strips(text: Text, face: Face, room: float, left: float = 0.0) -> list[Strip]:
    lines = wrapped(unbroken(text, face), room - left)
    strips = [Strip(face.size * LEADING, [(left, face.size, line)]) for line in lines]
    kept(strips[:1] + strips[-2:-1] if len(strips) > 1 else [])
    return strips


def paginated(strips: Sequence[Strip], room: float) -> Iterator[list[Strip]]:
    """Split strips into pages. Those kept together move together, unless they are very many."""
    page: list[Strip] = []
    used, start = 0.0, 0
    for end, last in enumerate(strips, 1):
        if last.keep and end < len(strips):
            continue
        group, start = strips[start:end], end
        heights = [strip.height for strip in group]
        together = sum(heights) <= min(room, room * _MOST_KEPT + max(heights))
        for part in [group] if together else [[strip] for strip in group]:
            _squeeze(part, used + sum(strip.height for strip in part) - room)
            height = sum(strip.height for strip in part)
            if page and used + height > room and not all(strip.is_gap for strip in part):
                yield page
                page = [part[0].header] if part[0].header else []
                used = sum(strip.height for strip in page)
            page += part
            used += height
    yield page


def _squeeze(strips: Sequence[Strip], excess: float) -> None:
    """Shrink a map that nearly fits, which would otherwise leave half a page empty."""
    for strip in strips:
        if len(strip.drawings) == 1:
            [(x, y, drawing, _)] = strip.drawings
            share = (excess + 0.1) / drawing.height
            if excess > 0 and drawing.height > _LARGE_FIGURE and share <= _MOST_SHRUNK:
                strip.drawings = [(x + share * drawing.width / 2, y, drawing, 1 - share)]
                strip.height -= share * drawing.height
                return


def table_strips(table: Table, room: float, size: float = 7.8) -> list[Strip]:
    """Lay out a table. Its type shrinks if the columns cannot otherwise fit."""
    head = [unbroken(text, Face(size, BOLD)) for text in table.headings]
    body = [_cells(row, table.aligns, size) for row in table.rows]
    widths = _widths(table.aligns, head, [cells for cells in body if cells], room)
    if sum(widths) > room + 0.1 and size > 3:
        return table_strips(table, room, size * 0.92)

    header = _strips(head, widths, table.aligns, size, lowered=True)[0]
    header.shades += [Shade(0, y, room, 0.6, INK) for y in (0, header.height - 0.6)]
    groups: list[list[Strip]] = []
    out: list[Strip] = []
    for row, cells in zip(table.rows, body, strict=True):
        strips = _strips(cells, widths, table.aligns, size) if cells else _band(row, room, size)
        if row.kind == "blank":
            strips, lines = [Strip(0)], strips
            strips[0].stack(lines, 0, 14)
        for note in row.notes:
            strips[-1].keep = True
            strips += [*text_strips(note, Face(size * 0.95), room - _PAD, 4 * _PAD), Strip(2)]
        if out and row.kind != "joined":
            strips[0].shades.append(Shade(0, 0, room, 0.4, QUIET if row.kind == "total" else RULE))
        if out and row.kind in ("total", "joined"):
            out[-1].keep = True
        if row.kind == "band" or not groups:
            groups.append([])
        groups[-1] += strips
        out += strips
    for strip in out:
        strip.header = header
    for group in (out, *groups):
        kept(group[:-1] if sum(strip.height for strip in group) < _SHORT else [])
    kept(out[:2] + out[-2:])
    return [*kept([header]), *out, Strip(0.6, shades=[Shade(0, 0, room, 0.6, INK)])]


def _cells(row: Row, aligns: str, size: float) -> list[Cell]:
    plain, bold = Face(size), Face(size, BOLD)
    faces = [bold if row.kind == "total" and align == "r" else plain for align in aligns]
    return [] if row.kind == "band" else list(map(unbroken, row.cells, faces))


def _band(row: Row, room: float, size: float) -> list[Strip]:
    band, lines = Strip(0, keep=True), text_strips(row.cells[0], Face(size, BOLD), room, _PAD)
    band.stack([Strip(1.5), *lines[:MOST_LINES], Strip(2)], 0)
    band.shades.append(Shade(0, 0, room, band.height, TINT))
    return [band]


def _strips(
    cells: list[Cell], widths: Sequence[float], aligns: str, size: float, lowered: bool = False
) -> list[Strip]:
    """A row is one strip, unless it is so tall that it might not fit a page."""
    cells = [wrapped(lines, width - 2 * _PAD) for lines, width in zip(cells, widths, strict=True)]
    strips = []
    for start in range(0, max(map(len, cells)), MOST_LINES):
        parts = [lines[start : start + MOST_LINES] for lines in cells]
        count, x = max(map(len, parts)), 0.0
        strips.append(strip := Strip(count * size * LEADING + 3.2))
        for lines, width, align in zip(parts, widths, aligns, strict=True):
            y = 1.2 + (count - len(lines)) * size * LEADING * lowered
            strip.write(lines, size, x + (width - _PAD if align == "r" else _PAD), y, align == "r")
            x += width
    return strips


def _widths(aligns: str, head: list[Cell], body: list[list[Cell]], room: float) -> list[float]:
    """The columns' widths. Numbers never wrap, and the others share what is left by length."""

    def longest_word(lines: Cell) -> float:
        found = (width_of(word) for line in lines for word in words(line))
        return min(max(found, default=0.0), _LONGEST_WORD * room / WIDTH)

    columns = [[line for row in body for line in row[index]] for index in range(len(aligns))]
    own = [max(map(width_of, lines), default=0.0) for lines in columns]
    most = [max(w, *map(width_of, top)) + 2 * _PAD for w, top in zip(own, head, strict=True)]
    if sum(most) <= room:
        shares = [_SHARES[a] * bool(width_of(top[0])) for a, top in zip(aligns, head, strict=True)]
        spare = (room - sum(most)) / sum(shares)
        return [width + spare * share for width, share in zip(most, shares, strict=True)]
    rigid = [w < (45 if a == "w" else _LONGEST_WORD) for a, w in zip(aligns, own, strict=True)]
    least = [
        max(longest_word(top), width if whole else longest_word(lines)) + 2 * _PAD
        for whole, width, top, lines in zip(rigid, own, head, columns, strict=True)
    ]
    wants = [max(min(high, room * 0.7) - low, 0) for low, high in zip(least, most, strict=True)]
    wants = [want + 4 * _PAD * (align == "r") for want, align in zip(wants, aligns, strict=True)]
    spare = max(room - sum(least), 0) / (sum(wants) or 1)
    return [low + want * spare for low, want in zip(least, wants, strict=True)]


def lay_out(section: Section) -> list[Strip]:
    strips = text_strips(section.kicker, Face(9, color=QUIET), WIDTH)
    strips += [*text_strips(section.title, Face(17, BOLD, ACCENT), WIDTH), Strip(5)]
    leading = False
    for block in section.blocks:
        # A heading stays with the words under it, and they with the start of their table.
        leading = isinstance(block, Heading) or (leading and isinstance(block, Paragraph))
        own = _block(block, WIDTH)
        strips += kept(own) if leading else own
    return strips


def _block(block: Block, room: float) -> list[Strip]:
    match block:
        case Heading():
            return _heading(block, room)
        case Paragraph():
            return [*_paragraph(block, room), Strip(4)]
        case Facts():
            return [*_facts(block, room), Strip(8)]
        case Figure():
            picture = Strip(block.drawing.height + 7, drawings=[(0, 3, block.drawing, 1.0)])
            return [*kept([picture, *text_strips(block.caption, SMALL, room)]), Strip(8)]
        case Table():
            return [Strip(2, keep=True), *table_strips(block, room), Strip(7)]
        case Beside():
            both = Strip(0)
            both.stack(_block(block.left, HALF_WIDTH), 0)
            both.stack(_block(block.right, HALF_WIDTH), room - HALF_WIDTH)
            tall = both.height > _TALLEST
            return _block(block.left, room) + _block(block.right, room) if tall else [both]


def _heading(heading: Heading, room: float) -> list[Strip]:
    if heading.level == 2:
        rule = Strip(8, shades=[Shade(0, 1, room, 0.9, ACCENT)])
        return [Strip(10), *text_strips(heading.text, Face(11.5, BOLD, ACCENT), room), rule]
    aside = unbroken(heading.aside, Face(8, BOLD, QUIET))
    strips = text_strips(heading.text, Face(9.5, BOLD), room - width_of(aside[0]) - 12)
    strips[0].write(aside, 8, room, 1.5, right=True)
    return [Strip(6), *strips, Strip(2)]


def _paragraph(paragraph: Paragraph, room: float) -> list[Strip]:
    if paragraph.kind in ("", "note"):
        return text_strips(paragraph.text, SMALL if paragraph.kind else Face(8.5), room)
    warning = paragraph.kind == "warning"
    lines = text_strips(paragraph.text, Face(8.5) if warning else Face(7, "Courier"), room - 6, 8)
    strips = [Strip(3, keep=True), *lines, Strip(3)]
    lines[-1].keep = True
    for strip in strips:
        height = strip.height + 0.3  # or a hairline shows between the strips
        strip.shades.append(Shade(0, 0, room, height, _WARNING_TINT if warning else TINT))
        strip.shades += [Shade(0, 0, 2.5, height, _WARNING)] * warning
    return strips


def _facts(facts: Facts, room: float) -> list[Strip]:
    each, strips = (room - 8) / facts.across, [Strip(5, keep=True)]
    for start in range(0, len(facts.items), facts.across):
        strips.append(row := Strip(0))
        for index, (name, value) in enumerate(facts.items[start : start + facts.across]):
            lines = text_strips(name, SMALL, each - 8)
            lines += text_strips(value, Face(9.5, BOLD), each - 8)
            row.stack([*lines[:MOST_LINES], Strip(5)], 8 + index * each)
    for strip in strips:
        strip.shades.append(Shade(0, 0, room, strip.height + 0.3, TINT))
    return strips

"""The report as a PDF on Letter pages, typeset by Typst.

The report reaches `templates/report.typ` as JSON, so no text of it is ever read as markup.
"""

import shutil
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import orjson
import typst

from peakshed.report.blocks import (
    Beside,
    Block,
    Facts,
    Figure,
    Heading,
    Margins,
    Paragraph,
    Section,
    Signatures,
    Span,
    Table,
    Text,
    plain,
    printable,
)
from peakshed.report.drawing import WIDTH, Label, shortened, text_width
from peakshed.report.mathematics import Formula
from peakshed.report.render.letters import FONTS, built_in_fonts, lettered, pieces
from peakshed.report.render.svg import svg

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
_BATCH = 60
_COMPILES_REMEMBERED = 11
_GUTTER, _SEAL = 12.0, 178.0  # as in the template
_CELL_PADDING, _MOST_AIR, _LEAST_WIDE, _MOST_UNWRAPPED = 8.0, 14.0, 110.0, 150.0
_MEASURED_SIZE = 7.6  # at which `text_width` gives a little over the width in a table
_BOLDER = 1.1
_WIDER = {"bold": _BOLDER, "code": 0.92}
_LABEL_SCALE = 1.1  # the serif letters are smaller than those that the labels were placed for
_HEAD_ROOM = 540.0  # as `text_width` measures it
_BLEED = 4.0  # points around a drawing, for the labels and strokes that lie over its edge

Data = dict[str, object]


@dataclass
class _Run:
    """Sections that follow one another with no new page.

    One that is already typeset has only their titles, and its `pages` in the PDF `file`.
    """

    foot: str
    sections: list[Data]
    file: str = ""
    pages: tuple[int, int] = (0, 0)


class Pdf:
    """Sections are gathered as they come, and typeset at the close.

    Typst takes 2 MB of memory a page. So a large study's outlets are typeset a batch at a time, and
    those pages are then placed whole, under their heads and page numbers.
    """

    def __init__(self, path: Path, margins: Margins) -> None:
        self._path, self._margins = path, margins
        self._runs: list[_Run] = []
        self._waiting: list[_Run] = []
        self._takes_more = False
        self._batches: TemporaryDirectory[str] | None = None

    def add(self, section: Section) -> None:
        if len(self._waiting) == _BATCH:
            self._typeset_batch()
        if not (section.runs_on and self._takes_more):
            name = f"  ·  Outlet {section.outlet}" * (section.outlet is not None)
            self._runs.append(_Run(_one_line(self._margins.software + name, 400), []))
            self._waiting += self._runs[-1:] * (section.outlet is not None)
        self._takes_more = section.outlet is None
        titles = {"kicker": _text(section.kicker), "title": _text(section.title)}
        blocks = list(map(_block, section.printed))
        self._runs[-1].sections.append({"anchor": section.anchor, **titles, "blocks": blocks})

    def close(self) -> None:
        margins, byline = self._margins, _one_line(self._margins.byline, 0.65 * _HEAD_ROOM)
        head = [_one_line(margins.title, _HEAD_ROOM - text_width(byline)), byline]
        self._path.write_bytes(_compiled(self._compiler(self._runs, head)))
        if self._batches:
            self._batches.cleanup()

    def _typeset_batch(self) -> None:
        self._batches = self._batches or TemporaryDirectory(prefix="peakshed-")
        compiler, file = self._compiler(self._waiting, None), f"/{len(self._runs)}.pdf"
        Path(self._batches.name + file).write_bytes(_compiled(compiler))
        ends = orjson.loads(compiler.query("<end>", field="value"))
        for run, before, last in zip(self._waiting, [0, *ends], ends, strict=False):
            run.file, run.pages = file, (before + 1, last)
            run.sections = [section | {"blocks": []} for section in run.sections]
        self._waiting = []
        for _ in range(_COMPILES_REMEMBERED):  # the only way to make Typst forget the batch
            typst.Compiler(b"", font_paths=built_in_fonts()).compile()

    def _compiler(self, runs: list[_Run], head: list[str] | None) -> typst.Compiler:
        """With no `head`, the pages have no head or foot."""
        about = {"title": plain(self._margins.title), "author": plain(self._margins.byline)}
        inputs = {
            "report": orjson.dumps({"fonts": FONTS, **about, "head": head, "runs": runs}).decode()
        }
        source = (
            Path(shutil.copyfile(_TEMPLATE, Path(self._batches.name, _TEMPLATE.name)))
            if self._batches
            else _TEMPLATE
        )
        return typst.Compiler(source, source.parent, built_in_fonts(), sys_inputs=inputs)


def _compiled(compiler: typst.Compiler) -> bytes:
    """Python writes the file, so that a full disk is reported like any other."""
    return cast(bytes, compiler.compile(pdf_tags=False))


def _one_line(text: str, room: float) -> str:
    return shortened(lettered(text[:300]), room)


def _block(block: Block) -> Data:
    match block:
        case Heading(text, level, aside):
            return {"is": "heading", "text": _text(text), "level": level, "aside": _text(aside)}
        case Paragraph(text, kind):
            return {"is": kind or "paragraph", "text": _text(text)}
        case Facts(items, across, leads):
            pairs = [[_text(name), _text(value)] for name, value in items]
            return {"is": "facts", "items": pairs, "across": across, "leads": leads}
        case Figure():
            return _figure(block)
        case Beside():
            room = (WIDTH + _GUTTER) / len(block.parts) - _GUTTER
            parts = [_table(p, room) if isinstance(p, Table) else _figure(p) for p in block.parts]
            return {"is": "beside", "parts": parts}
        case Signatures(lines, seal):
            return {"is": "signatures", "lines": _table(lines, WIDTH - _SEAL), "seal": seal}
    return _table(block)


def _figure(figure: Figure) -> Data:
    def restyled(label: Label) -> Label:
        return label._replace(text=lettered(label.text), size=label.size * _LABEL_SCALE)

    width, height = figure.drawing.width + 2 * _BLEED, figure.drawing.height + 2 * _BLEED
    attributes = f'xmlns="http://www.w3.org/2000/svg" font-family="{", ".join(FONTS)}" '
    attributes += f'viewBox="{-_BLEED} {-_BLEED} {width:g} {height:g}"'
    return {
        "is": "figure",
        "svg": svg(figure.drawing, attributes, restyled),
        "size": [width, height, _BLEED],
        "caption": _text(figure.caption),
    }


def _table(table: Table, room: float = WIDTH) -> Data:
    rows = [[r.kind, [*map(_text, r.cells)], [*map(_text, r.notes)]] for r in table.rows]
    return {
        "is": "table",
        "widths": _widths(table, room),
        "aligns": table.aligns,
        "head": list(map(_text, table.headings)),
        "rows": rows,
    }


def _widths(table: Table, room: float) -> list[float]:
    """Share the room among the columns. Typst would lay every cell out twice to measure them."""
    full = [row.cells for row in table.rows if row.kind != "band"]
    least, wanted = [], []
    for index, (align, heading) in enumerate(zip(table.aligns, table.headings, strict=True)):
        longest = max((_needed(cells[index]) for cells in full), default=0.0)
        lines = plain(heading).split("\n")
        word = max(_needed(word) for line in lines for word in line.split(" ")) * _BOLDER
        most = _LEAST_WIDE if align == "w" else _MOST_UNWRAPPED
        is_code = any(_is_code(cells[index]) for cells in full)
        least.append(max(word, longest if is_code else min(longest, most)))
        own = max(longest, max(map(_needed, lines)) * _BOLDER)
        wanted.append(max(least[-1], min(own, room)))
    if (spare := room - sum(wanted)) < 0:  # headings and wide columns wrap
        share = max(room - sum(least), 0) / (sum(wanted) - sum(least) or 1)
        return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    wide = table.aligns.count("w")
    air = min(spare / len(wanted), _MOST_AIR) if wide else 0.0
    extra = (spare - air * len(wanted)) / (wide or 1)
    return [one + air + extra * (a == "w") for one, a in zip(wanted, table.aligns, strict=True)]


def _is_code(text: Text) -> bool:
    """Code, such as a hash, is never broken, so that it can be copied."""
    return not isinstance(text, str) and bool(text) and text[0].style == "code"


def _needed(text: Text) -> float:
    """About the width of a cell whose text is on one line."""
    if isinstance(text, str):
        return _CELL_PADDING + _width(text)
    widths = (_width(s.text) * _WIDER.get(s.style, 1) + 24 * (s.style == "page") for s in text)
    return _CELL_PADDING + sum(widths)


@lru_cache(maxsize=16384)
def _width(text: str) -> float:
    return text_width(lettered(str(text)), _MEASURED_SIZE)


def _text(text: Text) -> str | list[object]:
    if isinstance(text, str):
        parts = pieces(str(text))
        return [["", parts, ""]] if parts[1:] else parts[0]
    return list(map(_span, text))


def _span(span: Span) -> object:
    if isinstance(span.text, Formula):
        return ["math", span.text.tree, ""]
    parts = (printable(span.text),) if span.style == "code" else pieces(str(span.text))
    if parts[1:]:
        return [span.style, parts, span.link]
    return [span.style, parts[0], span.link] if span.style or span.link else parts[0]

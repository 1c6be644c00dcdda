"""The report as a PDF on Letter pages, typeset by Typst.

The report reaches `templates/report.typ` as JSON, so no text of it is ever read as markup.
"""

from dataclasses import dataclass
from pathlib import Path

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
)
from peakshed.report.drawing import Label, shortened
from peakshed.report.mathematics import Formula
from peakshed.report.render.letters import FONTS, built_in_fonts, lettered
from peakshed.report.render.svg import svg

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
_LONGEST_UNWRAPPED = 34
_LABEL_SCALE = 1.1  # the serif letters are smaller than those that the labels were placed for
_BLEED = 4.0  # points around a drawing, for the labels and strokes that lie over its edge

Data = dict[str, object]


@dataclass
class _Run:
    """Sections that follow one another with no new page."""

    foot: str
    sections: list[Data]


class Pdf:
    """Sections are gathered as they come, and typeset at the close."""

    def __init__(self, path: Path, margins: Margins) -> None:
        self._path, self._margins = path, margins
        self._runs: list[_Run] = []
        self._takes_more = False

    def add(self, section: Section) -> None:
        if not (section.runs_on and self._runs and self._takes_more):
            name = f"  ·  Outlet {section.outlet}" * (section.outlet is not None)
            self._runs.append(_Run(_one_line(self._margins.software + name, 400), []))
        self._takes_more = section.outlet is None
        titles = {"kicker": lettered(section.kicker), "title": lettered(section.title)}
        blocks = list(map(_block, section.blocks))
        self._runs[-1].sections.append({"anchor": section.anchor, **titles, "blocks": blocks})

    def close(self) -> None:
        margins = self._margins
        report = {
            "fonts": FONTS,
            "title": plain(margins.title),
            "author": plain(margins.byline),
            "head": [
                _one_line(margins.title, 400 if len(margins.byline) < 30 else 320),
                _one_line(margins.byline, 220),
            ],
            "runs": self._runs,
        }
        inputs = {"report": orjson.dumps(report).decode()}
        source = _TEMPLATE.read_bytes()
        compiler = typst.Compiler(source, font_paths=built_in_fonts(), sys_inputs=inputs)
        self._path.write_bytes(compiler.compile(pdf_tags=False))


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
            return {"is": "beside", "parts": list(map(_block, block.parts))}
        case Signatures(lines, seal):
            return {"is": "signatures", "lines": _table(lines), "seal": seal}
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
        "caption": lettered(figure.caption),
    }


def _table(table: Table) -> Data:
    """Each column's `share` of the spare width is 0 if it is to be only as wide as its text."""
    full = [row.cells for row in table.rows if row.kind != "band"]
    shares = []
    for index, align in enumerate(table.aligns):
        lengths = (len(plain(cells[index])) for cells in full) if align == "l" else ()
        is_long = max(lengths, default=0) > _LONGEST_UNWRAPPED
        shares.append(3 if align == "w" else int(is_long))
    rows = [[r.kind, [*map(_text, r.cells)], [*map(_text, r.notes)]] for r in table.rows]
    headings = list(map(_text, table.headings))
    return {"is": "table", "shares": shares, "aligns": table.aligns, "head": headings, "rows": rows}


def _text(text: Text) -> str | list[object]:
    return lettered(str(text)) if isinstance(text, str) else list(map(_span, text))


def _span(span: Span) -> object:
    if isinstance(span.text, Formula):
        return ["math", span.text.tree, ""]
    words = span.text if span.style == "code" else lettered(str(span.text))
    return [span.style, words, span.link] if span.style or span.link else words

"""The report as HTML, which needs no other file and no network."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from peakshed.report.blocks import Margins, Section, Text, printable
from peakshed.report.drawing import Drawing
from peakshed.report.mathematics import Formula, Node
from peakshed.report.render.svg import svg

_TAGS = {
    "": "{}",
    "bold": "<b>{}</b>",
    "light": '<span class="light">{}</span>',
    "quiet": "<small>{}</small>",
    "symbol": "<var>{}</var>",
    "sub": "<sub>{}</sub>",
    "sup": "<sup>{}</sup>",
    "code": "<code>{}</code>",
    "break": "<br>",
    "page": "",
}
_GROUPS = {
    "row": "<mrow>{}</mrow>",
    "fraction": "<mfrac>{}</mfrac>",
    "power": "<msup>{}</msup>",
    "root": "<msqrt>{}</msqrt>",
    "brackets": "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
}
_TOKENS = {"number": "<mn>{}</mn>", "words": "<mtext>{}</mtext>", "sign": "<mo>{}</mo>"}
_PIXELS_PER_POINT = 5 / 3
_LONG_MATHML = 250


class Pages:
    """`files` gives the page of each anchor that has one to itself, from the results folder."""

    def __init__(self, margins: Margins, files: Mapping[str, str]) -> None:
        self._margins, self._files = margins, files
        self._templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
            autoescape=True,
            auto_reload=False,
            trim_blocks=True,
            lstrip_blocks=True,
            undefined=jinja2.StrictUndefined,
        )
        self._templates.filters |= {"cells": self._cells, "svg": _svg}
        self._templates.filters["text"] = lambda text: _as_markup(self._inline(text))

    def section(self, section: Section) -> Markup:
        return _as_markup(self._templates.get_template("section.html").render(section=section))

    def write(self, path: Path, body: Sequence[str], menu: Sequence[tuple[str, str]]) -> None:
        """Write a page. `menu` holds the address and the words of each link."""
        page = self._templates.get_template("page.html")
        path.write_bytes(page.render(margins=self._margins, body=body, menu=menu).encode())

    def _cells(self, cells: Sequence[Text], aligns: str, tag: str = "td") -> Markup:
        """A row's cells. There are too many for a loop in the template, which is far slower."""
        pairs = zip(aligns, map(self._inline, cells), strict=True)
        marked = [f'<{tag} class="{align}">{cell}</{tag}>' for align, cell in pairs]
        return _as_markup("".join(marked))

    def _inline(self, text: Text) -> str:
        if isinstance(text, str):
            return _styled(text, "")
        pieces = []
        for words, style, link in text:
            piece = _math(words) if isinstance(words, Formula) else _styled(words, style)
            address = self._files.get(link, f"#{link}") if link and piece else ""
            pieces.append(f'<a href="{escape(address)}">{piece}</a>' if address else piece)
        return "".join(pieces)


def _as_markup(html: str) -> Markup:
    """For HTML of this module's making, in which all text has been through `escape`."""
    return Markup(html)  # nosec B704


@lru_cache(maxsize=8192)
def _styled(words: str, style: str) -> str:
    return _TAGS[style].format(escape(printable(words)))


def _math(formula: Formula) -> str:
    """MathML. A browser breaks no line inside it, so a long row is split before some signs."""
    kind, *parts = formula.tree
    pieces = [""]
    for part in parts if kind == "row" else [formula.tree]:
        if part[0] == "sign" and len(pieces[-1]) > _LONG_MATHML:
            pieces.append("<mrow></mrow>")  # so that the sign is spaced as one between two terms
        pieces[-1] += _mathml(part)
    return "<wbr>".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces)


def _svg(drawing: Drawing, description: str) -> Markup:
    size, name = f"0 0 {drawing.width:g} {drawing.height:g}", escape(printable(description))
    width = f"max-width: {drawing.width * _PIXELS_PER_POINT:.0f}px"
    return _as_markup(
        svg(drawing, f'viewBox="{size}" style="{width}" role="img" aria-label="{name}"')
    )


@lru_cache(maxsize=8192)
def _mathml(node: Node) -> str:
    kind, *parts = node
    if kind in _GROUPS:
        return _GROUPS[kind].format("".join(map(_mathml, parts)))
    if kind == "gap":
        return '<mo lspace="0" rspace="0.17em">&#x2062;</mo>'
    text, *index = (escape(printable(part)) for part in parts)
    if kind in _TOKENS:
        return _TOKENS[kind].format(text)
    letters = f'<mi class="v">{text}</mi>' if kind == "symbol" else f"<mi>{text}</mi>"
    return f"<msub>{letters}<mtext>{index[0]}</mtext></msub>" if index[0] else letters

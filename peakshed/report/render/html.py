"""The report as HTML, which needs no other file and no network."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from peakshed.report.blocks import Margins, Section, Text, printable
from peakshed.report.drawing import WHITE, WIDTH, Drawing, Label, Lines, Picture

_TAGS = {
    "": "{}",
    "bold": "<b>{}</b>",
    "quiet": "<small>{}</small>",
    "symbol": "<var>{}</var>",
    "sub": "<sub>{}</sub>",
    "sup": "<sup>{}</sup>",
    "code": "<code>{}</code>",
    "break": "<br>",
    "page": "",
}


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
            piece = _styled(words, style)
            address = self._files.get(link, f"#{link}") if link and piece else ""
            pieces.append(f'<a href="{escape(address)}">{piece}</a>' if address else piece)
        return "".join(pieces)


def _as_markup(html: str) -> Markup:
    """For HTML of this module's making, in which all text has been through `escape`."""
    return Markup(html)  # nosec B704


@lru_cache(maxsize=8192)
def _styled(words: str, style: str) -> str:
    return _TAGS[style].format(escape(printable(words)))


def _svg(drawing: Drawing, description: str) -> Markup:
    size, name = f"0 0 {drawing.width:g} {drawing.height:g}", escape(printable(description))
    items = "".join([_ELEMENTS[type(item)](item) for item in drawing.items])
    half = ' class="half"' * (drawing.width < WIDTH)
    return _as_markup(f'<svg{half} viewBox="{size}" role="img" aria-label="{name}">{items}</svg>')


def _lines(lines: Lines) -> str:
    pen = lines.pen
    path = "".join(
        ("M" + "%.1f %.1f " * len(part)) % tuple(part.ravel().tolist()) for part in lines.parts
    )
    style = f'fill="{pen.fill or "none"}"'
    if pen.color:
        style += f' stroke="{pen.color}" stroke-width="{pen.width:g}"'
    if pen.dash:
        style += f' stroke-dasharray="{" ".join(map(str, pen.dash))}"'
    if pen.opacity < 1:
        style += f' fill-opacity="{pen.opacity}"'
    return f'<path d="{path}" {style}/>'


def _label(label: Label) -> str:
    place = f"translate({label.x:.1f} {label.y:.1f})"
    place += f" rotate({label.angle:.0f})" if label.angle else ""
    style = f'font-size="{label.size:g}" fill="{label.color}" text-anchor="{label.anchor}"'
    style += ' font-weight="bold"' * label.bold + f' stroke="{WHITE}" stroke-width="2"' * label.halo
    return f'<text transform="{place}" {style}>{escape(printable(label.text))}</text>'


def _picture(picture: Picture) -> str:
    kind, data = "jpeg", picture.image
    if not isinstance(data, bytes):
        kind, file = "png", io.BytesIO()
        data.save(file, kind, compress_level=3)
        data = file.getvalue()
    box = 'x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"'.format(*picture[:4])
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return f'<image {box} preserveAspectRatio="none" href="{source}"/>'


_ELEMENTS: dict[type, Callable[..., str]] = {Lines: _lines, Label: _label, Picture: _picture}

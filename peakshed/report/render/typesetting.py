"""Breaking text into lines for the PDF, in fonts that have its letters."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics

from peakshed.report.blocks import Text, printable
from peakshed.report.drawing import ACCENT, INK, QUIET

BOLD = "Helvetica-Bold"
_PAGE_NUMBER = "p. 000"
_WIDE_FONTS = {BOLD: "DejaVuSans-Bold", "Courier": "DejaVuSansMono"}
# Each style's font, its size and rise as shares of the text's size, and its colour.
_STYLES = {
    "": (None, 1.0, 0.0, None),
    "bold": (BOLD, 1.0, 0.0, None),
    "quiet": ("Helvetica", 0.95, 0.0, QUIET),
    "page": ("Helvetica", 0.95, 0.0, QUIET),
    "symbol": ("Helvetica-Oblique", 1.0, 0.0, None),
    "sub": (None, 0.75, -0.18, None),
    "sup": (None, 0.75, 0.34, None),
    "code": ("Courier", 0.9, 0.0, None),
}


class Face(NamedTuple):
    size: float
    font: str = "Helvetica"
    color: str = INK


SMALL = Face(7.5, color=QUIET)


class Run(NamedTuple):
    """Text in one face. `page` is the anchor whose page number is to stand here."""

    text: str
    face: Face
    width: float
    rise: float = 0.0
    link: str = ""
    page: str = ""


Line = list[Run]


def width_of(line: Line) -> float:
    return line[0].width if len(line) == 1 else sum([run.width for run in line])


def unbroken(text: Text, face: Face) -> list[Line]:
    """The text's own lines, however long."""
    if isinstance(text, str):
        return [[*_runs(text, "", "", face)]]
    lines: list[Line] = [[]]
    for span in text:
        if span.style == "break":
            lines.append([])
        elif span.text or span.style == "page":
            lines[-1] += _runs(*span, face)
    return lines


def wrapped(lines: list[Line], room: float) -> list[Line]:
    out: list[Line] = []
    for line in lines:
        if width_of(line) <= room + 0.01:
            out.append(line)
            continue
        out.append([])
        used = 0.0
        for word in words(line):
            for piece in [word] if width_of(word) <= room + _space(word) else _letters(word):
                width = width_of(piece)
                if used and used + width - _space(piece) > room + 0.01:
                    out.append([])
                    used = 0.0
                for run in piece:
                    _extend(out[-1], run)
                used += width
    return out


def words(line: Line) -> list[Line]:
    """Split after each space. A subscript stays with its letter."""
    found: list[Line] = [[]]
    for run in line:
        for text in re.findall(r"[^ ]* |[^ ]+", run.text) if not run.page else [run.text]:
            found[-1].append(run._replace(text=text, width=_width(text, run.face)))
            if text.endswith(" "):
                found.append([])
    return [word for word in found if word]


def _space(word: Line) -> float:
    """The width of the space that ends a word, which may hang past the margin."""
    return _width(" ", word[-1].face) if word[-1].text.endswith(" ") else 0.0


def _letters(word: Line) -> list[Line]:
    return [[run._replace(text=c, width=_width(c, run.face))] for run in word for c in run.text]


def _extend(line: Line, run: Run) -> None:
    if line and (line[-1].face, *line[-1][3:]) == (run.face, *run[3:]):
        line[-1] = run._replace(text=line[-1].text + run.text, width=line[-1].width + run.width)
    else:
        line.append(run)


@lru_cache(maxsize=8192)
def _runs(text: str, style: str, link: str, base: Face) -> tuple[Run, ...]:
    font, scale, rise, color = _STYLES[style]
    face = Face(base.size * scale, font or base.font, color or (ACCENT if link else base.color))
    if style == "page":
        return (Run(_PAGE_NUMBER, face, _width(_PAGE_NUMBER, face), page=link),)
    text = printable(text).replace("−", "\N{EN DASH}")  # Helvetica's minus sign
    pieces = [text] if _is_western(text) else re.split("( +|√)", text)
    faced = [(piece, face) if _is_western(piece) else _in_dejavu(piece, face) for piece in pieces]
    return tuple(Run(t, f, _width(t, f), rise * base.size, link) for t, f in faced if t)


def _is_western(text: str) -> bool:
    return text.isascii() or text.encode("cp1252", "ignore").decode("cp1252") == text


def _in_dejavu(word: str, face: Face) -> tuple[str, Face]:
    """A letter that even this font lacks is spelled by its number, so that none is lost."""
    name = _WIDE_FONTS.get(face.font, "DejaVuSans")
    known = _register(name)
    text = "".join(c if ord(c) in known else f"[U+{ord(c):04X}]" for c in word)
    return text, Face(face.size * 0.94, name, face.color)


@cache
def _register(name: str) -> frozenset[int]:
    """Register a DejaVu font, and give its letters. It is matplotlib's, found with no import."""
    from importlib.metadata import distribution

    from reportlab.pdfbase.ttfonts import TTFont

    file = distribution("matplotlib").locate_file(f"matplotlib/mpl-data/fonts/ttf/{name}.ttf")
    font = TTFont(name, str(file))
    pdfmetrics.registerFont(font)
    return frozenset(code for code in font.face.charToGlyph if code <= 0xFFFF)


@lru_cache(maxsize=16384)
def _width(text: str, face: Face) -> float:
    return float(pdfmetrics.stringWidth(text, face.font, face.size))

"""The report as a PDF on Letter pages, with page numbers and bookmarks."""

import io
import math
import re
from functools import cache
from pathlib import Path
from typing import Any

from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from peakshed.report.blocks import Margins, Section, printable
from peakshed.report.drawing import RULE, WHITE, WIDTH, Drawing, Label, Lines
from peakshed.report.render.pdf_layout import Shade, Strip, lay_out, paginated
from peakshed.report.render.typesetting import BOLD, SMALL, Face, Line, unbroken, width_of, wrapped

_PAGE = (612.0, 792.0)
_LEFT, _TOP, _BOTTOM = 54.0, 58.0, 740.0
# An unseen, narrow "^(" and ")" keep a power apart from its base when the text is copied.
_POWER = "3 Tr 5 Tz <5e28> Tj 0 Tr 100 Tz {} 3 Tr 5 Tz <29> Tj 0 Tr 100 Tz"
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}

rl_config.useA85 = 0  # pictures and pages would be spelled out in ASCII, slowly


class Pdf:
    """Sections are drawn as they come. A page number that is not yet known is filled in last."""

    def __init__(self, path: Path, margins: Margins) -> None:
        self._path, self._margins = path, margins
        self._canvas = Canvas(None, _PAGE, pageCompression=1, lang="en")
        self._canvas.setTitle(printable(margins.title))
        self._canvas.setAuthor(printable(margins.byline))
        self._canvas.setCreator(margins.software)
        self._canvas.setSubject("Hydrologic calculations")
        self._starts: dict[str, int] = {}
        self._cited: dict[str, Face] = {}
        self._choose = cache(self._face_operators)
        self._pages = 0

    def add(self, section: Section) -> None:
        name = f"Outlet {section.outlet}" if section.outlet is not None else section.kicker
        self._starts[section.anchor] = self._pages + 1
        self._canvas.bookmarkPage(section.anchor)
        self._canvas.addOutlineEntry(printable(section.title), section.anchor)
        for strips in paginated(lay_out(section), _BOTTOM - _TOP):
            page = Strip(0)
            page.stack(strips, _LEFT, _TOP)
            self._draw(page, name)

    def close(self) -> None:
        numbers = {anchor: f"p. {self._starts[anchor]}" for anchor in self._cited}
        for name, text in (numbers | {"pages": str(self._pages)}).items():
            face = self._cited.get(name, SMALL)
            self._canvas.beginForm(name, -5, -5, 100, 20)
            self._write([(0, _PAGE[1], unbroken(text, face)[0])])
            self._canvas.endForm()
        self._path.write_bytes(self._canvas.getpdfdata())

    def _draw(self, page: Strip, name: str) -> None:
        self._pages += 1
        margins, right = self._margins, _LEFT + WIDTH
        byline = _one_line(margins.byline, WIDTH * 0.5)
        page.write(_one_line(margins.title, WIDTH - width_of(byline[0]) - 20), 7.5, _LEFT, 32)
        page.write(byline, 7.5, right, 32, right=True)
        page.write(_one_line(f"{margins.software}  ·  {name}", WIDTH * 0.75), 7.5, _LEFT, 753)
        page.write(unbroken(f"Page {self._pages} of ", SMALL), 7.5, right - 13, 753, right=True)
        page.shades += [Shade(_LEFT, y, WIDTH, 0.5, RULE) for y in (44, 750)]
        for x, y, width, height, color in page.shades:
            box = f"{x:.1f} {_PAGE[1] - y - height:.2f} {width:.1f} {height:.2f}"
            self._canvas.addLiteral(f"{_rgb(color)} rg {box} re f")
        for x, y, drawing, scale in page.drawings:
            rise = _PAGE[1] * (1 - scale) - y
            self._canvas.addLiteral(f"q {scale:.4f} 0 0 {scale:.4f} {x:.2f} {rise:.2f} cm")
            self._figure(drawing)
            self._canvas.addLiteral("Q")
        self._write(page.lines)
        self._form("pages", right - 13, 760.5)
        self._canvas.showPage()

    def _write(self, lines: list[tuple[float, float, Line]]) -> None:
        """Text in a standard font is written as it is, which is far quicker than drawing it."""
        operators, face = [], None
        for x, y, line in lines:
            for run in line:
                base = _PAGE[1] - y + run.rise
                if run.page:
                    self._cited[run.page] = run.face
                    self._form(run.page, x, y)
                elif run.face.font in pdfmetrics.standardFonts:
                    if run.face != face:
                        operators.append(self._choose(face := run.face))
                    letters = f"<{run.text.encode('cp1252').hex()}> Tj"
                    letters = _POWER.format(letters) if run.rise > 0 else letters
                    operators.append(f"1 0 0 1 {x:.2f} {base:.2f} Tm {letters}")
                else:
                    self._canvas.setFont(run.face.font, run.face.size)
                    self._canvas.setFillColor(run.face.color)
                    self._canvas.drawString(x, base, run.text)
                if run.link:
                    box = (x, base - 2, x + run.width, base + run.face.size)
                    self._canvas.linkAbsolute("", run.link, box, Border="[0 0 0]")
                x += run.width
        self._canvas.addLiteral("\n".join(["BT", *operators, "ET"]))

    def _face_operators(self, face: Face) -> str:
        """The operators that set a font and a colour."""
        text = self._canvas.beginText()
        text.setFont(face.font, face.size)
        [font] = re.findall(r"/\w+ [\d.]+ Tf", text.getCode())
        return f"{font} {_rgb(face.color)} rg"

    def _form(self, name: str, x: float, y: float) -> None:
        self._canvas.addLiteral(f"q 1 0 0 1 {x:.2f} {_PAGE[1] - y:.2f} cm")
        self._canvas.doForm(name)
        self._canvas.addLiteral("Q")

    def _figure(self, drawing: Drawing) -> None:
        """Draw a figure, as if at the top left corner of the page."""
        canvas = self._canvas
        for item in drawing.items:
            if isinstance(item, Lines):
                canvas.saveState()
                if item.pen.opacity < 1:
                    canvas.setFillAlpha(item.pen.opacity)
                canvas.addLiteral(f"1 0 0 -1 0 {_PAGE[1]:g} cm {_path(item)}")
                canvas.restoreState()
            elif isinstance(item, Label):
                self._label(item)
            else:
                image: Any = io.BytesIO(item.image) if isinstance(item.image, bytes) else item.image
                bottom = _PAGE[1] - item.y - item.height
                canvas.drawImage(ImageReader(image), item.x, bottom, item.width, item.height)

    def _label(self, label: Label) -> None:
        font = BOLD if label.bold else "Helvetica"
        [line] = unbroken(label.text, Face(label.size, font, label.color))
        placed = [(-width_of(line) * _ANCHORS[label.anchor], _PAGE[1], line)]
        cos, sin = math.cos(math.radians(label.angle)), math.sin(math.radians(label.angle))
        turn = f"{cos:.4f} {-sin:.4f} {sin:.4f} {cos:.4f}"
        self._canvas.addLiteral(f"q {turn} {label.x:.2f} {_PAGE[1] - label.y:.2f} cm")
        if label.halo:
            self._canvas.addLiteral(f"q {_rgb(WHITE)} RG 2 w 1 j 1 Tr")
            self._write(placed)
            self._canvas.addLiteral("Q")
        self._write(placed)
        self._canvas.addLiteral("Q")


def _one_line(text: str, room: float) -> list[Line]:
    first, *rest = wrapped(unbroken(text[:300], SMALL), room)
    return [first + unbroken("…" * bool(rest), SMALL)[0]]


def _path(lines: Lines) -> str:
    pen = lines.pen
    style = f"1 j {pen.width:g} w [{' '.join(map(str, pen.dash))}] 0 d "
    style += f"{_rgb(pen.color)} RG " if pen.color else ""
    style += f"{_rgb(pen.fill)} rg " if pen.fill else ""
    moves = "".join(
        ("%.1f %.1f m " + "%.1f %.1f l " * (len(part) - 1)) % tuple(part.ravel().tolist())
        for part in lines.parts
    )
    return style + moves + ("S" if not pen.fill else "B*" if pen.color else "f*")


@cache
def _rgb(color: str) -> str:
    return " ".join(f"{level / 255:.3f}" for level in bytes.fromhex(color[1:]))

"""A drawing as SVG, for the web page and the PDF alike."""

import base64
import io
from collections.abc import Callable

from markupsafe import escape

from peakshed.report.blocks import printable
from peakshed.report.drawing import WHITE, Drawing, Label, Lines, Picture


def svg(drawing: Drawing, attributes: str, restyled: Callable[[Label], Label] | None = None) -> str:
    """The `svg` element. All of its text is escaped, but `attributes` is taken as it is."""
    items = drawing.items
    if restyled:
        items = [restyled(item) if isinstance(item, Label) else item for item in items]
    body = "".join([_ELEMENTS[type(item)](item) for item in items])
    return f'<svg {attributes} fill-rule="evenodd" stroke-linejoin="round">{body}</svg>'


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
    style += ' font-weight="bold"' * label.bold
    style += f' stroke="{WHITE}" stroke-width="2" paint-order="stroke"' * label.halo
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

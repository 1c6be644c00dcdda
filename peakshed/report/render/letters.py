"""Text made fit for the PDF, whose only fonts are those inside Typst."""

import json
import re
from functools import cache, lru_cache

import typst

from peakshed.report.blocks import printable

FONTS = ("Libertinus Serif", "DejaVu Sans Mono", "New Computer Modern Math")
"""In the order in which a letter is looked for."""

_LONG_WORD = re.compile(r"\S{32,}")
_KNOWN = "\N{EN DASH}−“”√"  # and all of Latin-1
_TRIAL = b"#set text(font: json(bytes(sys.inputs.fonts)))\n#sys.inputs.letter"


@cache
def built_in_fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False)


@lru_cache(maxsize=16384)
def lettered(text: str) -> str:
    """Text with each letter that the fonts lack spelled by its number, so that none is lost.

    A very long word may be broken at the end of a line.

    >>> lettered("Łódź 河")
    'Łódź [U+6CB3]'
    """
    text = printable(text)
    if not text.isascii():
        text = "".join(c if _has_letter(c) else f"[U+{ord(c):04X}]" for c in text)
    return _LONG_WORD.sub(_breakable, text)


def _breakable(word: re.Match[str]) -> str:
    return "\N{ZERO WIDTH SPACE}".join(re.findall(".{1,12}", word[0]))


@cache
def _has_letter(letter: str) -> bool:
    """Typst draws a box for a missing letter, but refuses to in an archival PDF."""
    if letter <= "\xff" or letter in _KNOWN:
        return True
    inputs = {"fonts": json.dumps(FONTS), "letter": letter}
    try:
        trial = typst.Compiler(_TRIAL, font_paths=built_in_fonts(), sys_inputs=inputs)
        trial.compile(pdf_standards="a-2b", pdf_tags=False, timestamp=0)
    except typst.TypstError:
        return False
    return True

"""Text made fit for the PDF, whose only fonts are those inside Typst."""

import json
import re
from functools import cache, lru_cache
from itertools import pairwise

import typst

from peakshed.report.blocks import printable

FONTS = ("Libertinus Serif", "DejaVu Sans Mono", "New Computer Modern Math")
"""In the order in which a letter is looked for."""

_LONG_WORD = re.compile(r"\S{32,}")
_PIECE = 12
_KNOWN = "\N{EN DASH}−“”√"  # and all of Latin-1
_TRIAL = b"#set text(font: json(bytes(sys.inputs.fonts)))\n#sys.inputs.letter"


@cache
def built_in_fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False)


@lru_cache(maxsize=16384)
def lettered(text: str) -> str:
    """Text with each letter that the fonts lack spelled by its number, so that none is lost.

    >>> lettered("Łódź 河")
    'Łódź [U+6CB3]'
    """
    text = printable(text)
    if not text.isascii():
        text = "".join(c if _has_letter(c) else f"[U+{ord(c):04X}]" for c in text)
    return text


@lru_cache(maxsize=16384)
def pieces(text: str) -> tuple[str, ...]:
    """Lettered text, cut wherever a very long word may be broken at the end of a line.

    Nothing is put between the pieces, since it would be in a web address that a reader copies.

    >>> pieces("See https://example.org/manuals/4.pdf first")
    ('See https://exam', 'ple.org/manu', 'als/4.pdf first')
    """
    text = lettered(text)
    words = _LONG_WORD.finditer(text)
    cuts = [at for word in words for at in range(word.start() + _PIECE, word.end(), _PIECE)]
    return tuple(text[start:end] for start, end in pairwise([0, *cuts, len(text)]))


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

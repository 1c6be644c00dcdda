"""USGS's qualification codes of a peak, as letters and digits or as Water Data's words."""

import re

from peakshed.readers.tables.cells import is_blank

DAM_FAILURE, LESS_THAN, REGULATED, HISTORIC, GREATER_THAN = "3", "4", "6", "7", "8"
URBANIZED, OPPORTUNISTIC = "C", "O"
KNOWN = frozenset((*"123456789ABCDEFOR", "Bd", "Bm"))
"""D and E are of older files: the base discharge changed, and only the annual peak is on record."""
_WORDS = {
    "MAXDAILYMEAN": "1",
    "ESTIMATED": "2",
    "DAMFAILURE": DAM_FAILURE,
    "LESSTHAN": LESS_THAN,
    "UNKNOWNREGULATION": "5",
    "REGULATED": REGULATED,
    "HISTORIC": HISTORIC,
    "GREATERTHAN": GREATER_THAN,
    "EVENT": "9",
    "DAYUNKNOWN": "Bd",
    "MONTHUNKNOWN": "Bm",
    "URBAN": URBANIZED,
    "OTHERAGENCY": "F",
    "OPPORTUNISTIC": OPPORTUNISTIC,
    "REVISED": "R",
}
_SPACED_WORD = re.compile("|".join(rf"\b{'[ _-]?'.join(word)}\b" for word in _WORDS), re.I | re.A)
# Codes run together in WATSTORE, with the digits first. A word such as ICE is not three codes.
_RUN = re.compile(r"\d+(?:B[dm]|[A-Z]){0,3}|A?(?:B[dm]?)?C?D?E?F?O?R?|B[dm]B[dm]", re.IGNORECASE)


def read_codes(cell: str) -> tuple[str, ...]:
    """Read a peak's codes. One that is not known is kept as it is written.

    >>> read_codes("2,Bd"), read_codes("16E"), read_codes("['REGULATED', 'ICE']")
    (('2', 'Bd'), ('1', '6', 'E'), ('6', 'ICE'))
    """
    if is_blank(cell):
        return ()
    cell = _SPACED_WORD.sub(lambda word: _WORDS[re.sub("[ _-]", "", word[0].upper())], cell)
    found: list[str] = []
    for word in re.findall(r"""[^\s,;.|/'"()\[\]{}]+""", cell):
        if _RUN.fullmatch(word):
            found += (code.capitalize() for code in re.findall("B[dm]|.", word, re.IGNORECASE))
        else:
            found.append(word)
    return tuple(dict.fromkeys(found))

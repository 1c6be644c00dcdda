"""The rasters that the engineer gives for regression variables, each with its unit."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from gis.io.rasters import open_raster
from hydrology_core.regression.variables import Variable, variables
from hydrology_core.units import M_PER_FT, MM_PER_IN
from peakshed.errors import InputError
from peakshed.model.measurable import PRECIPITATION
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.files import existing
from peakshed.readers.tables.tables import headed_by, read_table

_VARIABLE_KEYS, _FILE_KEYS = ("variable", "code"), ("file", "raster", "path")
_UNIT_KEYS = ("units", "unit")
# Each unit's kind, and the factor and offset to a unit that the kind shares.
_UNITS = {
    "in": ("depth", MM_PER_IN, 0.0),
    "mm": ("depth", 1.0, 0.0),
    "cm": ("depth", 10.0, 0.0),
    "ft": ("height", M_PER_FT, 0.0),
    "m": ("height", 1.0, 0.0),
    "%": ("share", 0.01, 0.0),
    "fraction": ("share", 1.0, 0.0),
    "°F": ("temperature", 5 / 9, -160 / 9),
    "°C": ("temperature", 1.0, 0.0),
    "in/h": ("rate", MM_PER_IN, 0.0),
    "mm/h": ("rate", 1.0, 0.0),
    "µm/s": ("rate", 3.6, 0.0),
    "in/month": ("monthly", MM_PER_IN, 0.0),
    "mm/month": ("monthly", 1.0, 0.0),
}
_SPELLINGS = {
    r"inch(es)?": "in",
    r"millimet(er|re)s?": "mm",
    r"centimet(er|re)s?": "cm",
    r"met(er|re)s?": "m",
    r"f(ee|oo)t": "ft",
    r"percent|pct": "%",
    r"hr|hour": "h",
    r"(deg|degrees?)? ?([cf])(elsius|ahrenheit)?": r"\2",
    r"deg|degrees?": "",
    "\u03bcm": "um",
}


@dataclass(frozen=True)
class VariableMap:
    """A raster whose values, in `units`, take `factor` and then `offset` to be in NSS's unit.

    A map of precipitation has several `codes`, and serves for whichever a state needs.
    """

    codes: tuple[str, ...]
    path: Path
    units: str
    factor: float
    offset: float


def read_variable_maps(study: Study, notices: list[Message]) -> list[VariableMap]:
    """Check the precipitation raster and those of the table. The table's come last, and win."""
    found = []
    if study.precipitation:
        if not study.precipitation_units:
            raise InputError(Message("precipitation_needs_units", file=str(study.precipitation)))
        units = study.precipitation_units
        factor, offset = conversion(units, variables()[PRECIPITATION[0]])
        found.append(VariableMap(PRECIPITATION, study.precipitation, units, factor, offset))
    if study.variable_maps is not None:
        found += _listed(study, notices)
    for item in found:
        with open_raster(item.path):
            pass  # a fault is found before any long work
    return found


def conversion(units: str, variable: Variable) -> tuple[float, float]:
    """Give the factor and offset from a unit to a variable's. A ValueError lists those that fit.

    >>> conversion("Millimetres", variables()["PRECIP"])[0] * 254
    10.0
    """
    own = variable.unit or ("fraction" if variable.high == 1 else "")
    kind, own_factor, own_offset = _UNITS.get(own, ("", 1.0, 0.0))
    fitting = {name: row[1:] for name, row in _UNITS.items() if row[0] == kind}
    for name, (factor, offset) in (fitting or {own or "none": (1.0, 0.0)}).items():
        if (units or not own) and _plain(units or "none") == _plain(name):
            return factor / own_factor, (offset - own_offset) / own_factor
    wrong = f", not {units!r}" if units else ""
    choices = " or ".join(fitting or [own or "none"])
    raise ValueError(f"give the units of the raster for {variable.code} as {choices}{wrong}")


def _plain(units: str) -> str:
    words = unicodedata.normalize("NFKC", units).casefold().replace("°", "").strip(" .")
    for spelling, usual in _SPELLINGS.items():
        words = re.sub(rf"\b(?:{spelling})\b", usual, words)
    return words.replace(" ", "")


def _listed(study: Study, notices: list[Message]) -> list[VariableMap]:
    """Read the table. A raster's path is relative to it."""
    source, is_header = study.variable_maps, headed_by(_VARIABLE_KEYS, _FILE_KEYS)
    table = read_table(source, "variable_maps", is_header, "variable, file and units", notices)
    columns = [table.require(keys) for keys in (_VARIABLE_KEYS, _FILE_KEYS, _UNIT_KEYS)]
    table.note_unused(columns, notices)
    folder, found = source.parent if isinstance(source, Path) else Path(), {}
    for row in table.rows:
        name, file, units = (row.cells[index] for index in columns)
        with table.reading(row):
            variable = _variable(name)
            if variable.code in found:
                raise ValueError(f"is a second raster for {variable.code}; keep one")
            if not file:
                raise ValueError("names no file")
            factor, offset = conversion(units, variable)
        path = existing(folder / Path(file.replace("\\", "/")).expanduser(), variable.code)
        found[variable.code] = VariableMap((variable.code,), path, units, factor, offset)
    return list(found.values())


def _variable(name: str) -> Variable:
    known = {code.casefold(): variable for code, variable in variables().items()}
    if (variable := known.get(name.casefold())) is None:
        close = difflib.get_close_matches(name.casefold(), known, 1)
        example = known[close[0]].code if close else "PRECIP"
        raise ValueError(f"{name!r} is not an NSS code; give one such as {example}")
    return variable

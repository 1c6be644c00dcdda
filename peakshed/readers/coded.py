"""USGS's variable codes as headings, under a profile that calls on the states' equations."""

from functools import cache

from hydrology_core.model.basin import agree
from hydrology_core.model.limits import Value
from hydrology_core.regression.variables import Variable, variables
from hydrology_core.units import AC_PER_MI2
from peakshed.readers.tables.cells import key_of

AREA_CODES = ("CONTDA", "DRNAREA")


@cache
def _by_heading() -> dict[str, Variable]:
    forms = (
        (text, found)
        for code, found in variables().items()
        for text in (code, code.lower(), code.upper(), f"{code} ({found.unit})")
    )
    return {key_of(text): found for text, found in forms}


def own_code(heading: str, on_a_map: bool) -> str | None:
    """Give the code that a heading is, in any case, alone or with its own unit.

    A culvert has a length and an elevation too. So an everyday word for what Peakshed measures is a
    code only in capitals, and never on a map. There an area only guides the snapping.

    >>> own_code("precip", True), own_code("ELEV", False), own_code("ELEV", True)
    ('PRECIP', 'ELEV', None)
    >>> own_code("PRECIP (inches)", False), own_code("PRECIP (mm)", False)
    ('PRECIP', None)
    """
    found = _by_heading().get(key_of(heading))
    if not found or (on_a_map and found.code in AREA_CODES):
        return None
    is_doubtful = found.everyday_word and (found.source == "dem" or found.column)
    return None if is_doubtful and (on_a_map or found.code not in heading) else found.code


def settle(values: dict[str, Value]) -> dict[str, Value]:
    """Move each code's value to the column that is the same thing, for every method to use.

    A value stays under its code, for the equations that name it, if the column has another.
    """
    if "".join(values).islower() or not any(name[0].isupper() for name in values):
        return values
    areas = [values[code] for code in AREA_CODES if code in values]
    for code, found in variables().items():
        if code in values and found.column:
            is_area = code in AREA_CODES
            name = "area_ac" if is_area else found.column
            value = float(values[code]) * (AC_PER_MI2 if is_area else 1)
            if agree(values.setdefault(name, value), value) and (not is_area or len({*areas}) == 1):
                del values[code]
    return values

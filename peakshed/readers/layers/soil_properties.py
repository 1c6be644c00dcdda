"""What SSURGO's tables say of each map unit besides its group, for USGS's state equations."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from peakshed.readers.layers.lookups import class_key
from peakshed.readers.layers.ssurgo import read_columns

_VERY_WET = ("very poorly drained", "subaqueous")
_WATER = re.compile(r"\bwater\b", re.IGNORECASE)

Means = dict[str, float]


@dataclass(frozen=True)
class SoilProperties:
    """The tables under `path`. Each is read only when a basin first needs it."""

    path: Path
    _read: dict[str, Means] = field(default_factory=dict, compare=False, repr=False)

    def of_map_units(self, code: str) -> Mapping[str, float]:
        """Give an NSS variable by `mukey`. It is empty if the survey lacks the tables."""
        if code not in self._read:
            self._read[code] = _READERS[code](self.path)
        return self._read[code]


def _conductivity(path: Path) -> Means:
    """Average the horizons by thickness, and then the components by their share, in µm/s."""
    horizons = _rows(path, "chorizon", ("cokey",), ("hzdept_r", "hzdepb_r", "ksat_r"))
    profiles = _means(
        (key, ksat, bottom - top) for (key,), (top, bottom, ksat) in horizons if ksat >= 0
    )
    if not profiles:
        return {}
    components = _rows(path, "component", ("mukey", "cokey"), ("comppct_r",))
    return _means(
        (unit, profiles[key], pct) for (unit, key), (pct,) in components if key in profiles
    )


def _very_wet(path: Path) -> Means:
    """Score 1 where a unit's dominant drainage class is the wettest, or it is water, and else 0."""
    units = _rows(path, "muaggatt", ("mukey", "muname", "drclassdcd"))
    if found := {unit: _score(name, drainage) for (unit, name, drainage), _ in units}:
        return found
    shares: dict[str, dict[tuple[float, str], float]] = defaultdict(lambda: defaultdict(float))
    components = _rows(path, "component", ("mukey", "compname", "drainagecl"), ("comppct_r",))
    for (unit, name, drainage), (pct,) in components:
        shares[unit][_score(name, drainage), drainage] += pct
    return {
        unit: max((pct, score) for (score, _), pct in classes.items())[1]
        for unit, classes in shares.items()
    }


def _score(name: str, drainage: str) -> float:
    return float(drainage.casefold() in _VERY_WET if drainage else bool(_WATER.search(name)))


def _rows(
    path: Path, name: str, texts: tuple[str, ...], numbers: tuple[str, ...] = ()
) -> Iterator[tuple[list[str], list[float]]]:
    """Read the rows of a table that have all of the `numbers`."""
    for table in read_columns(path, name, (*texts, *numbers)):
        text_at = [(table.require([key]), key.endswith("key")) for key in texts]
        number_at = [table.require([key]) for key in numbers]
        for row in table.rows:
            with table.reading(row):
                found = [table.number(row.cells[at]) for at in number_at]
            if len(known := [value for value in found if value is not None]) == len(found):
                cells = row.cells
                yield [class_key(cells[at]) if keyed else cells[at] for at, keyed in text_at], known


def _means(rows: Iterator[tuple[str, float, float]]) -> Means:
    """Average the values of each key, from rows of a key, a value and a weight."""
    totals, weights = defaultdict[str, float](float), defaultdict[str, float](float)
    for key, value, weight in rows:
        if weight > 0:
            totals[key] += value * weight
            weights[key] += weight
    return {key: total / weights[key] for key, total in totals.items()}


_READERS = {"SSURGOKSAT": _conductivity, "FSSURGDC78": _very_wet}

"""The engineer's own values, from a table's columns or from --set."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import median

from hydrology_core.methods.registry import WORKING_NUMBERS
from hydrology_core.model.limits import Value
from hydrology_core.profiles.profile import Profile
from hydrology_core.runoff.land_cover import SOIL_GROUPS
from hydrology_core.units import AC_PER_MI2, FT2_PER_AC, M2_PER_AC
from peakshed.errors import InputError
from peakshed.model.columns import COLUMNS, Column, column, from_si, nss
from peakshed.model.messages import Message, some_of
from peakshed.readers.coded import own_code, settle
from peakshed.readers.size_limits import require_outlet_count
from peakshed.readers.tables.cells import is_plain_number, split_unit, without_unit
from peakshed.readers.tables.hints import column_suggestion
from peakshed.readers.tables.tables import (
    Row,
    Table,
    cell_text,
    is_blank,
    key_of,
)

ID_KEYS = (
    *("outlet_id", "id", "basin_id", "outlet", "basin", "name", "site", "station", "label"),
    *("outlet_name", "basin_name", "subbasin", "site_id", "site_name", "culvert_id", "culvert"),
    *("structure_id", "structure", "point_id", "point", "catchment", "watershed", "sta"),
)
_DRAINAGE_AREA = ("drainage_area", "drain_area", "basin_area", "watershed_area", "da")
# Other names for the part of a heading that comes before any unit.
_SYNONYMS = {
    **dict.fromkeys(_DRAINAGE_AREA, "area"),
    **dict.fromkeys(("acres", "acre", "acreage"), "area_ac"),
    **dict.fromkeys(("cn", "rcn", "runoff_curve_number", "weighted_cn"), "curve_number"),
    **dict.fromkeys(("c", "runoff_coefficient", "runoff_coeff", "weighted_c"), "runoff_c"),
    **dict.fromkeys(("time_of_concentration", "t_c"), "tc"),
    **dict.fromkeys(("percent_impervious", "pct_impervious"), "impervious_pct"),
    **dict.fromkeys(("imperviousness", "imperv"), "impervious"),
    **dict.fromkeys(("lon", "longitude", "long", "lng"), "outlet_lon"),
    **dict.fromkeys(("lat", "latitude"), "outlet_lat"),
    "hectares": "area_ha",
    "hsg": "soil_group",
    "hydrologic_area": "region",
}
# On a map, a recorded drainage area guides the snapping and does not replace what is measured.
_ON_A_MAP = _SYNONYMS | dict.fromkeys(_DRAINAGE_AREA, "known_area") | {"c": "c"}
_OTHER_UNITS = {
    "hr": ("min", 60.0),
    "ft2": ("ac", 1 / FT2_PER_AC),
    "m2": ("ac", 1 / M2_PER_AC),
    "mi2": ("ac", AC_PER_MI2),
    "km2": ("ac", 1e6 / M2_PER_AC),
}
CHOICES = {
    "reach_method": ("lag", "muskingum", "muskingum_cunge"),
    "outlet_kind": ("stream", "inlet"),
}
_INLETS = ("curb", "kerb", "grate", "drop", "area", "yard", "combination", "slotted", "storm_drain")
_CHOICE_WORDS = {
    **dict.fromkeys((f"{kind}_inlet" for kind in _INLETS), "inlet"),
    **dict.fromkeys(("catch_basin", "catchbasin", "curb_opening", "grate"), "inlet"),
    **dict.fromkeys(("on_a_stream", "culvert", "cross_drain", "bridge"), "stream"),
}
_LARGEST_OPENING_AC = 1000 / FT2_PER_AC
_SHAPEFILE_WIDTH = 10
_YES, _NO = ("true", "1", "yes", "y", "on", "t"), ("false", "0", "no", "n", "off", "f")


@dataclass(frozen=True)
class Meaning:
    """What a heading stands for: a column, by its US name, and the factor to US units.

    `profile` is for its names of soils. `code` is the NSS code that the heading is, if any.
    """

    name: str
    column: Column
    factor: float = 1.0
    profile: Profile | None = None
    code: str = ""


class Vocabulary:
    """The columns of basins.csv, and any further variables that a profile asks about."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._extra = {
            name: Column(name, "text" if is_text else "number")
            for name, is_text in profile.variables().items()
            if not column(name) and name not in WORKING_NUMBERS
        }

    def meaning(self, heading: str, on_a_map: bool = False) -> Meaning | None:
        key = key_of(heading)
        stem, unit = split_unit(key)
        stem = (_ON_A_MAP if on_a_map else _SYNONYMS).get(stem, stem)
        usual = f"{stem}_{unit}" if unit else stem
        other, scale = _OTHER_UNITS.get(unit, (unit, 1.0))
        for name, factor in ((key, 1.0), (usual, 1.0), from_si(usual), (f"{stem}_{other}", scale)):
            if found := column(name) or self._extra.get(name):
                return Meaning(name, found, factor, self._profile)
        own = own_code(heading, on_a_map) if self._profile.uses_state_sets else None
        if own and (found := column(own)):
            return Meaning(own, found)
        if code := nss.code_of(*split_unit(key)):
            name, factor = nss.CODES[code][0], nss.factor_of(code, unit)
            name = "known_area_mi2" if on_a_map and name == "area_mi2" else name
            if found := column(name) or self._extra.get(name):
                return Meaning(name, found, factor, self._profile, code)
        # A shapefile cuts its names short. One that loses its unit that way is not guessed at.
        cut = [name for name in COLUMNS if name[:_SHAPEFILE_WIDTH] == heading.casefold()]
        if len(cut) == 1 and not re.search("_(ft|in|ac|mi)$", cut[0]):
            return Meaning(cut[0], COLUMNS[cut[0]])
        return None

    def meanings(
        self, table: Table, taken: set[int | None], notices: list[Message], settable_only: bool
    ) -> dict[int, Meaning]:
        """Find the columns that hold values. The others are named, in case one is misspelt."""
        read = (self.meaning(heading, on_a_map=settable_only) for heading in table.headings)
        found = {
            index: meaning
            for index, meaning in enumerate(read)
            if meaning and index not in taken and (meaning.column.settable or not settable_only)
        }
        codes = {meaning.code for meaning in found.values() if meaning.code}
        if settable_only or codes <= nss.EVERYDAY_WORDS:
            found = {at: item for at, item in found.items() if item.code not in nss.EVERYDAY_WORDS}
        if settable_only:
            found = {at: item for at, item in found.items() if not _is_opening(table, at, item)}
        if "overridden" in table.keys:  # a run's own table: each code there is beside its column
            found = {at: item for at, item in found.items() if not item.code}
        found = _codes_in_order(found)
        _note_codes(table, [meaning for meaning in found.values() if meaning.code], notices)
        table.note_unused({*taken, *found}, notices, COLUMNS)
        return found

    def settings(self, given: Mapping[str, float | str]) -> dict[str, Value]:
        """The values of --set. One that is wrong is wrong for every outlet, so it stops the run."""
        meanings = {}
        for index, name in enumerate(given):
            meaning = self.meaning(name)
            if not meaning or not meaning.column.settable:
                known = [key for key, item in (COLUMNS | self._extra).items() if item.settable]
                hint = column_suggestion(key_of(name), known) or " The manual lists the columns."
                raise InputError(f"set: {name} is not a value that can be given.{hint}")
            meanings[index] = meaning
        meanings = _codes_in_order(meanings)
        row = Row(1, [cell_text(value) for value in given.values()])
        try:
            return row_values(Table("set", list(given), [row], delimiter=","), row, meanings)
        except ValueError as error:
            raise InputError(f"set: {error}.") from None


def _is_opening(table: Table, index: int, meaning: Meaning) -> bool:
    """Test whether an inventory's `Area (sq ft)` is that of its pipes, and not of their basins."""
    if meaning.name != "area_ac" or split_unit(table.keys[index])[1] not in ("ft2", "m2"):
        return False
    areas = []
    for cell in table.column(index):
        with suppress(ValueError):
            areas.append(table.number(without_unit(cell, table.headings[index])))
    known = [area * meaning.factor for area in areas if area]
    return bool(known) and median(known) < _LARGEST_OPENING_AC


def _codes_in_order(meanings: Mapping[int, Meaning]) -> dict[int, Meaning]:
    """Put the NSS codes last, and each before those that it is preferred to."""
    order = {code: place for place, code in enumerate(nss.CODES)}
    return dict(sorted(meanings.items(), key=lambda item: order.get(item[1].code, -1)))


def _note_codes(table: Table, coded: Sequence[Meaning], notices: list[Message]) -> None:
    if coded:
        read = tuple(Message("nss_code", code=item.code, name=item.name) for item in coded)
        notices.append(Message("nss_codes_read", file=table.name, codes=read))
    for name in dict.fromkeys(item.name for item in coded):
        if len(codes := tuple(item.code for item in coded if item.name == name)) > 1:
            notices.append(Message("nss_codes_overlap", file=table.name, codes=codes, name=name))


def row_values(table: Table, row: Row, meanings: Mapping[int, Meaning]) -> dict[str, Value]:
    """One row in US units. A ValueError names the value that is impossible."""
    values: dict[str, Value] = {}
    headings: dict[str, str] = {}
    for index, meaning in meanings.items():
        heading, name = table.headings[index], meaning.name
        try:
            value = _parsed(table, row.cells[index], heading, meaning)
        except ValueError as error:
            raise ValueError(f"{heading} {error}") from None
        if value is None:
            continue
        if name == "area_mi2":
            name, value = "area_ac", float(value) * AC_PER_MI2
        if name not in values:
            values[name], headings[name] = value, heading
        elif meaning.code and nss.code_of(*split_unit(key_of(headings[name]))):
            if name == "area_ac":
                if float(values[name]) > float(value) and not _agree(values[name], value):
                    raise ValueError(f"{headings[name]} is more than {heading}; correct one")
                values["total_area_ac"] = value  # DRNAREA, beside the contributing CONTDA
        elif not _agree(values[name], value):
            raise ValueError(
                f"{headings[name]} and {heading} disagree; empty the one that is wrong"
            )
        elif meaning.name == "area_ac":
            values[name] = value  # acres keep more digits than square miles
    return settle(values)


def named_column(table: Table, field: str | None, keys: Sequence[str]) -> int | None:
    """The column that the user names, or else the first of `keys` with anything in it."""
    if not field:
        found = (table.find([key]) for key in keys)
        return next((index for index in found if any(table.column(index))), None)
    if (index := table.find([key_of(field)])) is None:
        raise InputError(
            f"{table.name}: has no column {field!r}. Name one of: {', '.join(table.headings)}."
        )
    return index


def outlet_ids(table: Table, index: int | None, notices: list[Message]) -> list[str]:
    """Each row's id, as text. A row with none is named by its place, and a repeat is numbered."""
    require_outlet_count(table.name, len(table.rows))
    if index is None:
        notices.append(Message("no_ids", file=table.name))
        return [str(number) for number in range(1, len(table.rows) + 1)]
    given = [re.sub(r"\s*\n\s*", " ", row.cells[index]) or f"row {row.line}" for row in table.rows]
    taken, counts, ids = set(given), Counter[str](), []
    for name in given:
        counts[name] += 1
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        ids.append(f"{name} ({counts[name]})" if counts[name] > 1 else name)
    if renamed := [new for new, old in zip(ids, given, strict=True) if new != old]:
        notices.append(Message("repeated_ids", file=table.name, names=some_of(renamed)))
    return ids


def soil_group(text: str) -> str | None:
    """Read a hydrologic soil group, or give None for any other text.

    >>> soil_group("b / d"), soil_group("Water")
    ('B/D', None)
    """
    group = "/".join(re.sub(r"[\s/\\-]", "", text.upper()))
    return group if group in SOIL_GROUPS else None


def _parsed(table: Table, cell: str, heading: str, meaning: Meaning) -> Value | None:
    rule = meaning.column
    is_plain = rule.kind == "number" and is_plain_number(cell)  # as nearly all cells are
    if is_plain and rule.low < (value := float(cell) * meaning.factor) <= rule.high:
        return value
    if is_blank(cell):
        return None
    if meaning.name == "soil_group":
        group = soil_group(cell) or (meaning.profile and meaning.profile.soil_group(cell))
        if not group:
            raise ValueError(f"must be one of {', '.join(SOIL_GROUPS)}, not {cell!r}")
        return group
    if choices := CHOICES.get(meaning.name):
        if (choice := _CHOICE_WORDS.get(key_of(cell), key_of(cell))) not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}, not {cell!r}")
        return choice
    if rule.kind == "text":
        return cell
    if rule.kind == "flag":
        if (word := cell.casefold().removesuffix(".0")) not in _YES + _NO:
            raise ValueError(f"must be true or false, not {cell!r}")
        return word in _YES
    number = table.number(without_unit(cell, meaning.name if meaning.factor == 1 else heading))
    if number is None:
        return None
    value = number * meaning.factor
    if not rule.low <= value <= rule.high or (rule.above_low and value == rule.low):
        low, high = rule.low / meaning.factor, rule.high / meaning.factor
        least = f"{'above' if rule.above_low else 'at least'} {low:g}"
        most = f" and at most {high:g}" if high < 1e5 or value > rule.high else ""
        raise ValueError(f"must be {least}{most}, not {cell}")
    return value


def _agree(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=0.01)
    return one == other

"""Each editor's columns, from the readers' own declarations."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from hydrology_core.model.basin import EXISTING
from hydrology_core.model.limits import plain_name
from hydrology_core.profiles.profile import Profile
from hydrology_core.runoff.land_cover import SOIL_GROUPS
from hydrology_core.tc.segments import TIMERS
from hydrology_core.units import M_PER_FT
from peakshed.model.columns import COLUMNS, Column, in_units, unit_symbol
from peakshed.model.columns.kinds import positive
from peakshed.model.study import Study
from peakshed.readers.profiles import read_profile
from peakshed.readers.rainfall.periods import rarity
from peakshed.readers.study import build_study
from peakshed.readers.worksheets import development, ponds, segments, subareas

Cells = dict[str, Any]
"""One row of an editor."""

TITLES = {
    "segments": "Tc segments",
    "subareas": "Subareas",
    "rainfall": "Rainfall",
    "ponds": "Pond",
    "development": "Development",
    "scenarios": "Scenario values",
    "proposed_cover": "Proposed land use",
    "walls": "Walls",
    "road": "Road",
}
SETTINGS = ("profile", "units", "land_cover_table", "drained", "return_periods")
"""The settings on which the columns and their choices depend."""
DURATIONS = [f"{n}-min" for n in (5, 10, 15, 30, 60)] + [f"{n}-hr" for n in (2, 3, 6, 12, 24)]
_PERIODS = (1, 2, 5, 10, 25, 50, 100, 200, 500, 1000)
_KINDS = {
    "sheet": "Sheet",
    "kerby": "Overland, by Kerby",
    "faa": "Overland, by the FAA",
    "pressure_pipe": "Pipe under pressure",
    "nrcs_lag": "NRCS lag",
}
_DECLARED = {
    "segments": segments.COLUMNS,
    "subareas": subareas.COLUMNS,
    "ponds": ponds.COLUMNS,
    "development": development.COLUMNS,
    "proposed_cover": {
        "class": Column("Cover", "text"),
        "scenario": Column("Scenario", "text"),
        **{name: COLUMNS[name] for name in ("curve_number", "runoff_c", "impervious_pct")},
        "sheet_n": COLUMNS["sheet_n"],
    },
    "walls": {"name": Column("Name", "text")},
    "road": {"name": Column("Name", "text")},
}
# The columns that are shown though they are empty, in their order. Any others follow.
_USUAL = {
    "segments": ("kind", "length_ft", "slope_pct", "surface", "manning_n", "width_ft", "depth_ft"),
    "subareas": ("cover", "soil", "area_ac", "curve_number", "runoff_c"),
    "ponds": (
        *("stage_ft", "area_ac", "storage_ac_ft", "orifice_diameter_in", "weir_length_ft"),
        "outflow_cfs",
    ),
    "proposed_cover": ("class", "scenario", "curve_number", "runoff_c", "impervious_pct"),
}
_SHORT = {"curve_number": "Own CN", "runoff_c": "Own C", "area_ac": "Area", "area_mi2": "Area"}


@dataclass(frozen=True)
class Field:
    """A column as the dock shows it. `factor` turns US units into the study's.

    `choices` gives each choice's plain name. Those of a surface go by the row's kind, in
    `choices_by_kind`. Choosing one empties the columns that it `replaces`.
    """

    name: str
    label: str
    column: Column
    unit: str = ""
    factor: float = 1.0
    usual: bool = True
    choices: Mapping[str, str] = field(default_factory=dict)
    choices_by_kind: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    replaces: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def chosen(self, text: str) -> str:
        """Give the choice that some text names, or else the text."""
        listed = [self.choices, *self.choices_by_kind.values()]
        pairs = [pair for choices in listed for pair in choices.items()]
        found = [key for key, _ in pairs if plain_name(key) == plain_name(text)]
        found += [key for key, words in pairs if words.casefold() == text.casefold()]
        if not found and (own := _telling_words(text)):
            alike = {key for key, words in pairs if _telling_words(words) == own}
            found = list(alike) if len(alike) == 1 else []
        return found[0] if found and not text[:1].isdigit() else text

    def described(self) -> dict[str, Any]:
        facts = {name: value for name, value in vars(self).items() if name != "column"}
        return facts | {"heading": self.heading, "is_text": self.column.kind == "text"}


@dataclass(frozen=True)
class Fault:
    """`row` counts from 0, and is None for the whole table. `column` is empty for a whole row."""

    row: int | None
    column: str
    text: str


class Editors:
    """The editors of a study with these settings."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.study: Study = build_study(None, {k: settings[k] for k in SETTINGS if k in settings})
        self.units = self.study.units
        self._fields: dict[str, dict[str, Field]] = {}

    @cached_property
    def profile(self) -> Profile:
        return read_profile(self.study.profile)

    @cached_property
    def subareas(self) -> subareas.Subareas:
        return subareas.Subareas(self.study, self.profile, [])

    def fields(self, kind: str, rows: Iterable[Cells] = ()) -> dict[str, Field]:
        """Give an editor's columns. Those of the rainfall include any that its `rows` have."""
        if kind == "rainfall":
            return self._rainfall_fields({name for row in rows for name in row})
        if kind not in self._fields:
            self._fields[kind] = self._declared_fields(kind)
        return self._fields[kind]

    def _declared_fields(self, kind: str) -> dict[str, Field]:
        declared = _DECLARED[kind]
        usual = _USUAL.get(kind, tuple(declared))
        found = {}
        for name in dict.fromkeys([*usual, *declared]):
            column, factor = declared[name], in_units(name, self.units)[1]
            label = _SHORT.get(name, column.label) if kind != "ponds" else column.label
            if name == "weir_c" and self.units == "si":
                factor = M_PER_FT**0.5
            unit = unit_symbol(name, self.units)
            found[name] = Field(name, label, column, unit, factor, name in usual)
        for name, facts in self._choices(kind).items():
            found[name] = replace(found[name], **facts)
        return found

    def _choices(self, kind: str) -> dict[str, dict[str, Any]]:
        if kind == "segments":
            rules = self.profile.tc
            surfaces = dict(rules.roughness) | {"shallow": rules.shallow_velocity}
            surfaces |= {"pipe": rules.roughness.channel, "kirpich": rules.kirpich_factors}
            by_kind = {key: {name: _words(name) for name in of} for key, of in surfaces.items()}
            replaced = ("manning_n", "kerby_n", "paved_pct")
            return {
                "kind": {"choices": {name: _KINDS.get(name) or _words(name) for name in TIMERS}},
                "surface": {"choices_by_kind": by_kind, "replaces": replaced},
            }
        if kind == "subareas":
            soils = {group: group for group in SOIL_GROUPS}
            return {"cover": {"choices": self.covers}, "soil": {"choices": soils}}
        return {"class": {"choices": self.covers}} if kind == "proposed_cover" else {}

    @cached_property
    def covers(self) -> dict[str, str]:
        """Each cover's plain name. Two that share one are told apart by their codes."""
        names = {key: row.name or key for key, row in self.subareas.classes.items()}
        counts = Counter(name for key, name in names.items() if not key.isdecimal())
        return {
            key: f"{name} ({key})"
            if key != name and (key.isdecimal() or counts[name] > 1)
            else name
            for key, name in names.items()
        }

    def _rainfall_fields(self, held: set[str]) -> dict[str, Field]:
        usual = {2.0, *(self.study.return_periods or self.profile.return_periods)}
        usual |= {one.number for one in map(rarity, held) if one}
        choices = {name: name for name in [*DURATIONS, "2-day", "3-day", "4-day"]}
        found = [Field("duration", "Duration", Column("Duration", "text"), choices=choices)]
        unit, factor = unit_symbol("rain_in", self.units), in_units("rain_in", self.units)[1]
        for period in sorted({*usual, *_PERIODS}):
            name = f"{period:g}-yr"
            found.append(Field(name, name, positive(name, 1e3), unit, factor, period in usual))
        return {one.name: one for one in found}


def _telling_words(text: str) -> set[str]:
    """Give the words of a choice that tell it from the others.

    >>> _telling_words("Residential, 1/4 ac lots") == _telling_words("residential (1/4-acre)")
    True
    """
    text = re.sub(r"\bacres?\b", "ac", text.casefold()).replace("open channel", "channel")
    fillers = {"lot", "lots", "flow", "concentrated", "condition"}
    return set(re.findall(r"\d[\d./]*|[^\W\d_]+|[+<>]", text)) - fillers


def place(kind: str, outlet_id: str = "", scenario: str = EXISTING) -> str:
    """Name an editor as a message does.

    >>> place("segments", "Hollow", "proposed"), place("rainfall")
    ('Tc segments at Hollow (proposed)', 'Rainfall')
    """
    at = f" at {outlet_id}" if outlet_id else ""
    return TITLES[kind] + at + (f" ({scenario})" if scenario != EXISTING else "")


def worded(fault: Fault, fields: Mapping[str, Field], where: str = "") -> str:
    """Say where a fault is, and what it is."""
    row = "" if fault.row is None else f"row {fault.row + 1}"
    parts = filter(None, (where, row, fault.column and fields[fault.column].label))
    text = ": ".join(filter(None, (", ".join(parts), fault.text))).rstrip(".")
    return f"{text[0].upper()}{text[1:]}."


def cell(value: Any, factor: float = 1.0) -> str:
    """Write a value as a table's cell."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else "" if value is None else f"{value * factor:.12g}"


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize().replace("Pvc", "PVC")

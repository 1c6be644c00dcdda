"""A study as the QGIS project keeps it."""

from __future__ import annotations

import itertools
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Callable, Dict, List

from ..errors import PluginError

_ENTRY = ("peakshed", "study")
_FORMAT_VERSION = 2
_DAMAGED = "This project's Peakshed study is damaged, and was not read."

EXISTING = "existing"
Tables = Dict[str, List[Dict[str, Any]]]
"""Rows, under the name of the setting that they are for."""


def stored_text(project: Any) -> str:
    return project.readEntry(*_ENTRY)[0]


@dataclass
class Outlet:
    """`values` are the engineer's own, by column name and in US units.

    It is `switched` if its known area was set by choosing another basin near it.
    `tables` are its own rows of the worksheets, without its id. Those of `scenarios` are the values
    that it has in one scenario alone.
    """

    id: str
    x: float
    y: float
    values: dict[str, Any] = field(default_factory=dict)
    switched: bool = False
    tables: Tables = field(default_factory=dict)

    @property
    def has_own_data(self) -> bool:
        return bool(self.values or any(self.tables.values()))

    @property
    def is_inlet(self) -> bool:
        return self.values.get("outlet_kind") == "inlet"

    def row(self) -> dict[str, Any]:
        return {"id": self.id, "x": self.x, "y": self.y, **self.values}

    def values_in(self, scenario: str) -> dict[str, Any]:
        """Give a copy of the values that were typed for this scenario."""
        if scenario == EXISTING:
            return dict(self.values)
        rows = [row for row in self.tables.get("scenarios", []) if _is_of(row, scenario)]
        return {name: value for row in rows for name, value in row.items() if name != "scenario"}

    def set_values(self, scenario: str, changes: dict[str, Any]) -> None:
        """Change some of a scenario's values. None removes one."""
        merged = {**self.values_in(scenario), **changes}
        values = {name: value for name, value in merged.items() if value is not None}
        if scenario == EXISTING:
            self.values = values
            return
        rows = [row for row in self.tables.pop("scenarios", []) if not _is_of(row, scenario)]
        rows += [{"scenario": scenario, **values}] if values else []
        if rows:
            self.tables["scenarios"] = rows


def _is_of(row: dict[str, Any], scenario: str) -> bool:
    return str(row.get("scenario", "")).casefold() == scenario.casefold()


@dataclass
class MadeOutlet(Outlet):
    """What the engineer has given an outlet that the engine makes: a `crossing` or a `basin`.

    A station or a row number can pass to another outlet, so it is known by its place, and its `id`
    is only what it was last called. It is `lost` while there is no such outlet.
    """

    kind: str = "crossing"
    lost: bool = False


@dataclass
class Study:
    """A setting is text, a flag, ``{"layer": id}``, or None where the user has emptied it.

    `values` and `tables` are for every outlet. `drawings` holds drawn features, under the name of
    their setting: each has its attributes, and its `points` as lists of x and y to any depth.
    All places are in `crs`, the DEM's.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    outlets: list[Outlet] = field(default_factory=list)
    culverts: list[list[list[float]]] = field(default_factory=list)
    crs: str = ""
    prepared: bool = False
    out: str = ""
    selected: str = ""
    tables: Tables = field(default_factory=dict)
    drawings: Tables = field(default_factory=dict)
    made: list[MadeOutlet] = field(default_factory=list)

    @property
    def holders(self) -> list[Outlet]:
        """Every outlet that can hold values and tables: those placed, and then those made."""
        return [*self.outlets, *(made for made in self.made if not made.lost)]

    def holder(self, name: str) -> Outlet | None:
        return next((outlet for outlet in self.holders if outlet.id == name), None)

    def outlet(self, name: str) -> Outlet | None:
        return next((outlet for outlet in self.outlets if outlet.id == name), None)

    def inputs_unlike(self, other: Study) -> set[str]:
        """Name the settings that differ from another study's, or whose rows or drawings do."""
        mine, theirs = (
            (study.settings, study.tables, study.drawings, {"culverts": study.culverts})
            for study in (self, other)
        )
        return {n for a, b in zip(mine, theirs) for n in {*a, *b} if a.get(n) != b.get(n)}

    def free_name(self, stem: str = "Outlet") -> str:
        taken = {outlet.id for outlet in self.holders}
        names = (f"{stem} {number}" for number in itertools.count(1))
        return next(name for name in names if name not in taken)

    def reproject(self, crs: str, move: Callable[[float, float], list[float]]) -> None:
        """Move everything to another CRS, or nothing if `move` raises."""

        def moved(points: list[Any]) -> list[Any]:
            is_point = points and not isinstance(points[0], (list, tuple))
            return move(*points[:2]) if is_point else [moved(part) for part in points]

        outlets = [*self.outlets, *self.made]
        places, culverts = moved([[one.x, one.y] for one in outlets]), moved(self.culverts)
        self.drawings = {
            name: [{**feature, "points": moved(feature["points"])} for feature in features]
            for name, features in self.drawings.items()
        }
        for outlet, place in zip(outlets, places):
            outlet.x, outlet.y = place
        self.culverts, self.crs = culverts, crs

    def save(self, project: Any) -> None:
        """Store the study in the project, with paths that move with it as its layers' do."""

        def stored(value: Any) -> Any:
            is_path = isinstance(value, str) and Path(value).is_absolute()
            return {"path": project.writePath(value)} if is_path else value

        data = {**asdict(self), "format_version": _FORMAT_VERSION, "out": stored(self.out)}
        data["settings"] = {name: stored(value) for name, value in self.settings.items()}
        project.writeEntry(*_ENTRY, json.dumps(data))

    @classmethod
    def load(cls, project: Any) -> Study:
        def used(value: Any) -> Any:
            is_path = isinstance(value, dict) and "path" in value
            return project.readPath(value["path"]) if is_path else value

        text = stored_text(project)
        if not text:
            return cls()
        try:
            data = json.loads(text)
            if data.pop("format_version") > _FORMAT_VERSION:
                raise PluginError("This project's study is from a later Peakshed. Upgrade it.")
            data["settings"] = {name: used(value) for name, value in data["settings"].items()}
            data["outlets"] = [Outlet(**outlet) for outlet in data["outlets"]]
            # Version 1 lacks the tables, the drawings and the made outlets, which start empty.
            data["made"] = [MadeOutlet(**made) for made in data.get("made", [])]
            return cls(**{**data, "out": used(data["out"])})
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise PluginError(_DAMAGED) from None

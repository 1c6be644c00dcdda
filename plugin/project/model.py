"""A study as the QGIS project keeps it."""

from __future__ import annotations

import itertools
import json
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Dict, List

from ..errors import PluginError

_ENTRY = ("peakshed", "study")
_FORMAT_VERSION = 2
_DAMAGED = "This project's Peakshed study is damaged, and was not read."

_LINK = "diversion_to_id"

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
    that it has in one scenario alone. `manuals` has the values that wait for another manual.
    """

    id: str
    x: float
    y: float
    values: dict[str, Any] = field(default_factory=dict)
    switched: bool = False
    tables: Tables = field(default_factory=dict)
    manuals: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def has_own_data(self) -> bool:
        return bool(self.values or self.manuals or any(self.tables.values()))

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
    is only what it was last called. It is `lost` while there is no such outlet. One that
    was read from a file has no `kind` and no place, until a run has an outlet of its id.
    """

    kind: str = "crossing"
    lost: bool = False

    @property
    def lost_name(self) -> str:
        return f"{self.id} (gone)"

    @property
    def link_name(self) -> str:
        """What the links to it say. While it is lost, they must not lead to one with its id."""
        return self.lost_name if self.lost else self.id


@dataclass
class Study:
    """A setting is text, a flag, ``{"layer": id}``, or None where the user has emptied it.

    `values` and `tables` are for every outlet. `drawings` holds drawn features, under the name of
    their setting: each has its attributes, and its `points` as lists of x and y to any depth.
    All places are in `crs`, the DEM's. `layer_names` has each input layer's name by its id, to
    name one that is lost. `retired` has the ids of removed outlets that an input may still name.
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
    manuals: dict[str, dict[str, Any]] = field(default_factory=dict)
    layer_names: dict[str, str] = field(default_factory=dict)
    retired: list[str] = field(default_factory=list)

    @property
    def holders(self) -> list[Outlet]:
        """Every outlet that can hold values and tables: those placed, and then those made."""
        return [*self.outlets, *(made for made in self.made if not made.lost)]

    def holder(self, name: str) -> Outlet | None:
        return next((outlet for outlet in self.holders if outlet.id == name), None)

    def outlet(self, name: str) -> Outlet | None:
        return next((outlet for outlet in self.outlets if outlet.id == name), None)

    @property
    def scenarios(self) -> list[str]:
        """Name the scenarios that anything was typed or drawn for."""
        held = (self.tables, self.drawings, *(outlet.tables for outlet in self.holders))
        rows = (row for tables in held for rows in tables.values() for row in rows)
        return list(dict.fromkeys(row["scenario"] for row in rows if "scenario" in row))

    def typed(self) -> dict[str, Any]:
        """Give a copy of the tables and the drawings for the engine, each row with its outlet."""
        tables = {name: list(rows) for name, rows in self.tables.items()}
        for outlet in self.holders:
            for name, rows in outlet.tables.items():
                tables.setdefault(name, []).extend({**row, "outlet_id": outlet.id} for row in rows)
        return deepcopy({"tables": tables, "drawings": self.drawings, "crs": self.crs})

    def inputs_unlike(self, other: Study) -> set[str]:
        """Name the settings that differ from another study's, or whose rows or drawings do."""
        parts: list[list[dict[str, Any]]] = [
            [study.settings, study.tables, study.drawings, {"culverts": study.culverts}]
            for study in (self, other)
        ]
        return {n for a, b in zip(*parts) for n in {*a, *b} if a.get(n) != b.get(n)}

    def links(self) -> set[str]:
        """Give the ids that diversions lead to, and those that are calibrated at."""
        return {*(row[_LINK] for row in self._linking_rows()), *self._calibrated_at()}

    def relink(self, renames: dict[str, str]) -> bool:
        """Give the links their outlets' new ids. Returns whether any has changed."""
        changed = {old: new for old, new in renames.items() if old != new}
        if not changed.keys() & self.links():
            return False
        names = [changed.get(name, name) for name in self._calibrated_at()]
        if any("," in name for name in names):
            raise PluginError("An outlet that is calibrated at cannot have a comma in its name.")
        if names:
            self.settings["calibrate_at"] = ",".join(names)
        for row in self._linking_rows():
            row[_LINK] = changed.get(row[_LINK], row[_LINK])
        return True

    def _linking_rows(self) -> list[dict[str, Any]]:
        holders: list[Any] = [self, *self.outlets, *self.made]
        rows = (row for one in holders for row in (one.values, *one.tables.get("scenarios", ())))
        return [row for row in rows if _LINK in row]

    def _calibrated_at(self) -> list[str]:
        names = (self.settings.get("calibrate_at") or "").split(",")
        return [name.strip() for name in names if name.strip()]

    def free_name(self, stem: str = "Outlet") -> str:
        taken = {name for one in self.holders for name in (one.id, one.values.get("former_id"))}
        taken.update(self.retired)
        taken.update(row.get("outlet_id") for rows in self.tables.values() for row in rows)
        names = (f"{stem} {number}" for number in itertools.count(1))
        return next(name for name in names if name not in taken)

    def reproject(self, crs: str, move: Callable[[float, float], list[float]]) -> None:
        """Move everything to another CRS, or nothing if `move` raises."""

        def moved(points: list[Any]) -> list[Any]:
            is_point = points and not isinstance(points[0], (list, tuple))
            return move(*points[:2]) if is_point else [moved(part) for part in points]

        outlets = [*self.outlets, *(made for made in self.made if made.kind)]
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

        ids = [value["layer"] for value in self.settings.values() if isinstance(value, dict)]
        names = {key: layer.name() for key in ids if (layer := project.mapLayer(key)) is not None}
        self.layer_names.update(names)
        data = {**vars(self), "format_version": _FORMAT_VERSION}
        data["layer_names"] = {key: name for key, name in self.layer_names.items() if key in ids}
        for name in ("outlets", "made"):
            data[name] = [dict(vars(outlet)) for outlet in data[name]]
        _convert_paths(data, stored)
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
            _convert_paths(data, used)
            data["outlets"] = [Outlet(**outlet) for outlet in data["outlets"]]
            # Version 1 lacks every field from `tables` on, and those start empty.
            data["made"] = [MadeOutlet(**made) for made in data.get("made", [])]
            return cls(**data)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise PluginError(_DAMAGED) from None


def _convert_paths(data: dict[str, Any], convert: Callable[[Any], Any]) -> None:
    """Pass through `convert` all of a stored study that may be a path. No row is changed."""

    def converted(row: dict[str, Any]) -> dict[str, Any]:
        return {name: convert(value) for name, value in row.items()}

    data["out"], data["settings"] = convert(data["out"]), converted(data["settings"])
    for holder in (data, *data["outlets"], *data.get("made", ())):
        tables = holder.get("tables", {})
        holder["tables"] = {name: list(map(converted, rows)) for name, rows in tables.items()}

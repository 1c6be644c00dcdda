"""A study as the QGIS project keeps it."""

from __future__ import annotations

import itertools
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Callable

from ..errors import PluginError

_ENTRY = ("peakshed", "study")
_FORMAT_VERSION = 1
_DAMAGED = "This project's Peakshed study is damaged, and was not read."


def stored_text(project: Any) -> str:
    return project.readEntry(*_ENTRY)[0]


@dataclass
class Outlet:
    """`values` are the engineer's own, by column name and in US units.

    It is `switched` if its known area was set by choosing another basin near it.
    """

    id: str
    x: float
    y: float
    values: dict[str, Any] = field(default_factory=dict)
    switched: bool = False

    @property
    def is_inlet(self) -> bool:
        return self.values.get("outlet_kind") == "inlet"

    def row(self) -> dict[str, Any]:
        return {"id": self.id, "x": self.x, "y": self.y, **self.values}


@dataclass
class Study:
    """A setting is text, a flag, ``{"layer": id}``, or None where the user has emptied it.

    `values` are for every outlet. The outlets and the drawn `culverts` are in `crs`, the DEM's.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    outlets: list[Outlet] = field(default_factory=list)
    culverts: list[list[list[float]]] = field(default_factory=list)
    crs: str = ""
    prepared: bool = False
    out: str = ""
    selected: str = ""

    def outlet(self, name: str) -> Outlet | None:
        return next((outlet for outlet in self.outlets if outlet.id == name), None)

    def free_name(self, stem: str = "Outlet") -> str:
        taken = {outlet.id for outlet in self.outlets}
        names = (f"{stem} {number}" for number in itertools.count(1))
        return next(name for name in names if name not in taken)

    def reproject(self, crs: str, move: Callable[[float, float], list[float]]) -> None:
        places = [move(outlet.x, outlet.y) for outlet in self.outlets]
        self.culverts = [[move(*point) for point in line] for line in self.culverts]
        for outlet, place in zip(self.outlets, places):
            outlet.x, outlet.y = place
        self.crs = crs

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
            return cls(**{**data, "out": used(data["out"])})
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise PluginError(_DAMAGED) from None

"""What the user does to the outlets and the culverts. Places are in the DEM's CRS."""

from __future__ import annotations

from typing import Any

from ..errors import PluginError
from .model import Outlet
from .session import Session

_KNOWN_AREA = "known_area_ac"


def add_outlet(session: Session, place: list[float]) -> None:
    study = session.study
    study.selected = study.free_name()
    study.outlets.append(Outlet(study.selected, place[0], place[1]))
    session.edited(placed=study.selected)


def add_outlets(session: Session, rows: list[dict[str, Any]]) -> None:
    study = session.study
    for row in rows:
        name = study.free_name(row["id"]) if study.outlet(row["id"]) else row["id"]
        study.outlets.append(Outlet(**{**row, "id": name}))
    session.edited()


def move_outlet(session: Session, outlet: Outlet, place: list[float]) -> None:
    outlet.x, outlet.y = place
    if outlet.switched:
        outlet.switched = False
        outlet.values.pop(_KNOWN_AREA, None)
    session.study.selected = outlet.id
    session.edited(placed=outlet.id)


def rename_outlet(session: Session, outlet: Outlet, name: str) -> None:
    name = " ".join(name.split())
    if not name or name == outlet.id:
        return
    if session.study.outlet(name):
        raise PluginError(f"There is already an outlet named {name}. Give each its own name.")
    outlet.id = session.study.selected = name
    session.edited()


def remove_outlet(session: Session, outlet: Outlet) -> None:
    study = session.study
    study.outlets.remove(outlet)
    if study.selected == outlet.id:
        study.selected = study.outlets[-1].id if study.outlets else ""
    session.edited()


def override(session: Session, outlet: Outlet, name: str, value: Any) -> None:
    """Give an outlet its own value, or with None remove it."""
    override_all(session, outlet, {name: value})


def override_all(session: Session, outlet: Outlet, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if value is None:
            outlet.values.pop(name, None)
        else:
            outlet.values[name] = value
    outlet.switched = outlet.switched and _KNOWN_AREA not in values
    session.edited()


def set_kind(session: Session, outlet: Outlet, kind: str) -> None:
    """Make an outlet a `stream` or an `inlet`. A basin that it was switched to no longer holds."""
    outlet.values["outlet_kind"] = kind
    move_outlet(session, outlet, [outlet.x, outlet.y])


def switch_basin(session: Session, outlet: Outlet, area_ac: float) -> None:
    outlet.values[_KNOWN_AREA], outlet.switched = area_ac, True
    session.edited(placed=outlet.id)


def set_culverts(session: Session, lines: list[list[list[float]]]) -> None:
    session.study.culverts = lines
    session.touch("culverts")
    session.edited(placed=session.study.selected)

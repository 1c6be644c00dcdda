"""What the user does to the outlets and the culverts. Places are in the DEM's CRS."""

from __future__ import annotations

from typing import Any

from ..errors import PluginError
from .model import EXISTING, Outlet
from .session import Session

_KNOWN_AREA = "known_area_ac"


def add_outlet(session: Session, place: list[float]) -> None:
    study = session.study
    study.selected = study.free_name()
    study.outlets.append(Outlet(study.selected, place[0], place[1]))
    session.edited(f"Add {study.selected}", placed=study.selected)


def add_outlets(session: Session, rows: list[dict[str, Any]]) -> None:
    study = session.study
    for row in rows:
        name = study.free_name(row["id"]) if study.outlet(row["id"]) else row["id"]
        study.outlets.append(Outlet(**{**row, "id": name}))
    session.edited("Add outlets from a layer")


def move_outlet(session: Session, outlet: Outlet, place: list[float], label: str = "") -> None:
    outlet.x, outlet.y = place
    if outlet.switched:
        outlet.switched = False
        outlet.values.pop(_KNOWN_AREA, None)
    session.study.selected = outlet.id
    session.edited(label or f"Move {outlet.id}", placed=outlet.id)


def rename_outlet(session: Session, outlet: Outlet, name: str) -> None:
    name = " ".join(name.split())
    if not name or name == outlet.id:
        return
    if session.study.holder(name):
        raise PluginError(f"There is already an outlet named {name}. Give each its own name.")
    label = f"Rename {outlet.id} to {name}"
    outlet.id = session.study.selected = name
    session.edited(label)


def remove_outlet(session: Session, outlet: Outlet) -> None:
    study = session.study
    study.outlets.remove(outlet)
    if study.selected == outlet.id:
        study.selected = study.outlets[-1].id if study.outlets else ""
    session.edited(f"Remove {outlet.id}")


def override(
    session: Session, outlet: Outlet, name: str, value: Any, scenario: str = EXISTING
) -> None:
    """Give an outlet its own value, or with None remove it."""
    override_all(session, outlet, {name: value}, scenario)


def override_all(
    session: Session, outlet: Outlet, values: dict[str, Any], scenario: str = EXISTING
) -> None:
    outlet.set_values(scenario, values)
    outlet.switched = outlet.switched and _KNOWN_AREA not in values
    verb = "Reset" if all(value is None for value in values.values()) else "Change"
    session.edited(f"{verb} {'a value' if len(values) == 1 else 'values'} of {outlet.id}")


def set_kind(session: Session, outlet: Outlet, kind: str) -> None:
    """Make an outlet a `stream` or an `inlet`. A basin that it was switched to no longer holds."""
    outlet.values["outlet_kind"] = kind
    move_outlet(session, outlet, [outlet.x, outlet.y], f"Change the kind of {outlet.id}")


def switch_basin(session: Session, outlet: Outlet, area_ac: float) -> None:
    outlet.values[_KNOWN_AREA], outlet.switched = area_ac, True
    session.edited(f"Switch the basin of {outlet.id}", placed=outlet.id)


def set_culverts(session: Session, lines: list[list[list[float]]]) -> None:
    label = "Draw a culvert" if len(lines) > len(session.study.culverts) else "Remove a culvert"
    session.study.culverts = lines
    session.touch("culverts")
    session.edited(label, placed=session.study.selected)

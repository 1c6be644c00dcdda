"""What the user does to the outlets and the culverts. Places are in the DEM's CRS."""

from __future__ import annotations

from typing import Any

from ..errors import PluginError
from .model import EXISTING, MadeOutlet, Outlet
from .session import Session
from .tables import OF_OUTLETS

_KNOWN_AREA, _FORMER_ID = "known_area_ac", "former_id"
# The inputs that name outlets, and that are not read into the project.
_NAMING = ("basin_polygons", "flow_paths", "streamstats", "gages")


def add_outlet(session: Session, place: list[float]) -> None:
    study = session.study
    study.selected = study.free_name()
    study.outlets.append(Outlet(study.selected, place[0], place[1]))
    session.edited(f"Add {study.selected}", placed=study.selected)


def add_outlets(session: Session, rows: list[dict[str, Any]]) -> None:
    study = session.study
    for row in rows:
        name = study.free_name(row["id"]) if study.holder(row["id"]) else row["id"]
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
    study = session.study
    summary = session.summaries.get(outlet.id, {})
    if (other := study.holder(name)) and not _can_take_polygon(other, summary):
        raise PluginError(f"There is already an outlet named {name}. Give each its own name.")
    if session.problem and any(map(study.settings.get, OF_OUTLETS)):
        raise PluginError("Mend that first, or a file that names the outlets would lose this one.")
    is_named = any(map(study.settings.get, _NAMING))
    if is_named and name in study.retired and not other:
        raise PluginError(
            f"{name} was a removed outlet, and would pass on any gage, flow path or StreamStats "
            "file of that name. Choose another name."
        )
    study.relink({outlet.id: name})
    if other:
        study.made = [made for made in study.made if made is not other]
    elif is_named and all(one.values.get(_FORMER_ID) != outlet.id for one in study.outlets):
        outlet.values.setdefault(_FORMER_ID, outlet.id)
    if other or outlet.values.get(_FORMER_ID) == name:
        outlet.values.pop(_FORMER_ID, None)
    label = f"Rename {outlet.id} to {name}"
    outlet.id = study.selected = name
    session.edited(label)


def _can_take_polygon(other: Outlet, summary: dict[str, Any]) -> bool:
    """An outlet with no polygon gets a drawn basin that is no other's by taking its name."""
    is_free = isinstance(other, MadeOutlet) and other.kind == "basin" and not other.has_own_data
    return is_free and bool(summary) and (summary["made"] or {}).get("kind") != "basin"


def remove_outlet(session: Session, outlet: Outlet) -> None:
    study = session.study
    study.relink({outlet.id: f"{outlet.id} (removed)"})  # or it would lead to the next of that name
    if any(map(study.settings.get, _NAMING)):
        study.retired.append(outlet.values.get(_FORMER_ID, outlet.id))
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


def override_many(session: Session, changes: list[tuple[str, str, dict[str, Any]]]) -> None:
    """Change values as one step. Each change is an outlet's id, a scenario, and its values."""
    for name, scenario, values in changes:
        if outlet := session.study.holder(name):
            outlet.set_values(scenario, values)
            outlet.switched = outlet.switched and _KNOWN_AREA not in values
    names = {name for name, _, _ in changes}
    session.edited(f"Change values of {names.pop() if len(names) == 1 else 'several outlets'}")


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

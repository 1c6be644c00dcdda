"""The rows of the editors, as the study keeps them.

A row goes by column name, and holds numbers in US units. An outlet holds its own rows, so that they
follow it. Those in the study's own tables have an `outlet_id` that no outlet has, or none.
"""

from __future__ import annotations

from typing import Any, Dict, NamedTuple

from .model import EXISTING, Study
from .session import Session

Row = Dict[str, Any]
OF_OUTLETS = ("segments", "subareas", "ponds", "development", "scenarios")
DRAWN = ("proposed_cover", "walls", "road")
RAINFALL = "rainfall"


class Sheet(NamedTuple):
    """One editor's rows. Only those of an outlet have its id, and a scenario."""

    kind: str
    outlet_id: str = ""
    scenario: str = EXISTING


def rows_of(study: Study, sheet: Sheet) -> list[Row]:
    if sheet.kind in DRAWN:
        return [dict(row) for row in study.drawings.get(sheet.kind, [])]
    if sheet.kind == RAINFALL:  # a file that is chosen is used in place of what was typed
        typed = [] if study.settings.get(RAINFALL) else study.tables.get(RAINFALL, [])
        return [dict(row) for row in typed]
    outlet = study.holder(sheet.outlet_id)
    rows = outlet.tables.get(sheet.kind, []) if outlet else []
    return [without(row, "scenario") for row in rows if is_of(row, sheet.scenario)]


def set_rows(session: Session, sheet: Sheet, rows: list[Row], label: str) -> None:
    """Replace a sheet's rows, as one step that can be undone."""
    study = session.study
    if sheet.kind in OF_OUTLETS:
        _put(study, sheet, rows)
    else:
        store(study.drawings if sheet.kind in DRAWN else study.tables, sheet.kind, rows)
        if sheet.kind == RAINFALL and study.settings.get(RAINFALL):
            study.settings[RAINFALL] = None
            session.inputs_changed.emit()
        session.touch(sheet.kind)
    session.edited(label)


def move_rows(session: Session, sheet: Sheet, scenario: str, label: str) -> None:
    """Give a sheet's rows to another scenario of the same outlet."""
    rows = rows_of(session.study, sheet)
    _put(session.study, sheet, [])
    _put(session.study, sheet._replace(scenario=scenario), rows)
    session.scenario = scenario
    session.edited(label)


def add_scenario(session: Session, name: str) -> None:
    """Start a scenario that is as yet the same as the existing conditions, and show it."""
    name = " ".join(name.split())
    known = [one for one in session.scenarios if one.casefold() == name.casefold()]
    if known or not name:
        session.choose_scenario(known[0] if known else session.scenario)
        return
    session.study.tables.setdefault("scenarios", []).append({"scenario": name, "outlet_id": ""})
    session.scenario, session.scenarios = name, [*session.scenarios, name]
    session.edited(f"Add the scenario {name}")


def remove_scenario(session: Session, name: str) -> None:
    """Remove all that was typed or drawn for a scenario."""
    study = session.study
    for tables in (study.tables, study.drawings, *(one.tables for one in study.holders)):
        for kind, rows in list(tables.items()):
            usual = "proposed" if kind == "proposed_cover" else EXISTING
            store(tables, kind, [row for row in rows if not is_of(row, name, usual)])
    session.scenario = EXISTING
    session.edited(f"Remove the scenario {name}")


def strays(study: Study, kind: str) -> list[str]:
    """List the ids that a file had rows for, and that no outlet has."""
    names = (row.get("outlet_id") for row in study.tables.get(kind, []))
    return list(dict.fromkeys(filter(None, names)))


def remove_strays(session: Session, kind: str) -> None:
    tables = session.study.tables
    store(tables, kind, [row for row in tables.get(kind, []) if not row.get("outlet_id")])
    session.edited("Remove the rows of no outlet")


def _put(study: Study, sheet: Sheet, rows: list[Row]) -> None:
    if outlet := study.holder(sheet.outlet_id):
        named = {} if sheet.scenario == EXISTING else {"scenario": sheet.scenario}
        kept = [row for row in outlet.tables.get(sheet.kind, []) if not is_of(row, sheet.scenario)]
        store(outlet.tables, sheet.kind, kept + [{**row, **named} for row in rows])


def store(tables: dict[str, list[Row]], kind: str, rows: list[Row]) -> None:
    """Keep no empty table, so that a study equals one that never had it."""
    if rows:
        tables[kind] = rows
    else:
        tables.pop(kind, None)


def is_of(row: Row, scenario: str, usual: str = EXISTING) -> bool:
    return str(row.get("scenario", usual)).casefold() == scenario.casefold()


def without(row: Row, name: str) -> Row:
    return {key: value for key, value in row.items() if key != name}

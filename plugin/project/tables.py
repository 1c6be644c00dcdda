"""The rows of the editors, as the study keeps them.

A row goes by column name, and holds numbers in US units. An outlet holds its own rows, so that they
follow it. Those in the study's own tables have an `outlet_id` that no outlet has, or none.
"""

from __future__ import annotations

from typing import Any, Dict, NamedTuple

from .model import EXISTING, Study
from .session import Reply, Session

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
    return [_without(row, "scenario") for row in rows if _is_of(row, sheet.scenario)]


def set_rows(session: Session, sheet: Sheet, rows: list[Row], label: str) -> None:
    """Replace a sheet's rows, as one step that can be undone."""
    study = session.study
    if sheet.kind in OF_OUTLETS:
        _put(study, sheet, rows)
    else:
        _store(study.drawings if sheet.kind in DRAWN else study.tables, sheet.kind, rows)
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
            _store(tables, kind, [row for row in rows if not _is_of(row, name, usual)])
    session.scenario = EXISTING
    session.edited(f"Remove the scenario {name}")


def strays(study: Study, kind: str) -> list[str]:
    """List the ids that a file had rows for, and that no outlet has."""
    names = (row.get("outlet_id") for row in study.tables.get(kind, []))
    return list(dict.fromkeys(filter(None, names)))


def remove_strays(session: Session, kind: str) -> None:
    tables = session.study.tables
    _store(tables, kind, [row for row in tables.get(kind, []) if not row.get("outlet_id")])
    session.edited("Remove the rows of no outlet")


def follow_files(session: Session) -> None:
    """From now on, move the rows of any file of worksheets onto their outlets. It is only read."""
    for signal in (session.inputs_changed, session.inputs.changed):
        signal.connect(lambda *_: _take_files(session))
    session.results_changed.connect(lambda: _hand_over_strays(session))


def _take_files(session: Session) -> None:
    study = session.study
    chosen = {kind: study.settings[kind] for kind in OF_OUTLETS if study.settings.get(kind)}
    if not chosen:
        session.jobs.drop("take")
        return
    # As they are now: one may be renamed or removed before the engine has answered.
    owners = {outlet.id: outlet for outlet in study.outlets}

    def done(answer: Reply) -> None:
        taken = answer["tables"]
        if session.study is not study or not taken:
            return
        for kind, rows in taken.items():
            _add_taken(study, kind, rows, owners)
            del study.settings[kind]
            session.touch(kind)
        session.inputs_changed.emit()
        session.edited("")
        if answer["notices"]:
            session.said.emit(" ".join(answer["notices"]), False)

    def failed(error: Exception) -> None:
        """Leave it to the run that follows to say why."""

    session.submit("take", lambda call: call("take", kinds=list(chosen)), done, failed)


def _add_taken(study: Study, kind: str, rows: list[Row], owners: dict[str, Any]) -> None:
    """A file's rows replace those of the same outlet and scenario."""
    for name in dict.fromkeys(row["outlet_id"] for row in rows):
        own = [row for row in rows if row["outlet_id"] == name]
        tables = owners[name].tables if name in owners else study.tables
        kept = [
            row
            for row in tables.get(kind, [])
            if row.get("outlet_id", name) != name
            or not any(_is_of(row, new.get("scenario", EXISTING)) for new in own)
        ]
        tables[kind] = kept + [_without(r, "outlet_id") if name in owners else r for r in own]


def _hand_over_strays(session: Session) -> None:
    """Give rows to the outlet that now has their id, such as a crossing that the run has found."""
    study, has_moved = session.study, False
    for kind in OF_OUTLETS:
        for name in strays(study, kind):
            if outlet := study.holder(name):
                rows = study.tables[kind]
                _store(study.tables, kind, [row for row in rows if row["outlet_id"] != name])
                own = [_without(row, "outlet_id") for row in rows if row["outlet_id"] == name]
                outlet.tables.setdefault(kind, own)
                has_moved = True
    if has_moved:
        session.history.record("", study)
        session.save()


def _put(study: Study, sheet: Sheet, rows: list[Row]) -> None:
    if outlet := study.holder(sheet.outlet_id):
        named = {} if sheet.scenario == EXISTING else {"scenario": sheet.scenario}
        kept = [row for row in outlet.tables.get(sheet.kind, []) if not _is_of(row, sheet.scenario)]
        _store(outlet.tables, sheet.kind, kept + [{**row, **named} for row in rows])


def _store(tables: dict[str, list[Row]], kind: str, rows: list[Row]) -> None:
    if rows:
        tables[kind] = rows
    else:
        tables.pop(kind, None)


def _is_of(row: Row, scenario: str, usual: str = EXISTING) -> bool:
    return str(row.get("scenario", usual)).casefold() == scenario.casefold()


def _without(row: Row, name: str) -> Row:
    return {key: value for key, value in row.items() if key != name}

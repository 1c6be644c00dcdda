"""Moving the rows of a study's files onto its outlets, so that they follow them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject

from .model import EXISTING, Outlet, Study
from .runs import Reply
from .session import Session
from .tables import OF_OUTLETS, Row, is_of, store, strays, without


class FileTaker(QObject):
    """Takes any file of worksheets that the study comes to name. The file is only read."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._said = session, ""
        session.inputs_changed.connect(self._take)
        session.inputs.changed.connect(self._take)
        session.results_changed.connect(self._hand_over_strays)
        session.said.connect(self._hear)

    def _hear(self, text: str, failed: bool) -> None:
        self._said = "" if failed else text

    def _take(self, *_: Any) -> None:
        session, study = self._session, self._session.study
        kinds = [kind for kind in OF_OUTLETS if study.settings.get(kind)]
        if not kinds:
            session.jobs.drop("take")
            return
        # As they are now: one may be renamed or removed before the engine has answered.
        owners = {outlet.id: outlet for outlet in study.outlets}

        def done(answer: Reply) -> None:
            if session.study is not study or not answer["tables"]:
                return
            files, earlier = [], self._said
            for kind, rows in answer["tables"].items():
                _add(study, kind, rows, owners)
                files.append(Path(str(study.settings.pop(kind))).name)
                session.touch(kind)
            session.inputs_changed.emit()
            session.edited("")
            taken = f"The rows of {', '.join(files)} are now in the project, under Worksheets."
            session.said.emit(" ".join([earlier, taken, *answer["notices"]]).strip(), False)

        session.submit(
            "take",
            lambda call: call("take", kinds=kinds),
            done,
            lambda error: None,  # the run that follows says why
        )

    def _hand_over_strays(self) -> None:
        """Give rows to the outlet that now has their id, such as a crossing that a run found."""
        session, study = self._session, self._session.study
        found = [
            (kind, outlet)
            for kind in OF_OUTLETS
            for outlet in filter(None, map(study.holder, strays(study, kind)))
        ]
        for kind, outlet in found:
            rows = study.tables[kind]
            own = [row for row in rows if row.get("outlet_id") == outlet.id]
            store(study.tables, kind, [row for row in rows if row not in own])
            held = outlet.tables.get(kind, [])  # what it has of its own comes first
            new = [without(row, "outlet_id") for row in _in_other_scenarios(own, held)]
            store(outlet.tables, kind, held + new)
        if found:
            session.history.record("", study)
            session.save()


def _add(study: Study, kind: str, rows: list[Row], owners: dict[str, Outlet]) -> None:
    """Add a file's rows, in place of those of the same outlet and scenario."""
    for name in dict.fromkeys(row["outlet_id"] for row in rows):
        new = [row for row in rows if row["outlet_id"] == name]
        if name in owners:
            tables, new = owners[name].tables, [without(row, "outlet_id") for row in new]
        else:
            tables = study.tables
        held = tables.get(kind, [])
        its = [row for row in held if row.get("outlet_id", name) == name]
        others = [row for row in held if row not in its]
        tables[kind] = others + _in_other_scenarios(its, new) + new


def _in_other_scenarios(rows: list[Row], others: list[Row]) -> list[Row]:
    names = {row.get("scenario", EXISTING) for row in others}
    return [row for row in rows if not any(is_of(row, name) for name in names)]

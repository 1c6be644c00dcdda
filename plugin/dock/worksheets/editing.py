"""The rows that an editor shows, and how each thing that the user does changes them."""

from __future__ import annotations

from ...errors import PluginError
from ...project import tables
from ...project.model import EXISTING
from ...project.session import Session
from ...project.tables import DRAWN, OF_OUTLETS, Row, Sheet
from .kinds import Kind


class Editing:
    """An editor as it stands. With no `own` rows it shows the existing ones, or else `start`.

    The first change makes whatever it shows the user's own.
    """

    def __init__(self, session: Session, kind: Kind, start: list[Row] | None = None) -> None:
        self._session, self.kind, study = session, kind, session.study
        whose = (study.selected, session.scenario) if kind.name in OF_OUTLETS else ()
        self.sheet = Sheet(kind.name, *whose)
        self.own = tables.rows_of(study, self.sheet)
        self.typed = self.own or tables.rows_of(study, self.sheet._replace(scenario=EXISTING))
        held = self.typed or start or []
        self.rows = [row for row in held if "part" not in row]
        self.flags = self._flags_of(held)
        self._parts = [row for row in held if "part" in row]  # a pasted rainfall's bounds and title

    @property
    def grows(self) -> bool:
        return self.kind.name not in DRAWN

    def change(self, changes: dict[int, Row], verb: str = "Edit") -> None:
        count = max([len(self.rows), *(at + 1 for at in changes)])
        if count > len(self.rows) and not self.grows:
            raise PluginError("There are more rows than shapes. Draw the others first.")
        rows = [*self.rows, *[{}] * (count - len(self.rows))]
        merged = ({**row, **changes.get(at, {})} for at, row in enumerate(rows))
        self._keep([{k: v for k, v in row.items() if v is not None} for row in merged], verb)

    def paste(self, rows: list[Row], first: int, is_whole: bool, is_at_corner: bool) -> None:
        """A whole table replaces the rows, and so does a block over some that are not yet own."""
        if self.grows and is_whole:
            self._parts = [row for row in rows if "part" in row]
            self.flags = {**self.flags, **self._flags_of(rows)}
            self._store([row for row in rows if "part" not in row], "Paste")
            return
        if self.grows and is_at_corner and not self.own and rows and len(rows[0]) > 1:
            self.rows, self._parts = [], []
        self.change(dict(enumerate(rows, 0 if is_whole else first)), "Paste")

    def insert(self, at: int) -> None:
        self._keep([*self.rows[:at], {}, *self.rows[at:]], "Add a row to")

    def remove(self, chosen: set[int]) -> None:
        self._keep([row for at, row in enumerate(self.rows) if at not in chosen], "Remove rows of")

    def flag(self, name: str, holds: bool) -> None:
        self.flags = {key: True for key, value in {**self.flags, name: holds}.items() if value}
        self._store(self.rows, "Edit")

    def reset(self) -> None:
        tables.set_rows(self._session, self.sheet, [], self._label("Remove"))

    def move_to(self, scenario: str) -> None:
        tables.move_rows(self._session, self.sheet, scenario, self._label("Move"))

    def _flags_of(self, rows: list[Row]) -> dict[str, bool]:
        return {name: True for name, _ in self.kind.flags if any(name in row for row in rows)}

    def _keep(self, rows: list[Row], verb: str) -> None:
        if rows != self.rows:
            # Confidence bounds are those of the depths that they came with.
            self._parts = [row for row in self._parts if row["part"] == "title"]
            self._store(rows, verb)

    def _store(self, rows: list[Row], verb: str) -> None:
        names = {name for name, _ in self.kind.flags}
        rows = [{key: value for key, value in row.items() if key not in names} for row in rows]
        while rows and not rows[-1]:
            rows.pop()
        if self.grows:  # one empty row keeps the start from coming back
            rows = [{**row, **self.flags} for row in rows or [{}]]
        tables.set_rows(self._session, self.sheet, rows + self._parts, self._label(verb))

    def _label(self, verb: str) -> str:
        at = f" at {self.sheet.outlet_id}" if self.sheet.outlet_id else ""
        return f"{verb} {self.kind.noun}{at}"

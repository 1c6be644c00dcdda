"""The selected outlet in the chosen scenario: its answer, and then all that lies behind it."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QMenu, QToolButton, QWidget

from ...catalogue import catalogue
from ...errors import PluginError
from ...paths import icon
from ...project import edits
from ...project.model import EXISTING
from ...project.runs import Reply
from ...project.session import Session
from ..chooser import Chooser
from ..page import Page
from ..widgets import FLUSH, Fold, across, aside, down, scrolled, text_label, tool_button
from . import notes
from .adoption_form import ADOPTION, PERIOD
from .alerts import Alert, Alerts, Offer
from .charts import Charts
from .design_box import DesignBox
from .outlet_kind import OutletKind
from .peaks_table import PeaksTable
from .values_table import ValuesTable, listed_rows, unused_summary

_QUEUED = Qt.ConnectionType.QueuedConnection  # a table is not refilled from within its own signal
_SHEETS = {
    "segments": ("Edit the Tc segments", "tc"),
    "subareas": ("Edit the subareas", "subareas"),
    "ponds": ("Edit the pond", "pond"),
}
_MOVE = "Drag the outlet onto a stream of the DEM, with the outlet tool."


class ResultsTab(Page):
    """The answer stays in view, and the rest scrolls under it.

    `input_wanted` names a setting or a study's value, and `sheet_wanted` a worksheet, to turn to.
    """

    input_wanted = pyqtSignal(str)
    sheet_wanted = pyqtSignal(str)

    def __init__(self, session: Session, chooser: Chooser) -> None:
        super().__init__(session)
        self._values_of = ("", "")  # the outlet and the scenario
        self._asked: set[str] = set()
        self.outlets, self.scenarios = chooser.outlets, chooser.scenarios
        self.design, self.alerts, self.kind = DesignBox(session), Alerts(), OutletKind(session)
        self.peaks, self.charts, self.values = PeaksTable(), Charts(), ValuesTable()
        self.band, self.reason, self.calibration = text_label(), text_label(), text_label()
        self.unused, self.notes = text_label(tint="info"), text_label()
        self.notes.setTextFormat(Qt.TextFormat.RichText)
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.everything = QCheckBox("Show all")
        self.everything.setToolTip("Also list the values that are not known, or not used")
        self.others = QToolButton(
            autoRaise=True, icon=icon("outlet"), toolTip="Other basins nearby"
        )
        self.others.setMenu(QMenu(self.others))
        self.others.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._empty, self._body = text_label(tint="info"), QWidget()
        self._lay_out()
        # Not at once, since the rows have yet to be laid out.
        self._reveal = QTimer(self, singleShot=True, interval=30, timeout=self._scroll_to_value)
        self.values.currentCellChanged.connect(self._follow_keys)
        self.everything.clicked.connect(self.refresh)
        self.values.typed.connect(self._override, _QUEUED)
        self.values.refused.connect(self._refuse, _QUEUED)

    def _lay_out(self) -> None:
        copy = partial(tool_button, "mActionEditCopy", "Copy the table, for a spreadsheet")
        peaks = down(self.band, self.peaks, self.reason, self.calibration, spacing=3)
        values = down(
            across(self.kind, self.others, None, self.everything),
            self.unused,
            self.values,
            spacing=3,
        )
        self.folds = {
            "peaks": Fold(
                "Peak flows", peaks, aside("Italics are out of range"), copy(self.peaks.copy)
            ),
            "notes": Fold("Notes", down(self.notes), is_open=False),
            "plots": Fold("Plots", down(self.charts)),
            "values": Fold("Basin", values, aside("Type over a value"), copy(self.values.copy)),
        }
        rest = QWidget()
        rest.setLayout(
            down(self.alerts, *self.folds.values(), (None, 1), margins=(0, 0, 3, 0), spacing=4)
        )
        self.scroll = scrolled(rest)
        self._body.setLayout(down(self.design, (self.scroll, 1), margins=FLUSH, spacing=4))
        self.setLayout(down(self._empty, (self._body, 1), margins=(4, 4, 4, 2)))
        self.layout().setAlignment(self._empty, Qt.AlignmentFlag.AlignTop)

    def refresh(self) -> None:
        session, details, case = self._session, self._session.details, self._session.case
        is_coming = session.has_outlets and (session.updating or bool(session.summaries))
        advice = "Click a stream with the outlet tool, to see its basin and flows."
        self._empty.setText(
            "There are no results. The reason is at the foot of the panel."
            if session.has_outlets
            else advice
        )
        self._empty.setVisible(not (case or is_coming))
        self._body.setVisible(bool(case or is_coming))
        self.others.menu().clear()
        self.others.setEnabled(False)
        if self._values_of != (shown := (session.study.selected, session.scenario)):
            self.values.stop_editing()  # what is half typed is for the other outlet
            self._values_of, self._asked = shown, set()
        if details and case:
            self._show_case(details, case)
            return
        self.design.blank()
        self.alerts.show_alerts([])
        self.charts.say("Working…")
        for table in (self.peaks, self.values):
            table.blank() if is_coming else table.empty()
        for label in (self.band, self.reason, self.calibration, self.unused, self.notes):
            label.clear()

    def edit_value(self, name: str) -> None:
        """Bring a value into view, ready to be typed over."""
        self._asked.add(name)
        self.folds["values"].set_open(True)
        self.refresh()
        if self.values.start_editing(name):
            self._reveal.start()

    def _follow_keys(self, row: int, *_: int) -> None:
        if row >= 0 and self.values.hasFocus():
            self._scroll_to_value()

    def _scroll_to_value(self) -> None:
        middle = self.values.visualRect(self.values.currentIndex()).center()
        self.scroll.ensureVisible(
            0, self.values.viewport().mapTo(self.scroll.widget(), middle).y(), 0, 20
        )

    def _show_case(self, details: Reply, case: Reply) -> None:
        session, scenario = self._session, self._session.scenario
        when = f", {scenario}" * (len(details["scenarios"]) > 1)
        self.design.show_case(details, case)
        self.alerts.show_alerts(self._alerts(details, case))
        self.folds["peaks"].set_title(f"Peak flows, {details['flow_unit']}{when}")
        self.peaks.show_outlet(details, scenario)
        self.charts.show_outlet(details, scenario)
        for name in ("peaks", "plots"):
            self.folds[name].setVisible(
                bool(case["methods"] or (name == "plots" and details["path"]))
            )
        holder = session.study.holder(details["id"])
        own = holder.values_in(scenario) if holder else {}
        rows = listed_rows(case, {*own, *self._asked}, self.everything.isChecked())
        self.folds["plots"].set_title(f"Plots{when}")
        self.folds["values"].set_title(f"Basin{when}")
        inherited = holder.values if holder and scenario != EXISTING else {}
        rows = [
            {**row, "origin": "as existing" if row["name"] in inherited else "given for all"}
            if row["origin"] == "given"
            else row
            for row in rows
        ]
        others = {name: name for name in session.summaries if name != details["id"]}
        rows = [{**r, "choices": others} if r["name"] == "diversion_to_id" else r for r in rows]
        self.values.show_rows(rows, own, holder is not None)
        chosen = (m for m in case["methods"] if any(p["recommended"] for p in m["peaks"]))
        for label, text in (
            (self.band, " ".join(dict.fromkeys(method["band"] for method in chosen)).strip()),
            (self.reason, notes.choice_reason(case)),
            (self.calibration, case["calibration"]),
            (self.unused, unused_summary(case)),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        sections = notes.note_sections(details, scenario)
        self.folds["notes"].set_title(f"Notes{when}")
        self.notes.setText(notes.as_html(sections))

    def _alerts(self, details: Reply, case: Reply) -> list[Alert]:
        session, found = self._session, []
        switches = self._other_basins(details)
        for said in case["alerts"]:
            offers = [offer for fix in said["fixes"] for offer in self._offers(fix, case)]
            if said["code"] == "missing_culvert" and (missing := details["missing_culverts"]):
                lines = [[list(point[:2]) for point in line] for line in missing]
                add = partial(edits.set_culverts, session, [*session.study.culverts, *lines])
                what = f"{len(lines)} likely culverts" if lines[1:] else "likely culvert"
                offers = [(f"Add the {what} (pink on the map)", add)]
            elif said["doubts_outlet"] and switches:
                offers, switches = switches, []
            moves = {"kind": "move", "name": ""} in said["fixes"]
            lead = _MOVE if moves and session.study.outlet(details["id"]) else ""
            has_rainfall = session.study.settings.get("rainfall") or session.study.tables.get(
                "rainfall"
            )
            if {"kind": "rainfall", "name": ""} in said["fixes"] and not has_rainfall:
                lead = "Give the rainfall: none is chosen." * said["is_error"]
            found.append(Alert(said["text"], said["is_error"], list(dict(offers).items()), lead))
        return found

    def _offers(self, fix: Reply, case: Reply) -> list[Offer]:
        kind, name = fix["kind"], fix["name"]
        if kind == "rainfall" or name == "rainfall":
            return [
                ("Choose a rainfall file", partial(self.input_wanted.emit, "rainfall")),
                ("Type the rainfall", partial(self.sheet_wanted.emit, "rainfall")),
            ]
        if kind == "setting" and name in _SHEETS:
            return [(_SHEETS[name][0], partial(self.sheet_wanted.emit, _SHEETS[name][1]))]
        if name.startswith("calibrat"):
            return [("Calibrate…", self.design.open_calibration)]
        if name in (*ADOPTION, PERIOD):
            text = "Name the design storm…" if name == PERIOD else "Adopt a method or a flow…"
            return [(text, self.design.open_adoption)]
        if kind == "setting" and name in catalogue():
            return [(f"Set “{catalogue()[name].title}”", partial(self.input_wanted.emit, name))]
        row = next((row for row in case["values"] if row["name"] == name), None)
        if row is None or not row["settable"] or name in case["unused"]:
            return []
        inputs = self._session.profile["inputs"] if self._session.profile else []
        is_for_all = any(i["name"] == name and i["required"] and not i["measured"] for i in inputs)
        turn = self.input_wanted.emit if is_for_all and not row["text"] else self.edit_value
        return [(f"Give “{row['label']}”", partial(turn, name))]

    def _other_basins(self, details: Reply) -> list[Offer]:
        """Fill the menu of the other basins nearby, and give the same offers."""
        offers: list[Offer] = []
        if (outlet := self._session.study.outlet(details["id"])) is None:
            return offers
        for other in details["alternatives"]:
            switch = partial(edits.switch_basin, self._session, outlet, other["area_ac"])
            offers.append((f"Switch to {other['area']} {other['what']}", switch))
            action = self.others.menu().addAction(offers[-1][0].replace("&", "&&"))
            action.triggered.connect(lambda _=False, switch=switch: switch(), _QUEUED)
        self.others.setEnabled(bool(offers))
        return offers

    def _override(self, name: str, value: Any) -> None:
        (outlet_id, scenario), session = self._values_of, self._session
        if holder := session.study.holder(outlet_id):
            if name == "outlet_kind" and value and session.study.outlet(outlet_id):
                edits.set_kind(session, holder, value)
            else:
                edits.override(session, holder, name, value, scenario)

    def _refuse(self, error: PluginError) -> None:
        self.refresh()
        self._session.show_error(error)

"""The selected outlet: its warnings, peaks, plots and characteristics."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QMenu, QToolButton, QWidget

from ..errors import PluginError
from ..paths import icon
from ..project import edits
from ..project.model import Outlet
from ..project.session import EXISTING, Reply, Session
from . import widgets
from .charts import Charts
from .chooser import Chooser
from .design_box import DesignBox
from .outlet_kind import OutletKind
from .page import Page
from .peaks_table import PeaksTable
from .values_table import ValuesTable
from .widgets import FLUSH, PENDING, across, down, heading, push_button, text_label, tool_button

_QUEUED = Qt.ConnectionType.QueuedConnection  # a table is not refilled from within its own signal
_BLANK = {"text": PENDING, "value": None, "origin": "", "ours": ""}


class ResultsTab(Page):
    def __init__(self, session: Session, chooser: Chooser) -> None:
        super().__init__(session)
        self._known_rows: list[dict[str, Any]] = []
        self._values_of = ""
        self.outlets, self.scenarios = chooser.outlets, chooser.scenarios
        self.kind = OutletKind(session)
        self.peaks, self.charts, self.values = PeaksTable(), Charts(), ValuesTable()
        self.reason, self._title, self.values_title = text_label(), heading(""), heading("")
        self.design = DesignBox(session)
        self.everything = QCheckBox("Empty ones too")
        self.everything.setToolTip("Also show the values that are not known, so as to give one")
        self.others = QToolButton(
            autoRaise=True, icon=icon("outlet"), toolTip="Other basins nearby"
        )
        self.others.setMenu(QMenu(self.others))
        self.others.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.warnings, self._body = down(spacing=3), QWidget()
        advice = "Click a stream with the outlet tool, to see its basin and flows."
        self._empty = text_label(advice, "info")
        self._lay_out()
        self.everything.clicked.connect(self.refresh)
        self.values.typed.connect(self._override, _QUEUED)
        self.values.refused.connect(self._refuse, _QUEUED)

    def _lay_out(self) -> None:
        top = across(self.kind, None, self.others)
        copy = partial(tool_button, "mActionEditCopy", "Copy the table, for a spreadsheet")
        key = widgets.aside("Grey italics are out of range")
        peaks = across(self._title, None, key, copy(self.peaks.copy)), self.peaks, self.reason
        values = across(self.values_title, None, self.everything, copy(self.values.copy))
        parts = top, self.design, self.warnings, *peaks, (self.charts, 4), values, (self.values, 5)
        self._body.setLayout(down(*parts, margins=FLUSH, spacing=4))
        self.setLayout(down(self._empty, (self._body, 1), margins=(6, 6, 6, 4)))
        self.layout().setAlignment(self._empty, Qt.AlignmentFlag.AlignTop)

    def refresh(self) -> None:
        session, details = self._session, self._session.details
        self._empty.setVisible(not self.outlets.count())
        self._body.setVisible(bool(self.outlets.count()))
        widgets.clear_layout(self.warnings)
        self.others.setEnabled(False)
        for action in self.others.menu().actions():
            self.others.menu().removeAction(action)
            action.deleteLater()
        if details is None:
            is_coming = session.updating or session.results is not None
            if not is_coming:
                self.warnings.addWidget(push_button("Try again", session.edited, icon("run")))
            self.design.blank()
            self.peaks.blank()
            self.reason.setText("")
            self.charts.say("Working…" if is_coming else "There are no results.")
            self._show_values([{**row, **_BLANK} for row in self._known_rows])
            return
        scenario = session.scenario if session.case else EXISTING
        case = details["scenarios"][scenario]
        self._title.setText(f"Peak flows, {details['flow_unit']}")
        is_own = scenario == EXISTING and session.study.outlet(details["id"]) is not None
        self.design.show_case(case, is_own)
        self._show_warnings(details, case)
        self.peaks.show_outlet(details, scenario)
        for widget in (self.peaks, self.reason):
            widget.setVisible(bool(case["methods"]))
        self.reason.setText(_reason(case, details["design_period"]))
        self.charts.show_outlet(details, scenario)
        own = self._own_values()
        self._known_rows = [
            row
            for row in case["values"]
            if row["text"] or row["usual"] or row["name"] in own or self.everything.isChecked()
        ]
        self._show_values(self._known_rows)

    def _show_warnings(self, details: Reply, case: Reply) -> None:
        session, outlet = self._session, self._session.study.outlet(details["id"])
        has_rainfall = bool(session.study.settings.get("rainfall"))
        for text in details["study_warnings"]:
            self.warnings.addWidget(text_label(text, "warning"))
        for text, tint in _banners(case, bool(details["path"]), has_rainfall):
            self.warnings.addWidget(text_label(text, tint))
        if outlet:
            self._offer_other_basins(details, outlet)
        if missing := details["missing_culverts"]:
            lines = [[list(point[:2]) for point in line] for line in missing]
            add = partial(edits.set_culverts, session, [*session.study.culverts, *lines])
            what = f"{len(lines)} likely culverts" if lines[1:] else "likely culvert"
            text = f"Add the {what} (pink on the map)"
            self.warnings.addWidget(push_button(text, add, icon("culvert")))

    def _offer_other_basins(self, details: Reply, outlet: Outlet) -> None:
        for other in details["alternatives"]:
            switch = partial(edits.switch_basin, self._session, outlet, other["area_ac"])
            text = f"Switch to {other['area']} {other['what']}"
            self.others.menu().addAction(text, switch)
            self.others.setEnabled(True)
            if details["doubted"]:
                self.warnings.addWidget(push_button(text, switch, icon("outlet")))

    def _own_values(self) -> dict[str, Any]:
        outlet = self._session.study.outlet(self._session.study.selected)
        return outlet.values if outlet and self.scenarios.currentIndex() <= 0 else {}

    def _show_values(self, rows: list[dict[str, Any]]) -> None:
        study = self._session.study
        if self._values_of != study.selected:  # what is half typed is for the other outlet
            self.values.show_rows([], {}, False)
            self._values_of = study.selected
        locked = ""
        if self.scenarios.currentIndex() > 0:
            locked = "A scenario's values are changed in its table, under Settings."
        elif study.outlet(study.selected) is None:
            locked = "Give a polygon's values as its attributes. At a crossing, place an outlet."
        self.values_title.setText(f"Basin ({'read-only' if locked else 'type over any value'})")
        self.values_title.setToolTip(locked)
        self.values.show_rows(rows, self._own_values(), not locked)

    def _override(self, name: str, value: Any) -> None:
        if outlet := self._session.study.outlet(self._values_of):
            edits.override(self._session, outlet, name, value)

    def _refuse(self, error: PluginError) -> None:
        self.refresh()
        self._session.show_error(error)


# The codes, and the one column, by which a warning says that a rainfall table would help.
_NEEDS_RAINFALL = {
    *("needs_rainfall", "needs_24h_rainfall", "rain_2yr_24h_in"),
    *("needs_zone_or_rainfall", "needs_zone_period", "needs_zone_duration"),
}


def _banners(case: Reply, has_basin: bool, has_rainfall: bool) -> list[tuple[str, str]]:
    """Each banner's text and tint."""
    texts, codes, errors = list(case["warnings"]), case["codes"], []
    if case["failed"] and texts:  # the last says why
        advice = " Give what is missing under Inputs, or type it below." if has_basin else ""
        if not has_rainfall and any(_NEEDS_RAINFALL.intersection(own) for own in codes.values()):
            advice = f" No rainfall file is chosen.{advice}"
        errors.append((texts.pop() + advice, "error"))
    skips = [text for text in texts if codes[text][0] == "method_skipped"]
    texts = [*(text for text in texts if text not in skips), "\n".join(skips)]
    return errors + [(text, "warning") for text in texts if text]


def _reason(case: Reply, design_period: float | None) -> str:
    """Why the manual recommends its method, at the design frequency or else the rarest."""
    peaks = [peak for method in case["methods"] for peak in method["peaks"] if peak["recommended"]]
    peaks.sort(key=lambda peak: (peak["period"] == design_period, peak["period"]))
    return peaks[-1]["notes"][0] if peaks else ""

"""The answer at the selected outlet: its design flow, and the values behind that."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QSizePolicy

from ...project.model import EXISTING
from ...project.runs import Reply
from ...project.session import Session
from ..widgets import PENDING, across, aside, down, embolden, push_button, text_label
from .adoption_form import AdoptionForm
from .calibration_form import CalibrationForm

_GREEN, _AMBER, _GREY = "67,160,71", "255,143,0", "128,128,128"
_TITLES = ("Area", "CN", "Tc")


class DesignBox(QFrame):
    """`facts` holds a label and its remark for the area, the CN or C, the Tc and the scenario."""

    def __init__(self, session: Session) -> None:
        super().__init__(objectName="answer")
        self._tint(_GREEN)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._session = session
        self.flow, self.working = text_label(), text_label()
        size = 1.3 * self.font().pointSizeF()
        self.flow.setStyleSheet(f"background: none; font-weight: bold; font-size: {size:.1f}pt")
        self.working.setStyleSheet("background: none")
        self.adopt = push_button("Adopt…", self.open_adoption)
        self.adopt.setToolTip("Choose the design storm, another method or a published flow")
        self.calibrate = push_button("Calibrate…", self.open_calibration)
        self.calibrate.setToolTip("Fit the routed flows to the recommended ones, or to a gage")
        self.form: Any = None
        self.facts, grid = [(text_label(), aside()) for _ in range(4)], QGridLayout()
        grid.setVerticalSpacing(0)
        for column, labels in enumerate(self.facts):
            labels[0].setWordWrap(False)
            embolden(labels[0])
            for row, label in enumerate(labels):
                label.setStyleSheet("background: none")
                grid.addWidget(label, row, column, Qt.AlignmentFlag.AlignTop)
        for button in (self.adopt, self.calibrate):
            button.setMinimumWidth(0)
        top = across((self.flow, 1), self.adopt, self.calibrate, spacing=3)
        self.setLayout(down(top, self.working, grid, margins=(8, 5, 5, 5), spacing=3))

    def blank(self) -> None:
        self.flow.setText(f"Design flow {PENDING}")
        self.working.setText("Working…")
        self._show_facts([(f"{title} {PENDING}", "") for title in _TITLES])
        for button in (self.adopt, self.calibrate):
            button.setEnabled(False)

    def show_case(self, details: Reply, case: Reply) -> None:
        session, design = self._session, case["design"]
        is_misplaced = any(alert["code"] == "place_mismatch" for alert in case["alerts"])
        is_lacking = bool(session.inputs.losses)
        self._tint(_GREY if not design else _AMBER if is_misplaced or is_lacking else _GREEN)
        if design is None:
            self.flow.setText("No design flow")
        else:
            self.flow.setText(
                f"{'Design flow' if design['is_design'] else 'Peak'} {design['text']}"
            )
        words = [design["working"]] if design else []
        if design and is_misplaced:
            words.append("Its location contradicts an input: see below.")
        if design and design["is_adopted"]:
            words.insert(0, "You adopted:")
        elif case["storm_advice"] and not case["failed"]:
            words.append(f"There is no design storm. {case['storm_advice']}")
        if design and is_lacking:
            words.insert(0, "Do not use this flow: an input is lost.")
        self.working.setText(" ".join(words) or "The reason is below.")
        facts = [(f"{fact['title']} {fact['text']}", fact["remark"]) for fact in case["facts"]]
        if len(details["scenarios"]) > 1:
            before = session.scenario != EXISTING and details["scenarios"][EXISTING]["design"]
            was = (
                f"existing {before['text'].rpartition(', ')[0] or before['text']}" if before else ""
            )
            facts.append((session.scenario[:1].upper() + session.scenario[1:], was or "scenario"))
        self._show_facts(facts)
        self.adopt.setEnabled(session.study.holder(details["id"]) is not None)
        self.calibrate.setEnabled(True)

    def open_adoption(self) -> None:
        if self.adopt.isEnabled():
            self.form = AdoptionForm(self, self._session)
            self.form.open()

    def open_calibration(self) -> None:
        self.form = CalibrationForm(self, self._session)
        self.form.open()

    def _tint(self, colour: str) -> None:
        sheet = f"#answer {{ background: rgba({colour},40); border-radius: 4px; }}"
        if sheet != self.styleSheet():
            self.setStyleSheet(sheet)

    def _show_facts(self, facts: list[tuple[str, str]]) -> None:
        for labels, texts in zip(self.facts, [*facts, ("", "")]):
            for label, text in zip(labels, texts):
                label.setText(text)

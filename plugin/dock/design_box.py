"""The selected outlet's design flow, and the form in which the engineer adopts another."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from ..errors import PluginError
from ..project import edits
from ..project.session import Reply, Session
from .values_table import parsed
from .widgets import FLUSH, PENDING, across, down, embolden, push_button, text_label

_METHOD, _FLOW, _REASON = "design_method", "design_peak_cfs", "design_reason"
_PERIOD = "design_return_period_yr"
_PUBLISHED = "published"


class DesignBox(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.flow, self.working, self.calibration = text_label(), text_label(), text_label()
        embolden(self.flow)
        self.adopt = push_button("Adopt…", self._open_form)
        self.adopt.setToolTip("Design for another method's flow, or for a published flow")
        self.form: AdoptionForm | None = None
        top = across((self.flow, 1), self.adopt)
        self.setLayout(down(top, self.working, self.calibration, margins=FLUSH, spacing=2))

    def blank(self) -> None:
        self.flow.setText(f"Design flow {PENDING}")
        self.working.setText("")
        self.calibration.hide()
        self.adopt.setEnabled(False)

    def show_case(self, case: Reply, editable: bool) -> None:
        design = case["design"]
        self.flow.setText(f"Design flow {design['text']}" if design else "No design flow")
        self.working.setText(design["working"] if design else case["storm_advice"])
        self.working.setVisible(bool(self.working.text()))
        self.calibration.setText(case["calibration"])
        self.calibration.setVisible(bool(case["calibration"]))
        self.adopt.setEnabled(editable)

    def _open_form(self) -> None:
        session, details = self._session, self._session.details
        if details and (outlet := session.study.outlet(details["id"])):
            self.form = form = AdoptionForm(self, details, outlet.values)
            form.accepted.connect(lambda: edits.override_all(session, outlet, form.values))
            form.open()


class AdoptionForm(QDialog):
    """Once it is accepted, `values` holds the outlet's new values. None removes one."""

    def __init__(self, parent: QWidget, details: Reply, own: dict[str, Any]) -> None:
        super().__init__(parent, windowTitle=f"Design flow at {details['id']}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.values: dict[str, Any] = {}
        rows = next(iter(details["scenarios"].values()))["values"]
        self._rows = {row["name"]: row for row in rows}
        self.method = QComboBox()
        choices = {"": "The manual's choice", **details["adoptable"]}
        choices[_PUBLISHED] = "A published flow, such as FEMA's"
        for key, title in choices.items():
            self.method.addItem(title, key)
        held = _PUBLISHED if _FLOW in own else own.get(_METHOD, "")
        self.method.setCurrentIndex(max(self.method.findData(held), 0))
        self.flow, self.period = (QLineEdit(self._shown(n, own)) for n in (_FLOW, _PERIOD))
        self.period.setPlaceholderText(self._rows[_PERIOD]["text"])
        self.reason = QLineEdit(str(own.get(_REASON, "")), placeholderText="It goes in the report")
        self.problem = text_label("", "error")
        self.problem.hide()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(
            kinds.Ok | kinds.Cancel, accepted=self._check, rejected=self.reject
        )
        fields = QFormLayout()
        fields.addRow("Design for", self.method)
        fields.addRow(f"Published flow, {details['flow_unit']}", self.flow)
        fields.addRow("Return period, years", self.period)
        fields.addRow("Reason, or source", self.reason)
        self.setLayout(down(fields, self.problem, self.buttons))
        self.method.currentIndexChanged.connect(self._enable)
        self._enable()

    def _shown(self, name: str, own: dict[str, Any]) -> str:
        return f"{float(own[name]) * self._rows[name]['factor']:.6g}" if name in own else ""

    def _enable(self) -> None:
        self.flow.setEnabled(self.method.currentData() == _PUBLISHED)
        self.reason.setEnabled(bool(self.method.currentData()))

    def _check(self) -> None:
        method = self.method.currentData()
        values = dict.fromkeys((_METHOD, _FLOW, _REASON))
        try:
            values[_PERIOD] = parsed(self.period.text().strip(), self._rows[_PERIOD])
            if method == _PUBLISHED:
                values[_FLOW] = parsed(self.flow.text().strip(), self._rows[_FLOW])
                if values[_FLOW] is None:
                    raise PluginError("Type the published flow.")
            elif method:
                values[_METHOD] = method
        except PluginError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        values[_REASON] = (method and self.reason.text().strip()) or None
        self.values = values
        self.accept()

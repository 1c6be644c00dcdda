"""The form that calibrates the routed flows, and shows the fit at the selected outlet."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ...catalogue import plain_name
from ...errors import PluginError
from ...project.session import Session
from ..parsing import parsed
from ..widgets import Table
from .form import Form

_ABOUT = (
    "Adjust the subbasins' curve numbers and Tc until the existing routed flows fit a target. "
    "Every scenario gets the same adjustment. To fit a published flow, adopt it first."
)
# Each limit's label, range and default.
_LIMITS = {
    "calibration_cn_limit": ("Largest change in CN", 0, 30, "10"),
    "calibration_tc_limit": ("Largest factor on Tc", 1, 5, "2"),
}
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class CalibrationForm(Form):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Calibrate the routed flows", _ABOUT)
        self._session, settings = session, session.study.settings
        self.target, self.outlets = QComboBox(), QListWidget()
        for key in ("none", "recommended", "gage"):
            self.target.addItem(plain_name("calibrate", key), key)
        self.target.setCurrentIndex(max(self.target.findData(settings.get("calibrate")), 0))
        held = {name.strip() for name in str(settings.get("calibrate_at") or "").split(",")}
        for name in session.summaries or (holder.id for holder in session.study.holders):
            QListWidgetItem(name, self.outlets).setCheckState(_TICKED if name in held else _CLEAR)
        self.outlets.setMaximumHeight(7 * self.fontMetrics().height())
        # A dark palette would hide an empty box.
        self.outlets.setStyleSheet("QListWidget::indicator:unchecked { border: 1px solid gray; }")
        self.fields.addRow("Fit to", self.target)
        self.fields.addRow("Fit at\n(all, if none is ticked)", self.outlets)
        self.limits = {}
        for name, (label, *_, default) in _LIMITS.items():
            typed = "" if settings.get(name) is None else str(settings[name])
            self.limits[name] = QLineEdit(typed, placeholderText=default)
            self.fields.addRow(label, self.limits[name])
        self.fit = Table(wraps=False)
        if session.details and session.details["fit"]:
            self._show_fit(session.details)
        self.target.currentIndexChanged.connect(self._enable)
        self._enable()

    def apply(self) -> None:
        changes: dict[str, Any] = dict.fromkeys(("calibrate", "calibrate_at", *_LIMITS), "")
        if self.target.currentData() != "none":
            items = map(self.outlets.item, range(self.outlets.count()))
            names = [item.text() for item in items if item.checkState() == _TICKED]
            if split := [name for name in names if "," in name]:
                raise PluginError(f"Rename {split[0]} without its comma, or tick no outlets.")
            changes.update(calibrate=self.target.currentData(), calibrate_at=",".join(names))
            for name, (label, low, high, _) in _LIMITS.items():
                rules = {"label": label, "low": low, "high": high, "above_low": False}
                text = self.limits[name].text().strip()
                value = parsed(text, {**rules, "kind": "number", "factor": 1})
                changes[name] = "" if value is None else f"{value:g}"
        self._session.change(changes)

    def _show_fit(self, details: dict[str, Any]) -> None:
        fit, rows, unit = self.fit, details["fit"], details["flow_unit"]
        fit.setColumnCount(5)
        fit.setRowCount(len(rows))
        fit.setHorizontalHeaderLabels(["Storm", f"Target, {unit}", "Before", "After", "Misfit"])
        fit.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                fit.put_number(row, column, text)
        fit.fit_height()
        self.fields.addRow("The fit at this outlet", fit)

    def _enable(self) -> None:
        for field in (self.outlets, *self.limits.values()):
            field.setEnabled(self.target.currentData() != "none")

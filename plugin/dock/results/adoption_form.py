"""The form in which the engineer names the design storm, and adopts a method or a flow."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QWidget

from ...errors import PluginError
from ...project.model import EXISTING
from ...project.session import Session
from ..parsing import parsed
from .form import Form

ADOPTION = _METHOD, _FLOW, _REASON = "design_method", "design_peak_cfs", "design_reason"
PERIOD = "design_return_period_yr"
_PUBLISHED, _MANUAL = "published", "manual"


class AdoptionForm(Form):
    """It is for the outlet and the scenario that are shown. The storm is for every scenario."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        details, case = session.details or {}, session.case or {}
        self._session, self._id, self._scenario = session, details["id"], session.scenario
        is_existing = self._scenario == EXISTING
        about = "Design for another method's flow, or for a published one."
        if session.scenarios[1:]:
            about += " A scenario follows this, unless it adopts its own." * is_existing
            if not is_existing:
                about += (
                    f" This is for {self._scenario} alone, but the storm is for every scenario."
                )
        super().__init__(parent, f"Design flow at {self._id}", about)
        holder = session.study.holder(self._id)
        own = holder.values_in(self._scenario) if holder else {}
        self._period_in = self._scenario if PERIOD in own else EXISTING
        self._rows = {row["name"]: row for row in case["values"]}
        self.method = QComboBox()
        choices = {"": "The manual's choice" if is_existing else "As in existing conditions"}
        if not is_existing:
            choices[_MANUAL] = "The manual's choice"
        choices.update({**case["adoptable"], _PUBLISHED: "A published flow, such as FEMA's"})
        held = _PUBLISHED if _FLOW in own else own.get(_METHOD, "")
        # The engine has the standard name of one that came from a file under another.
        held = held if held in choices else self._rows[_METHOD]["value"] or held
        choices.setdefault(held, self._rows[_METHOD]["choices"].get(held, held))
        for key, title in choices.items():
            self.method.addItem(title, key)
        self.method.setCurrentIndex(self.method.findData(held))
        self.flow = QLineEdit(self._shown(_FLOW, own))
        self.period = QLineEdit(self._shown(PERIOD, {**(holder.values if holder else {}), **own}))
        self.period.setPlaceholderText(self._rows[PERIOD]["text"] or "Such as 25")
        self.reason = QLineEdit(str(own.get(_REASON, "")), placeholderText="It goes in the report")
        self.fields.addRow("Design storm, years", self.period)
        self.fields.addRow("Design for", self.method)
        self.fields.addRow(f"Published flow, {details['flow_unit']}", self.flow)
        self.fields.addRow("Reason, or source", self.reason)
        self.method.currentIndexChanged.connect(self._enable)
        self._enable()

    def apply(self) -> None:
        method, reason = self.method.currentData(), self.reason.text().strip()
        period = parsed(self.period.text().strip(), self._rows[PERIOD])
        values: dict[str, Any] = dict.fromkeys(ADOPTION)
        if method == _PUBLISHED:
            values[_FLOW] = parsed(self.flow.text().strip(), self._rows[_FLOW])
            if values[_FLOW] is None:
                raise PluginError("Type the published flow.")
        elif method:
            values[_METHOD] = method
        is_adopted = method not in ("", _MANUAL)
        if is_adopted and not reason:
            raise PluginError("Type the reason, or the source. A reviewer will ask for it.")
        values[_REASON] = reason if is_adopted else None
        if (holder := self._session.study.holder(self._id)) is None:
            raise PluginError(f"The study no longer has the outlet {self._id}.")
        holder.set_values(self._period_in, {PERIOD: period})
        holder.set_values(self._scenario, values)
        self._session.edited(f"Choose the design flow of {self._id}")

    def _shown(self, name: str, own: dict[str, Any]) -> str:
        return f"{float(own[name]) * self._rows[name]['factor']:.6g}" if name in own else ""

    def _enable(self) -> None:
        self.flow.setEnabled(self.method.currentData() == _PUBLISHED)
        self.reason.setEnabled(self.method.currentData() not in ("", _MANUAL))

"""The bar above the pages, with the outlet and the scenario that they and the map show."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QComboBox, QSizePolicy, QToolButton, QWidget

from ..project.session import Session
from .widgets import across


class Chooser(QWidget):
    def __init__(self, session: Session, actions: dict[str, Any]) -> None:
        super().__init__()
        self._session = session
        self.outlets = QComboBox(toolTip="Outlet", accessibleName="Outlet")
        self.scenarios = QComboBox(toolTip="Scenario", accessibleName="Scenario")
        self.outlets.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.scenarios.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        bar = across((self.outlets, 1), self.scenarios, margins=(2, 2, 2, 0), spacing=2)
        for name in ("zoom", "rename", "remove"):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(actions[name])
            bar.addWidget(button)
        self.setLayout(bar)
        self.outlets.activated.connect(lambda: session.select(self.outlets.currentText()))
        self.scenarios.activated.connect(
            lambda: session.choose_scenario(self.scenarios.currentText())
        )
        session.results_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session, found = self._session, self._session.summaries
        self.outlets.clear()
        for name in dict.fromkeys([*(outlet.id for outlet in session.study.outlets), *found]):
            state = found.get(name, {})
            mark = QIcon()
            if state.get("warned"):
                kind = "Critical" if state["status"] == "failed" else "Warning"
                mark = QgsApplication.getThemeIcon(f"/mIcon{kind}.svg")
            self.outlets.addItem(mark, name)
        self.outlets.setCurrentIndex(self.outlets.findText(session.study.selected))
        self.scenarios.clear()
        self.scenarios.addItems(session.scenarios)
        self.scenarios.setCurrentText(session.scenario)
        self.scenarios.setVisible(len(session.scenarios) > 1)

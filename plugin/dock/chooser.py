"""The bar above the pages, with the outlet and the scenario that they and the map show."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QComboBox, QSizePolicy, QToolButton, QWidget

from ..project.runs import Reply
from ..project.session import Session
from .widgets import across, status_icon, tool_button


def outlet_names(session: Session) -> list[str]:
    """List the placed outlets, the road crossings and the drawn basins."""
    held = session.study.outlets if session.results else session.study.holders
    return list(dict.fromkeys([*(outlet.id for outlet in held), *session.summaries]))


def chosen_cases(session: Session) -> dict[str, Reply]:
    """Give each outlet's summary in the chosen scenario."""
    found = session.summaries.items()
    return {name: outlet["cases"].get(session.scenario, {}) for name, outlet in found}


def warned(session: Session) -> set[str]:
    return {name for name, case in chosen_cases(session).items() if case.get("warnings")}


class Chooser(QWidget):
    """`previous` and `next` step through the outlets that have warnings, in the `order` given."""

    def __init__(self, session: Session, actions: dict[str, Any]) -> None:
        super().__init__()
        self._session = session
        self._listed: list[tuple[str, Any]] = []
        self.order: Callable[[], list[str]] = partial(outlet_names, session)
        self.outlets = QComboBox(toolTip="Outlet", accessibleName="Outlet", maxVisibleItems=20)
        self.scenarios = QComboBox(toolTip="Scenario", accessibleName="Scenario")
        self.outlets.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.outlets.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.scenarios.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.scenarios.setMaximumWidth(10 * self.fontMetrics().height())
        self.previous, self.next = (
            tool_button(picture, f"{word} outlet that has warnings", partial(self._step, by))
            for picture, word, by in (
                ("mActionArrowUp", "Previous", -1),
                ("mActionArrowDown", "Next", 1),
            )
        )
        parts = (self.outlets, 1), self.previous, self.next, self.scenarios
        bar = across(*parts, margins=(2, 2, 2, 0), spacing=2)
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
        session, cases, box = self._session, chosen_cases(self._session), self.outlets
        listed = [(name, status_icon(cases.get(name, {}))) for name in outlet_names(session)]
        while box.count() > len(listed):
            box.removeItem(box.count() - 1)
        for index, (name, mark) in enumerate(listed):
            if index >= box.count():
                box.addItem(mark, name)
            elif self._listed[index][0] != name or self._listed[index][1] is not mark:
                box.setItemText(index, name)
                box.setItemIcon(index, mark)
        self._listed = listed
        box.setCurrentIndex(box.findText(session.study.selected))
        if list(map(self.scenarios.itemText, range(self.scenarios.count()))) != session.scenarios:
            self.scenarios.clear()
            self.scenarios.addItems(session.scenarios)
        self.scenarios.setCurrentText(session.scenario)
        self.scenarios.setVisible(len(session.scenarios) > 1)
        for button in (self.previous, self.next):
            button.setEnabled(bool(warned(session) - {session.study.selected}))
        self.setEnabled(bool(listed))

    def _step(self, by: int) -> None:
        names, selected = self.order()[::by], self._session.study.selected
        start, wanted = names.index(selected) + 1 if selected in names else 0, warned(self._session)
        self._session.select(next((n for n in names[start:] + names if n in wanted), selected))

"""The dock."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QStackedWidget, QTabWidget, QWidget

from ..catalogue import catalogue, panel_names
from ..project.session import Session
from ..runtime.interpreter import find_python
from .chooser import Chooser
from .inputs.settings_dialog import SettingsDialog
from .inputs.tab import InputsTab
from .install_page import InstallPage
from .outlets.tab import OutletsTab
from .page import Page
from .prompt_box import PromptBox
from .results.alerts import Offer
from .results.tab import ResultsTab
from .widgets import (
    FLUSH,
    across,
    clear_layout,
    down,
    push_button,
    scrolled,
    set_tint,
    text_label,
    tip,
)
from .worksheets.tab import Worksheets

_PATIENCE_MS = 500
_LONGEST_MESSAGE = 700


class Panel(QgsDockWidget):
    def __init__(self, parent: Any, session: Session, actions: dict[str, Any]) -> None:
        super().__init__("Peakshed", parent, objectName="PeakshedDock")
        self._session = session
        self.chooser = Chooser(session, actions)
        self.inputs, self.results = InputsTab(session, actions), ResultsTab(session, self.chooser)
        self.installer, self.tabs = InstallPage(), QTabWidget()
        self.outlets, self.message, self._bar = (
            OutletsTab(session, actions),
            text_label(),
            QProgressBar(),
        )
        self.fixes, self._actions = across(margins=(4, 0, 4, 0), spacing=3), actions
        self.chooser.order = self.outlets.order
        self.tabs.addTab(scrolled(self.inputs), "Inputs")
        self.tabs.addTab(self.outlets, "Outlets")
        self.tabs.addTab(self.results, "Results")
        self.worksheets = Worksheets(session)
        self.tabs.addTab(self.worksheets, "Worksheets")
        self.prompt = PromptBox()
        self.cancel = push_button("Cancel", session.jobs.cancel)
        self._running, self._study, self._pages = QWidget(), QWidget(), QStackedWidget()
        self._running.setLayout(across(self._bar, self.cancel, margins=(4, 0, 4, 4)))
        self._study.setLayout(
            down(
                self.chooser,
                (self.tabs, 1),
                self.prompt,
                self.fixes,
                self.message,
                self._running,
                margins=FLUSH,
                spacing=2,
            )
        )
        self._pages.addWidget(self._study)
        self._pages.addWidget(self.installer)
        self._pages.setMinimumWidth(28 * self.fontMetrics().height())
        self.setWidget(self._pages)
        # A bar that came and went with each click would only make the page jump.
        self._slow = QTimer(
            self, singleShot=True, interval=_PATIENCE_MS, timeout=self._running.show
        )
        session.said.connect(self.say)
        session.jobs.progressed.connect(self._progress)
        session.jobs.busy_changed.connect(self._show_busy)
        self.results.input_wanted.connect(self.show_input)
        self.results.sheet_wanted.connect(self.show_sheet)
        session.inputs_changed.connect(self._choose_page)
        # Queued, so that the install no longer counts as busy.
        self.installer.left.connect(self._leave_installer, Qt.ConnectionType.QueuedConnection)
        self.say("", False)
        self._show_busy(False)
        self._choose_page()

    def show_page(self, title: str) -> None:
        titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(title))

    def show_results(self) -> None:
        self.show_page("Results")

    def show_inputs(self) -> None:
        self.show_page("Inputs")

    def show_answer(self) -> None:
        """Turn to a page that shows the selected outlet, unless one is in front."""
        if not isinstance(self.tabs.currentWidget(), Page):
            self.show_results()

    def show_sheet(self, name: str) -> None:
        self.show_page("Worksheets")
        self.tabs.currentWidget().open(name)

    def show_input(self, name: str) -> None:
        """Turn to the field of a setting, or of a value that is for every outlet."""
        field = {**self.inputs.extras, **self.inputs.fields}.get(name)
        if field is not None:
            self.show_inputs()
            self.tabs.currentWidget().ensureWidgetVisible(field)
        else:
            self._actions["settings"].trigger()
            dialog = self.findChildren(SettingsDialog)[-1]
            field, pages = dialog.fields.get(name), dialog.findChild(QStackedWidget)
            for index in range(pages.count()):
                if field is not None and pages.widget(index).isAncestorOf(field):
                    dialog.topics.setCurrentRow(index)
        if field is not None:
            field.editor.setFocus()

    def show_installer(self) -> None:
        self._pages.setCurrentWidget(self.installer)
        self.setUserVisible(True)

    def say(self, text: str, failed: bool) -> None:
        if (problem := self._session.problem) not in text:  # a hint must not take its place
            text, failed = f"{problem}\n{text}".strip(), True
        is_long = len(text) > _LONGEST_MESSAGE
        self.message.setText(f"{text[:200]} … {text[-400:]}" if is_long else text)
        self.message.setToolTip(tip(*text.splitlines()) if is_long else "")
        self.message.setVisible(bool(text))
        set_tint(self.message, "error" if failed else "info")
        clear_layout(self.fixes)
        session = self._session
        if text and session.has_outlets and session.results is None and not session.updating:
            for offer in self._offers(text if failed else ""):
                self.fixes.addWidget(push_button(*offer))

    def _offers(self, error: str) -> list[Offer]:
        """List the ways out of a run that has failed: the input that it names, then an undo."""
        session = self._session
        offers: list[Offer] = []
        named = [
            (error.find(words), name)
            for name in panel_names()
            for words in (
                f"“{catalogue()[name].title}”",
                str(session.study.settings.get(name) or ""),
            )
            if words in error and (words.startswith("“") or Path(words).is_absolute())
        ]
        if named:
            name = min(named)[1]
            offers.append((f"Change “{catalogue()[name].title}”", partial(self.show_input, name)))
        if error and session.history.done:
            offers.append(("Undo the last change", session.undo))
        return [*offers, ("Try again", partial(session.edited, ""))]

    def _choose_page(self) -> None:
        needs_engine = self.installer.jobs.busy or not find_python()
        self._pages.setCurrentWidget(self.installer if needs_engine else self._study)

    def _leave_installer(self, installed: bool) -> None:
        self._pages.setCurrentWidget(self._study)
        if installed:
            self._session.replace(self._session.study)
            self.say("The engine is installed.", False)

    def _progress(self, percent: int, message: str) -> None:
        self._bar.setValue(percent)
        self._bar.setFormat(message)

    def _show_busy(self, busy: bool) -> None:
        if busy:
            self._progress(0, "Starting")
            self._slow.start()
        else:
            self._slow.stop()
            self._running.hide()

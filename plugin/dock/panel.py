"""The dock."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QStackedWidget, QTabWidget, QTextBrowser, QWidget

from ..project.session import EXISTING, Session
from ..runtime.interpreter import find_python
from .chooser import Chooser
from .inputs_tab import InputsTab
from .install_page import InstallPage
from .results_tab import ResultsTab
from .widgets import FLUSH, across, down, push_button, scrolled, set_tint, text_label, tip

_PATIENCE_MS = 500
_LONGEST_MESSAGE = 700


class Panel(QgsDockWidget):
    def __init__(self, parent: Any, session: Session, actions: dict[str, Any]) -> None:
        super().__init__("Peakshed", parent, objectName="PeakshedDock")
        self._session = session
        self.chooser = Chooser(session, actions)
        self.inputs, self.results = InputsTab(session, actions), ResultsTab(session, self.chooser)
        self.installer, self.tabs = InstallPage(), QTabWidget()
        self._notes, self.message, self._bar = QTextBrowser(), text_label(), QProgressBar()
        self._notes.setPlaceholderText("What is assumed about the inputs, and each method's notes.")
        self.tabs.addTab(scrolled(self.inputs), "Inputs")
        self.tabs.addTab(scrolled(self.results), "Results")
        self.tabs.addTab(self._notes, "Notes")
        self.cancel = push_button("Cancel", session.jobs.cancel)
        self._running, self._study, self._pages = QWidget(), QWidget(), QStackedWidget()
        self._running.setLayout(across(self._bar, self.cancel, margins=(4, 0, 4, 4)))
        self._study.setLayout(
            down(
                self.chooser, (self.tabs, 1), self.message, self._running, margins=FLUSH, spacing=2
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
        session.results_changed.connect(self._show_notes)
        session.inputs_changed.connect(self._choose_page)
        # Queued, so that the install no longer counts as busy.
        self.installer.left.connect(self._leave_installer, Qt.ConnectionType.QueuedConnection)
        self.say("", False)
        self._show_busy(False)
        self._show_notes()
        self._choose_page()

    def show_page(self, title: str) -> None:
        titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(title))

    def show_results(self) -> None:
        self.show_page("Results")

    def show_inputs(self) -> None:
        self.show_page("Inputs")

    def show_installer(self) -> None:
        self._pages.setCurrentWidget(self.installer)
        self.setUserVisible(True)

    def say(self, text: str, failed: bool) -> None:
        is_long = len(text) > _LONGEST_MESSAGE
        self.message.setText(f"{text[:200]} … {text[-400:]}" if is_long else text)
        self.message.setToolTip(tip(*text.splitlines()) if is_long else "")
        self.message.setVisible(bool(text))
        set_tint(self.message, "error" if failed else "info")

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

    def _show_notes(self) -> None:
        results, details = self._session.results, self._session.details
        notices = results["notices"] if results else []
        sections = {"About the inputs": notices}
        if details:
            cases, scenario = (
                details["scenarios"],
                self._session.scenario if self._session.case else EXISTING,
            )
            case = details["id"] + f", {scenario}" * (len(cases) > 1)
            for method in cases[scenario]["methods"]:
                sections[f"{case}: {method['title']}"] = _notes_of(method)
        html = (
            f"<h4>{escape(title)}</h4>{tip(*texts)}" for title, texts in sections.items() if texts
        )
        self._notes.setHtml("".join(html))
        self.tabs.setTabText(2, f"Notes ({len(notices)})" if notices else "Notes")


def _notes_of(method: dict[str, Any]) -> list[str]:
    """A method's source and its notes, each after its storms unless it holds in all."""
    storms: dict[str, list[str]] = {method["source"]: []}
    for peak in method["peaks"]:
        for note in peak["notes"]:
            storms.setdefault(note, []).append(f"{peak['period']:g}")
    some = range(1, len(method["peaks"]))
    return [f"{', '.join(at)}-yr: " * (len(at) in some) + note for note, at in storms.items()]

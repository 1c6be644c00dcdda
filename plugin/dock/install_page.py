"""The first start: one button that installs the engine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QPlainTextEdit, QProgressBar, QVBoxLayout, QWidget

from ..errors import CancelledError, PluginError
from ..paths import icon, private_folder
from ..runtime.installer import Installer
from ..runtime.interpreter import SETTING, find_python, installed
from ..runtime.jobs import Job, Jobs
from .inputs.settings_dialog import python_picker
from .widgets import heading, push_button, set_tint, text_label

_BUNDLE = "peakshed/bundle"


class InstallPage(QWidget):
    left = pyqtSignal(bool)
    _logged = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.jobs = Jobs(self)
        self.install = push_button("Install", self._start, icon())
        self.install.setMinimumHeight(36)
        self.cancel = push_button("Cancel", self.jobs.cancel)
        self._back = push_button("Back", lambda: self.left.emit(False))
        self.python = python_picker()
        self.python.lineEdit().setPlaceholderText("Leave it empty, and one is found")
        self.bundle = QgsFileWidget()
        self.bundle.setFilter("Bundles of packages (*.zip)")
        self.bundle.lineEdit().setPlaceholderText("Leave it empty to download the packages")
        if Path(earlier := QgsSettings().value(_BUNDLE, "")).is_file():
            self.bundle.setFilePath(earlier)
        self.why = text_label(tint="warning")
        self.message, self._bar, self.log = text_label(), QProgressBar(), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setPlaceholderText("The install's log will be here.")
        page, running = QVBoxLayout(self), QHBoxLayout()
        running.addWidget(self._bar)
        running.addWidget(self.cancel)
        page.addWidget(heading("Install Peakshed's engine"))
        page.addWidget(self.why)
        page.addWidget(
            text_label(
                "The engine needs some Python packages, which take a few minutes to download and "
                "about 1 GB of disk. They go into a folder of their own, and QGIS's Python is not "
                "changed. After that, Peakshed works offline."
            )
        )
        page.addWidget(self.install)
        page.addWidget(text_label("Python 3.11 or later to build on (optional)"))
        page.addWidget(self.python)
        page.addWidget(text_label("Bundle of packages, if there is no internet (optional)"))
        page.addWidget(self.bundle)
        page.addLayout(running)
        for widget in (self.message, self.log, self._back):
            page.addWidget(widget)
        self.install.setToolTip(f"Into {private_folder()}")
        self._logged.connect(self.log.appendPlainText)
        self.jobs.progressed.connect(self._progress)
        self.jobs.busy_changed.connect(self._show_busy)
        self.message.hide()
        self._show_busy(False)

    def showEvent(self, event: Any) -> None:
        self._show_busy(self.jobs.busy)

    def _start(self) -> None:
        self.log.clear()
        self._progress(0, "Starting")
        installer = Installer(self.python.filePath(), self._logged.emit, self.bundle.filePath())
        self.jobs.submit(Job("install", installer, self._done, self._failed))

    def _show_busy(self, busy: bool) -> None:
        for widget in (self._bar, self.cancel):
            widget.setVisible(busy)
        for widget in (self.install, self.python, self.bundle):
            widget.setEnabled(not busy)
        self.why.setText("" if find_python() else installed()[1])
        self.why.setVisible(bool(self.why.text()))
        self._back.setVisible(not busy and bool(find_python()))

    def _progress(self, percent: int, message: str) -> None:
        self._bar.setValue(percent)
        self._say(f"{message}…", "info")

    def _say(self, text: str, tint: str) -> None:
        self.message.setText(text)
        set_tint(self.message, tint)
        self.message.show()

    def _done(self, _: None) -> None:
        QgsSettings().remove(SETTING)
        QgsSettings().setValue(_BUNDLE, self.bundle.filePath())
        self.message.hide()
        self.left.emit(True)

    def _failed(self, error: PluginError) -> None:
        if isinstance(error, CancelledError):
            self._say("Cancelled. Nothing was installed.", "info")
        else:
            self._say(str(error), "error")

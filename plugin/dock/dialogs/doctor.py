"""`peakshed doctor` in a window, with what QGIS itself adds to a bug report."""

from __future__ import annotations

import platform
from typing import Any

from qgis.core import Qgis, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QT_VERSION_STR, pyqtSignal
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QApplication, QDialog, QPlainTextEdit

from ...errors import PluginError
from ...paths import ENGINE_FOLDER
from ...runtime import processes
from ...runtime.interpreter import engine_python
from ...runtime.jobs import Job, Jobs
from ...runtime.network import download_variables
from ..widgets import across, down, push_button, set_tint, text_label

_FAILED = (
    "Something does not work. If no line above gives a fix, install the engine again, under "
    "Settings > Engine."
)


class DoctorDialog(QDialog):
    _printed = pyqtSignal(str)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent, windowTitle="Check this computer")
        self.resize(900, 520)
        self.text, self.verdict = QPlainTextEdit(readOnly=True), text_label("Checking…", "info")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.copy = push_button("Copy for a bug report", self._copy)
        self.services = push_button("Try the data services", lambda: self._check("--fetch"))
        self.services.setToolTip("Sends a small request to each service that Get data uses.")
        buttons = across(
            (self.verdict, 1), self.services, self.copy, push_button("Close", self.reject)
        )
        self.setLayout(down(self.text, buttons))
        self._printed.connect(self.text.appendPlainText)
        proxy = QgsNetworkAccessManager.instance().fallbackProxy().hostName() or "none"
        self._printed.emit(
            f"QGIS {Qgis.version()}, Qt {QT_VERSION_STR}, Python {platform.python_version()}"
        )
        self._printed.emit(f"QGIS's proxy: {proxy}")
        self.jobs = Jobs(self)
        self.finished.connect(self.jobs.close)
        self._check()

    def _check(self, *flags: str) -> None:
        self.services.setEnabled(False)
        self.verdict.setText("Checking…")
        variables = download_variables() if flags else {}
        if flags:  # the first two lines are QGIS's own
            self.text.setPlainText("\n".join(self.text.toPlainText().splitlines()[:2]))
        try:
            command = [engine_python(), str(ENGINE_FOLDER), "doctor", *flags]
        except PluginError as error:
            self._failed(error)
            return

        def work(job: Job) -> bool:
            return processes.run(command, self._printed.emit, job.is_cancelled, variables)

        self.jobs.submit(Job("doctor", work, self._conclude, self._failed))

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text.toPlainText())

    def _failed(self, error: PluginError) -> None:
        self._printed.emit(str(error))
        self._conclude(False)

    def _conclude(self, works: bool) -> None:
        self.services.setEnabled(True)
        self.verdict.setText("Peakshed works on this computer." if works else _FAILED)
        set_tint(self.verdict, "info" if works else "error")

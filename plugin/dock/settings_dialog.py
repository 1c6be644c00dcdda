"""Every setting of the study, by topic, and the engine's own."""

from __future__ import annotations

import os
from typing import Any, Callable

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QListWidget,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ..catalogue import form_settings, in_panel, pairs
from ..errors import PluginError
from ..project.files import default_folder
from ..project.session import Session
from ..runtime import interpreter
from .fields import Field, field_for
from .inputs_tab import new_form
from .widgets import push_button, scrolled, text_label


class SettingsDialog(QDialog):
    def __init__(
        self, parent: Any, session: Session, install: Callable[[], None], doctor: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Peakshed settings")
        self.resize(980, 520)
        self._session, self._install, self._doctor = session, install, doctor
        self.fields: dict[str, Field] = {}
        self.topics, self._pages = QListWidget(), QStackedWidget()
        self.topics.currentRowChanged.connect(self._pages.setCurrentIndex)
        self._add_study_pages()
        self._add_engine_page()
        self.topics.setCurrentRow(0)
        self.topics.setFixedWidth(self.topics.sizeHintForColumn(0) + 30)
        self._problem = text_label(tint="error")
        self._problem.hide()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        body, page = QHBoxLayout(), QVBoxLayout(self)
        body.addWidget(self.topics)
        body.addWidget(self._pages)
        page.addLayout(body)
        page.addWidget(self._problem)
        page.addWidget(buttons)

    def accept(self) -> None:
        session = self._session
        changed = {name: self.fields[name].value() for name in self._edited}
        try:
            values = pairs(changed.pop("set")) if "set" in changed else None
        except PluginError as error:
            self._problem.setText(str(error))
            self._problem.show()
            return
        python, out = self.python.filePath(), self._out.filePath()
        is_new = python != QgsSettings().value(interpreter.SETTING, "")
        QgsSettings().setValue(interpreter.SETTING, python)
        if out != session.study.out:
            session.study.out, session.report = out, None
            session.save()
        session.change(changed, values)
        if is_new:
            session.replace(session.study)
        super().accept()

    def _add_page(self, title: str) -> Any:
        page = QWidget()
        self.topics.addItem(title)
        self._pages.addWidget(scrolled(page))
        return new_form(page)

    def _add_study_pages(self) -> None:
        study, forms = self._session.study, {}
        self._edited: set[str] = set()
        for setting in filter(in_panel, form_settings("run")):
            if setting.topic not in forms:
                forms[setting.topic] = self._add_page(setting.topic)
            label, field = field_for(setting)
            pairs_text = "; ".join(f"{name}={value}" for name, value in study.values.items())
            field.show_value(
                pairs_text if setting.name == "set" else study.settings.get(setting.name)
            )
            field.edited.connect(lambda name=setting.name: self._edited.add(name))
            self.fields[setting.name] = field
            forms[setting.topic].addRow(label, field)
        self._out = QgsFileWidget()
        self._out.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._out.setFilePath(study.out)
        self._out.lineEdit().setPlaceholderText(str(default_folder() or "beside the QGIS project"))
        next(iter(forms.values())).addRow("Folder for the results", self._out)

    def _add_engine_page(self) -> None:
        form = self._add_page("Engine")
        used = interpreter.find_python() or "none yet"
        why = f", named by {interpreter.VARIABLE}" if os.environ.get(interpreter.VARIABLE) else ""
        form.addRow(text_label(f"The engine runs apart from QGIS. Its Python is {used}{why}."))
        self.python = python_picker()
        self.python.setFilePath(QgsSettings().value(interpreter.SETTING, ""))
        self.python.lineEdit().setPlaceholderText("One that already has Peakshed's packages")
        form.addRow("Use this Python instead", self.python)
        self.check = push_button("Check this computer…", self._doctor)
        for button in (self.check, push_button("Install the engine again…", self._reinstall)):
            button.setAutoDefault(False)
            form.addRow("", button)

    def _reinstall(self) -> None:
        self.reject()
        self._install()


def python_picker() -> Any:
    picker = QgsFileWidget()
    # A virtual environment's python is a link, and what it points to has no packages.
    picker.setOptions(QFileDialog.Option.DontResolveSymlinks)
    return picker

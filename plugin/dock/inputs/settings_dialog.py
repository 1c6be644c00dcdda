"""Every setting of the study, by topic, and the engine's own."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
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

from ...catalogue import file_filter, form_settings, in_panel, plain_name
from ...errors import PluginError
from ...project.files import default_folder
from ...project.inputs import layer_of
from ...project.runs import Reply
from ...project.session import Session
from ...project.templates import TEMPLATES, template_name, write_template
from ...runtime import interpreter
from ..widgets import push_button, scrolled, set_tint, text_label, tool_button
from .common_values import CommonValues
from .fields import EditorField, Field, LayerField, field_for, new_form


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
        self.note = text_label()
        self.note.hide()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        body, page = QHBoxLayout(), QVBoxLayout(self)
        body.addWidget(self.topics)
        body.addWidget(self._pages)
        page.addLayout(body)
        page.addWidget(self.note)
        page.addWidget(buttons)
        self._offer_fields()
        self._ask_for_choices()

    def done(self, result: int) -> None:
        self._session.jobs.drop("choices")
        super().done(result)

    def accept(self) -> None:
        session = self._session
        changed = {name: self.fields[name].value() for name in self._edited}
        values = changed.pop("set", None)
        python, out = self.python.filePath(), self._out.filePath()
        is_new = python != QgsSettings().value(interpreter.SETTING, "")
        QgsSettings().setValue(interpreter.SETTING, python)
        if out != session.study.out:
            session.study.out, session.report = out, None
            session.history.record("Change the folder for the results", session.study)
            session.save()
            session.results_changed.emit()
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
            name, form, (label, field) = setting.name, forms[setting.topic], field_for(setting)
            if name == "set":
                field = CommonValues(self._columns())
            field.show_value(study.values if name == "set" else study.settings.get(name))
            field.edited.connect(partial(self._field_edited, name))
            self.fields[name] = field
            form.addRow(label, field)
            if isinstance(field, CommonValues):
                form.addRow("", field.list)
            if name in TEMPLATES:
                write = partial(self.write_template, name)
                field.layout().addWidget(tool_button("mActionFileNew", "Write a template…", write))
        self._out = QgsFileWidget()
        self._out.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._out.setFilePath(study.out)
        self._out.lineEdit().setPlaceholderText(str(default_folder() or "beside the QGIS project"))
        next(iter(forms.values())).addRow("Folder for the results", self._out)

    def _columns(self) -> dict[str, Reply]:
        profile = self._session.profile or {"settable": [], "inputs": []}
        return {item["name"]: item for item in (*profile["settable"], *profile["inputs"])}

    def _field_edited(self, name: str) -> None:
        self._edited.add(name)
        if isinstance(self.fields[name], LayerField):
            self._offer_fields()
        elif name in ("profile", "state"):
            self._ask_for_choices()

    def _offer(self, name: str, titles: dict[str, str]) -> None:
        if isinstance(field := self.fields.get(name), EditorField):
            field.offer({key: title or plain_name(name, key) for key, title in titles.items()})

    def _offer_fields(self) -> None:
        """List each layer's fields, and the outlets, so that no name need be typed."""
        for name in (name for name in self.fields if name.endswith("_field")):
            layer = layer_of(self.fields[re.sub("(_id|_name)?_field$", "", name)].value())
            names = layer.fields().names() if isinstance(layer, QgsVectorLayer) else []
            self._offer(name, {one: one for one in names})
        ids = (outlet.id for outlet in self._session.study.holders)
        self._offer("calibrate_at", {name: name for name in ids if "," not in name})

    def _ask_for_choices(self) -> None:
        def done(answer: Reply) -> None:
            for name, titles in answer["choices"].items():
                self._offer(name, titles)

        given = {name: self.fields[name].value() for name in ("profile", "state")}
        given["state"] = given["state"] or self._session.state
        if interpreter.find_python():
            settings = {name: value for name, value in given.items() if value}
            self._session.submit(
                "choices", lambda call: call("choices", file=None), done, lambda _: None, settings
            )

    def write_template(self, name: str) -> None:
        usual = Path(QgsProject.instance().homePath() or Path.home(), template_name(name))
        kinds = file_filter([usual.suffix[1:]])
        path, _ = QFileDialog.getSaveFileName(self, "Write a template", str(usual), kinds)
        if not path:
            return
        try:
            write_template(name, Path(path), self._session.study.selected)
        except PluginError as error:
            self._say(str(error), "error")
            return
        self.fields[name].show_value(path)
        self._field_edited(name)
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
        self._say(f"Fill in {path} and save it, then press OK. {TEMPLATES[name].advice}", "info")

    def _say(self, text: str, tint: str) -> None:
        self.note.setText(text)
        set_tint(self.note, tint)
        self.note.show()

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

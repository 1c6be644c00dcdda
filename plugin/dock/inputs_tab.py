"""The inputs that most studies need, and those that the chosen manual adds."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QFormLayout, QGroupBox, QVBoxLayout, QWidget

from ..catalogue import catalogue
from ..project.downloads import downloaded
from ..project.session import Session
from .fields import ChoiceField, Field, TextField, field_for
from .widgets import across, aside, push_button, text_label, tip

_GROUPS = {
    "Maps": {
        "dem": "DEM",
        "z_units": "Elevation unit",
        "land_cover": "Land cover",
        "soils": "Soils",
    },
    "Design": {
        "profile": "Manual",
        "rainfall": "Rainfall",
        "return_periods": "Return periods",
        "units": "Results in",
    },
}
_DOWNLOADED = "Downloaded"
_USUAL = ("county", "region", "road_class", "facility")


class InputsTab(QWidget):
    def __init__(self, session: Session, actions: dict[str, Any]) -> None:
        super().__init__()
        self._session = session
        self.fields: dict[str, Field] = {}
        self.extras: dict[str, Field] = {}
        page = QVBoxLayout(self)
        self._advice, self._manual, self._others = text_label(tint="info"), aside(), text_label()
        page.addWidget(self._advice)
        for title, labels in _GROUPS.items():
            box = QGroupBox(title)
            form = new_form(box)
            for name, label in labels.items():
                _, field = field_for(catalogue()[name])
                field.edited.connect(partial(self._setting_edited, name))
                self.fields[name] = field
                form.addRow(label, field)
                if name == "profile":
                    form.addRow(self._manual)
            page.addWidget(box)
        self.fields["rainfall"].editor.setPlaceholderText("An Atlas 14 export, or a depth table")
        self.fields["z_units"].editor.setItemText(0, "the DEM's own unit (see Notes)")
        rare = QgsCollapsibleGroupBoxBasic("More that this manual can use")
        self._extra_boxes = QGroupBox("What this manual asks for"), rare
        for box in self._extra_boxes:
            new_form(box)
            page.addWidget(box)
        rare.setCollapsed(True)
        page.addWidget(self._others)
        for names in (("prepare", "settings"), ("sample", "open"), ("import", "export")):
            pair = (actions[name] for name in names)
            page.addLayout(across(*(push_button(a.text(), a.trigger, a.icon()) for a in pair)))
        page.addStretch(1)
        session.inputs_changed.connect(self.show_study)
        session.results_changed.connect(self._advise)
        session.profile_changed.connect(self._show_profile)
        self._show_profile()

    def show_study(self) -> None:
        study = self._session.study
        held = downloaded(study.settings)
        for name, field in self.fields.items():
            value = study.settings.get(name)
            field.show_value(_DOWNLOADED if value and value == held.get(name) else value)
        for name, field in self.extras.items():
            field.show_value(study.values.get(name))
        given = [name for name, value in study.settings.items() if value not in (None, "")]
        others = [
            n for n in [*given, *study.values] if n not in {*self.fields, *self.extras, *held}
        ]
        self._others.setText(f"Also set, under Settings: {', '.join(others).replace('_', ' ')}.")
        self._others.setVisible(bool(others))
        self._advise()

    def _advise(self) -> None:
        study = self._session.study
        if not study.settings.get("dem"):
            text = "Press Get data and click your site, choose a DEM, or open the sample project."
        elif not study.prepared:
            text = "Next, prepare the terrain, to see the streams."
        else:
            text = "Next, click a stream with the outlet tool."
        self._advice.setText(text)
        self._advice.setVisible(not (self._session.has_outlets and study.settings.get("dem")))

    def _show_profile(self) -> None:
        profile = self._session.profile or {"inputs": [], "return_periods": [], "title": ""}
        usual_box, rare_box = self._extra_boxes
        self.extras = {}
        for box in self._extra_boxes:
            while box.layout().rowCount():
                box.layout().removeRow(0)
        for item in (item for item in profile["inputs"] if not item["measured"]):
            choices = ["yes", "no"] if item["kind"] == "flag" else item["choices"]
            field = ChoiceField(choices, "") if choices else TextField()
            used = f"Used by {', '.join(item['used_by'])}." if item["used_by"] else ""
            field.setToolTip(tip(used, "For every outlet. One outlet can differ, under Results."))
            field.edited.connect(partial(self._value_edited, item["name"]))
            self.extras[item["name"]] = field
            label = ", ".join(filter(None, (item["label"], item["unit"])))
            box = usual_box if item["required"] or item["name"] in _USUAL else rare_box
            box.layout().addRow(label, field)
        for box in self._extra_boxes:
            box.setVisible(bool(box.layout().rowCount()))
        if rare_box.isCollapsed():  # it hides only what it held when it was folded
            rare_box.setCollapsed(False)
            rare_box.setCollapsed(True)
        self._manual.setText(profile["title"])
        self._manual.setToolTip(tip(profile["title"]))
        self._manual.setVisible(bool(profile["title"]))
        usual = ", ".join(f"{period:g}" for period in profile["return_periods"])
        self.fields["return_periods"].editor.setPlaceholderText(usual or "such as 10, 50, 100")
        self.show_study()

    def _setting_edited(self, name: str) -> None:
        if (value := self.fields[name].value()) != _DOWNLOADED:
            self._session.change({name: value})

    def _value_edited(self, name: str) -> None:
        if name in self.extras:
            values = {**self._session.study.values, name: self.extras[name].value()}
            self._session.change({}, {key: value for key, value in values.items() if value != ""})


def new_form(parent: Any) -> Any:
    form = QFormLayout(parent)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    return form

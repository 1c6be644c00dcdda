"""The inputs that most studies need, and those that the chosen manual adds."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ...catalogue import catalogue
from ...project.downloads import downloaded
from ...project.session import Session
from ..widgets import FLUSH, Fold, across, down, push_button, text_label, tip
from .fields import Field, field_for, new_form, value_field

_LABELS = {
    "dem": "DEM",
    "z_units": "Elevation unit",
    "land_cover": "Land cover",
    "soils": "Soils",
    "rainfall": "Rainfall",
    "return_periods": "Return periods",
    "units": "Results in",
    "profile": "Manual",
}
_BUTTONS = (("prepare", "settings", "sample"), ("open", "import", "export"))
_DOWNLOADED = "Downloaded"
_USUAL = ("county", "region", "road_class", "facility")


class InputsTab(QWidget):
    def __init__(self, session: Session, actions: dict[str, Any]) -> None:
        super().__init__()
        self._session = session
        self.fields: dict[str, Field] = {}
        self.extras: dict[str, Field] = {}
        self._advice, self._others = text_label(tint="info"), text_label()
        usual, self._rare_form = QWidget(), new_form(None)
        self._rare = Fold("More that this manual can use", self._rare_form, is_open=False)
        self._form = new_form(usual)
        self._form.setContentsMargins(*FLUSH)
        self._form.setVerticalSpacing(3)
        for name, label in _LABELS.items():
            _, field = field_for(catalogue()[name])
            field.edited.connect(partial(self._setting_edited, name))
            self.fields[name] = field
            self._form.addRow(label, field)
        self.fields["z_units"].editor.setItemText(0, "The DEM's own")
        page = down(self._advice, usual, self._rare, self._others, margins=(6,) * 4, spacing=4)
        self.setLayout(page)
        for names in _BUTTONS:
            row = (actions[name] for name in names)
            page.addLayout(across(*(push_button(a.text(), a.trigger, a.icon()) for a in row)))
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
        given = (name for name, value in study.settings.items() if value not in (None, ""))
        hidden = (catalogue().get(name) for name in given if name not in {*self.fields, *held})
        others = [setting.title for setting in hidden if setting and not setting.layer_of]
        others += [catalogue()["set"].title] * bool(study.values.keys() - self.extras.keys())
        self._others.setText(f"Also under Settings: {'; '.join(others)}.")
        self._others.setVisible(bool(others))
        self._advise()

    def _advise(self) -> None:
        study, hint = self._session.study, "An Atlas 14 export, or a depth table"
        hint = "Typed under Worksheets" if study.tables.get("rainfall") else hint
        self.fields["rainfall"].editor.setPlaceholderText(hint)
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
        rare, self.extras = self._rare_form, {}
        for form, kept in ((self._form, len(self.fields)), (rare, 0)):
            while form.rowCount() > kept:
                form.removeRow(kept)
        for item in (item for item in profile["inputs"] if not item["measured"]):
            field = self.extras[item["name"]] = value_field(item)
            used = f"Used by {', '.join(item['used_by'])}." if item["used_by"] else ""
            field.setToolTip(tip(used, "For every outlet. One outlet can differ, under Results."))
            field.edited.connect(partial(self._value_edited, item["name"]))
            label = ", ".join(filter(None, (item["label"], item["unit"])))
            is_usual = item["required"] or item["name"] in _USUAL
            (self._form if is_usual else rare).addRow(label, field)
        self._rare.setVisible(bool(rare.rowCount()))
        self.fields["profile"].setToolTip(tip(profile["title"]))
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

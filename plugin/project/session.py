"""The open study as the user edits it. Each change is stored, can be undone, and starts a run."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal

from ..catalogue import catalogue
from .downloads import orphans
from .history import History, Step
from .manuals import switch_manual
from .model import Study
from .runs import Runs


class Session(Runs):
    """The study with its `history`. `inputs_changed` says that its settings are new."""

    inputs_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.history = History(self.study)
        self.amended.connect(lambda: self.edited(""))
        self.unsaved.connect(self.save)

    def replace(self, study: Study, label: str = "") -> None:
        """Take up another study. With a `label`, that can be undone."""
        if label or study is self.study:
            self.history.record(label, study)
        else:
            self.history = History(study)
        self._start_afresh(study)
        self.inputs_changed.emit()
        self.profile_changed.emit()
        self.refresh()
        if study.settings:
            self.describe_profile()

    def change(
        self, settings: dict[str, Any], values: dict[str, Any] | None = None, guessed: bool = False
    ) -> None:
        """Change some settings, and perhaps all of the values that are for every outlet."""
        new = {k: v for k, v in settings.items() if self.study.settings.get(k, "") != v}
        if not new and values in (None, self.study.values):
            return
        state, held, switched = self.state, dict(self.study.values), ""
        if "profile" in new:
            switched = switch_manual(self.study, new["profile"], self.current_profile)
        label = _label_of(list(new))
        new.update(orphans(self.study.settings, new))
        self.study.settings.update(new)
        if values is not None:  # only what differs, since the manual's own may just have changed
            kept = {k: v for k, v in self.study.values.items() if k in values or k not in held}
            self.study.values = {**kept, **{k: v for k, v in values.items() if held.get(k) != v}}
        for name in new:
            self.touch(name)
            if self.study.settings.pop(f"{name}_layer", None):  # it was of the earlier file
                self.touch(f"{name}_layer")
        self.inputs_changed.emit()
        self.edited("" if guessed else label)
        if "profile" in new or self.profile is None or self.state != state:
            self.describe_profile()
        if switched:
            self.said.emit(switched, False)

    def edited(self, label: str, placed: str = "") -> None:
        """Call it after any change to the study, which can then be undone.

        `label` says what was done, such as "Move Outlet 1". `placed` is a new or moved outlet.
        """
        self.history.record(label, self.study)
        self.save()
        self._run_again(placed)

    def undo(self) -> None:
        if self.history.done:
            self._restore(self.history.undo(), "Undone")

    def redo(self) -> None:
        if self.history.undone:
            self._restore(self.history.redo(), "Redone")

    def _restore(self, step: Step, verb: str) -> None:
        before, study, state = self.study, step.study, self.state
        study.prepared, study.layer_names = before.prepared, before.layer_names
        if study.holder(step.selected):
            study.selected = step.selected
        self.study = study
        changed = study.inputs_unlike(before)
        for name in changed & catalogue().keys():
            self.touch(name)
        self.inputs_changed.emit()
        self.edited("")
        if "profile" in changed or self.state != state:
            self.describe_profile()
        self.said.emit(f"{verb}: {step.label}.", False)

    def when_current(self, act: Callable[[], None]) -> None:
        """Do something now, or after the run that may give a crossing's data another name."""

        def check() -> None:
            if not self.updating:
                self.results_changed.disconnect(check)
                if self.study is study:
                    act()

        study = self.study
        if self.updating and any(made.has_own_data for made in study.made):
            self.results_changed.connect(check)
        else:
            act()

    def save(self) -> None:
        if self.study != Study() or self.history.undone:
            self.study.save(QgsProject.instance())


def _label_of(names: list[str]) -> str:
    """Name a change to these settings, or with none to the values for every outlet."""
    if len(names) != 1:
        return "Change the settings" if names else "Change the values for every outlet"
    return f"Change “{catalogue()[names[0]].label.partition(', such as')[0]}”"

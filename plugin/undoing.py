"""Undo and redo in the QGIS window: the actions' state, their keys, and the offer after a drag."""

from __future__ import annotations

from contextlib import suppress
from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication

from .dock.widgets import push_button, tip
from .project.history import Step
from .project.runs import Reply
from .project.session import Session

_GREATLY = 1.5
_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
_CONTROL = Qt.KeyboardModifier.ControlModifier
_KEYS = {"undo": "Ctrl+Z", "redo": "Ctrl+Shift+Z"}


class Undoing(QObject):
    """The keys are not shortcuts, since QGIS has the same ones and Qt would then obey neither."""

    def __init__(self, iface: Any, session: Session, panel: Any, actions: dict[str, Any]) -> None:
        super().__init__(session)
        self._iface, self._session, self._panel, self._actions = iface, session, panel, actions
        self._known: dict[str, Reply] = {}
        self._by_place: dict[tuple[float, float], Reply | None] = {}
        self._step: Step | None = None
        self._dragged: Reply | None = None
        self.offer: Any = None
        self._watched = (iface.mainWindow(), iface.mapCanvas(), panel)
        for widget in self._watched:
            widget.installEventFilter(self)
        session.results_changed.connect(self._refresh)
        self._refresh()

    def close(self) -> None:
        self._withdraw()
        for widget in self._watched:
            widget.removeEventFilter(self)

    def watch_drag(self, name: str) -> None:
        """Compare the basin of an outlet that has just been dragged with the one that it had."""
        self._dragged = self._known.get(name)

    def eventFilter(self, widget: Any, event: Any) -> bool:
        name = _action_of(event) if event.type() in _KEY_EVENTS else ""
        if not (name and self._has_the_keys()):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._actions[name].trigger()
        return True

    def _has_the_keys(self) -> bool:
        """Leave them to a layer that is being edited, unless the user is at work in Peakshed."""
        tool, layer = self._iface.mapCanvas().mapTool(), self._iface.activeLayer()
        is_ours = type(tool).__module__.startswith(f"{__package__}.")
        if is_ours or self._panel.isAncestorOf(QApplication.focusWidget()):
            return True
        return self._panel.isVisible() and not (layer is not None and layer.isEditable())

    def _refresh(self) -> None:
        session, history = self._session, self._session.history
        for name, steps in (("undo", history.done), ("redo", history.undone)):
            text = name.title() + (f": {steps[-1].label}" if steps else "")
            self._actions[name].setEnabled(bool(steps))
            self._actions[name].setText(text.replace("&", "&&"))
            self._actions[name].setToolTip(tip(f"{text} ({_KEYS[name]})"))
        last = history.done[-1] if history.done else None
        if last is not self._step:
            self._step, self._dragged = last, None
            self._withdraw()
        if session.results:
            before, self._dragged, self._known = self._dragged, None, session.summaries
            if before and (text := _change_in_area(before, self._known.get(before["id"]))):
                self._offer(text)
            self._by_place = {(o.x, o.y): self._known.get(o.id) for o in session.study.outlets}
        else:  # one may be renamed, and then dragged before the study has run
            found = ((o.id, self._by_place.get((o.x, o.y))) for o in session.study.outlets)
            self._known = {**self._known, **{n: {**was, "id": n} for n, was in found if was}}

    def _offer(self, text: str) -> None:
        bar = self._iface.messageBar()
        self.offer = bar.createMessage(escape(text))
        self.offer.layout().addWidget(push_button("Undo", self._actions["undo"].trigger))
        bar.pushWidget(self.offer, Qgis.MessageLevel.Warning, 0)

    def _withdraw(self) -> None:
        offer, self.offer = self.offer, None
        with suppress(RuntimeError):  # the user has closed it
            if offer is not None and offer.isWidgetType():
                self._iface.messageBar().popWidget(offer)


def _action_of(event: Any) -> str:
    key, modifiers = event.key(), event.modifiers()
    if event.matches(QKeySequence.StandardKey.Undo):
        return "undo"
    is_shifted = key == Qt.Key.Key_Z and modifiers == _CONTROL | Qt.KeyboardModifier.ShiftModifier
    return "redo" if is_shifted or (key == Qt.Key.Key_Y and modifiers == _CONTROL) else ""


def _change_in_area(before: Reply, after: Reply | None) -> str:
    if not (after and before["area_ac"]):
        return ""
    if not after["area_ac"]:
        return f"{after['id']} went from {before['area']} to no basin."
    if 1 / _GREATLY < after["area_ac"] / before["area_ac"] < _GREATLY:
        return ""
    return f"{after['id']} went from {before['area']} to {after['area']}."

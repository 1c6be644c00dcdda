"""A small dialog that stays open until what is typed in it can be used."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from ...errors import PluginError
from ..widgets import down, text_label


class Form(QDialog):
    """OK calls `apply`. A PluginError from that is shown as the `problem`."""

    def __init__(self, parent: QWidget, title: str, about: str) -> None:
        super().__init__(parent, windowTitle=title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(32 * self.fontMetrics().height())
        self.fields, self.problem = QFormLayout(), text_label("", "error")
        self.problem.hide()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(
            kinds.Ok | kinds.Cancel, accepted=self._try, rejected=self.reject
        )
        self.setLayout(down(text_label(about), self.fields, self.problem, self.buttons))

    def apply(self) -> None:
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self.apply()
        except PluginError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            self.accept()

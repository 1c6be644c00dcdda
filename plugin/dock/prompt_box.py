"""Where Get data offers a base map, asks about a large download, or says what failed."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..project.fetcher import Prompt
from .widgets import (
    FLUSH,
    across,
    clear_layout,
    down,
    push_button,
    set_tint,
    text_label,
    tip,
    tool_button,
)

_LONGEST = 600


class PromptBox(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text, self._buttons = text_label(), across(spacing=3)
        close = tool_button("mIconClose", "Close", self.hide)
        row = across(self._buttons, None, close, margins=(4, 0, 4, 0))
        self.setLayout(down(self.text, row, margins=FLUSH, spacing=2))
        self.hide()

    def show_prompt(self, prompt: Prompt) -> None:
        is_long = len(prompt.text) > _LONGEST
        self.text.setText(f"{prompt.text[:400]} … {prompt.text[-200:]}" if is_long else prompt.text)
        self.text.setToolTip(tip(prompt.text) if is_long else "")
        set_tint(self.text, prompt.tint)
        clear_layout(self._buttons)
        for text, act in (prompt.buttons or {}).items():
            self._buttons.addWidget(push_button(text, act))
        if go := prompt.on_typed:
            line = QLineEdit(placeholderText="Longitude, latitude: -83.4589, 35.0384")
            line.setMinimumWidth(18 * self.fontMetrics().height())
            line.returnPressed.connect(lambda: go(line.text()))
            self._buttons.addWidget(line)
            self._buttons.addWidget(push_button("Go", line.returnPressed.emit))
        self.setVisible(bool(prompt.text))

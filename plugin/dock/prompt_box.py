"""Where Get data offers a base map, asks about a large download, or says what failed."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ..project.fetcher import Prompt
from .widgets import FLUSH, across, down, push_button, set_tint, text_label, tip

_LONGEST = 600


class PromptBox(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._prompt = Prompt()
        self.text, self.button = text_label(), QPushButton(clicked=self._accept)
        self.dismiss = push_button("Close", self.hide)
        buttons = across(self.button, self.dismiss, None, margins=(4, 0, 4, 0))
        self.setLayout(down(self.text, buttons, margins=FLUSH, spacing=2))
        self.hide()

    def show_prompt(self, prompt: Prompt) -> None:
        self._prompt, is_long = prompt, len(prompt.text) > _LONGEST
        self.text.setText(f"{prompt.text[:_LONGEST]} …" if is_long else prompt.text)
        self.text.setToolTip(tip(prompt.text) if is_long else "")
        set_tint(self.text, prompt.tint)
        self.button.setText(prompt.button)
        self.button.setVisible(bool(prompt.button))
        self.setVisible(bool(prompt.text))

    def _accept(self) -> None:
        if self._prompt.act:
            self._prompt.act()

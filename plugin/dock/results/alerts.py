"""Errors and warnings as banners, each with the buttons that would mend it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Callable, Tuple

from qgis.PyQt.QtWidgets import QFrame, QWidget

from ..widgets import (
    FLUSH,
    Fold,
    across,
    clear_layout,
    down,
    embolden,
    push_button,
    text_label,
    tinted,
)

Offer = Tuple[str, Callable[[], Any]]
"""A button's text, and what it does."""
_MOST_OPEN, _MOST_OFFERS, _ROW_LETTERS = 2, 3, 72


@dataclass
class Alert:
    """`lead` is the quickest fix in words, for where no button can make it."""

    text: str
    is_error: bool = False
    offers: list[Offer] = field(default_factory=list)
    lead: str = ""


class Banner(QFrame):
    """An error has its fixes first. A warning is read first, since it may need none."""

    def __init__(self, alert: Alert) -> None:
        super().__init__(objectName="banner")
        rules = tinted("error" if alert.is_error else "warning")
        self.setStyleSheet(f"#banner {{ {rules} }} QLabel {{ background: none; }}")
        self.label = text_label(alert.text)
        self.buttons = [push_button(*offer) for offer in alert.offers[:_MOST_OFFERS]]
        fixes, letters = [], _ROW_LETTERS
        if alert.lead:
            fixes.append(text_label(alert.lead))
            embolden(fixes[0])
        for button in self.buttons:
            if (letters := letters + len(button.text()) + 4) > _ROW_LETTERS:
                fixes.append(across(None, spacing=3))
                letters = len(button.text()) + 4
            fixes[-1].insertWidget(fixes[-1].count() - 1, button)
        parts = [*fixes, self.label] if alert.is_error else [self.label, *fixes]
        self.setLayout(down(*parts, margins=(8, 4, 4, 4), spacing=3))


class Alerts(QWidget):
    """The first few of a ranked list are open, and the rest are folded."""

    def __init__(self) -> None:
        super().__init__()
        self.banners: list[Banner] = []
        self._first, self._rest = down(spacing=3), down(spacing=3)
        self.more = Fold("", self._rest, is_open=False)
        self.setLayout(down(self._first, self.more, margins=FLUSH, spacing=2))

    def show_alerts(self, alerts: list[Alert]) -> None:
        for layout in (self._first, self._rest):
            clear_layout(layout)
        self.banners = list(map(Banner, alerts))
        for index, banner in enumerate(self.banners):
            (self._first if index < _MOST_OPEN else self._rest).addWidget(banner)
        count = len(alerts) - _MOST_OPEN
        self.more.set_title(f"{count} more warning{'s' * (count > 1)}")
        self.more.setVisible(count > 0)
        self.setVisible(bool(alerts))

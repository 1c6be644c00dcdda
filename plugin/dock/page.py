"""A page of the panel that follows the results."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ..project.session import Session


class Page(QWidget):
    """`refresh` is called after the results, the outlet or the scenario change.

    While the page is hidden, that waits until it is shown, so that it costs a click nothing.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_stale = session, True
        session.results_changed.connect(self._outdate)

    def refresh(self) -> None:
        raise NotImplementedError

    def catch_up(self) -> None:
        if self._is_stale:
            self._is_stale = False
            self.refresh()

    def showEvent(self, event: Any) -> None:
        self.catch_up()
        super().showEvent(event)

    def _outdate(self) -> None:
        self._is_stale = True
        if self.isVisible():
            self.catch_up()

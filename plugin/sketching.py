"""Ties the Worksheets page to the map."""

from __future__ import annotations

from typing import Any

from .dock.worksheets.tab import Worksheets
from .errors import PluginError
from .project.session import Session
from .project.sketching import Sketches, SketchTool


class Sketching:
    def __init__(self, iface: Any, session: Session, page: Worksheets) -> None:
        self._iface, self._session, self._page = iface, session, page
        self.tool, self._sketches = SketchTool(iface.mapCanvas(), session), Sketches(session)
        self.tool.setButton(page.draw)
        self.tool.drawn.connect(page.ask_about)
        page.drawing.connect(self._take_tool)

    def close(self) -> None:
        self._sketches.close()
        self.tool.close()

    def _take_tool(self, kind: str) -> None:
        if not kind:
            self._iface.actionPan().trigger()
            return
        try:
            self._session.require_dem()
        except PluginError as error:
            self._page.draw.setChecked(False)
            self._session.show_error(error)
            return
        self.tool.kind = kind
        self._iface.mapCanvas().setMapTool(self.tool)
        self._session.said.emit(self.tool.hint, False)

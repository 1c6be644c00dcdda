"""The manual, which the zip carries so that it works offline."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage
from qgis.PyQt.QtWidgets import QDialog, QGridLayout, QListWidget, QTextBrowser, QWidget

from ...paths import PLUGIN_FOLDER
from ..widgets import text_label

_DOCS = PLUGIN_FOLDER / "docs"
_SITE = PLUGIN_FOLDER / "site" / "index.html"
_PICTURE_PX = 680


def open_site() -> bool:
    """Open the manual in the browser. False if the zip was built without it, or none opens."""
    return _SITE.is_file() and QDesktopServices.openUrl(QUrl.fromLocalFile(str(_SITE)))


class HelpDialog(QDialog):
    """The manual's Markdown pages, for when the site cannot be opened."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Peakshed help")
        self.resize(1020, 720)
        index = (_DOCS / "index.md").read_text(encoding="utf-8")
        links = [("Contents", "index.md"), *re.findall(r"^- \[(.+?)\]\((.+?)\)", index, re.M)]
        pages = {title: _DOCS / name for title, name in links if (_DOCS / name).is_file()}
        self.contents, self.page = QListWidget(), _Page()
        self.contents.addItems(list(pages))
        self.contents.currentTextChanged.connect(
            lambda title: self.page.setSource(QUrl.fromLocalFile(str(pages[title])))
        )
        self.contents.setCurrentRow(0)
        self.contents.setFixedWidth(min(self.contents.sizeHintForColumn(0) + 30, 280))
        grid = QGridLayout(self)
        grid.addWidget(text_label(_about_the_reference(), "info"), 0, 0, 1, 2)
        grid.addWidget(self.contents, 1, 0)
        grid.addWidget(self.page, 1, 1)
        grid.setRowStretch(1, 1)


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)

    def loadResource(self, kind: int, url: QUrl) -> object:
        image = QImage(str(_DOCS / "images" / url.fileName()))
        if image.width() <= _PICTURE_PX:
            return super().loadResource(kind, url)
        return image.scaledToWidth(_PICTURE_PX, Qt.TransformationMode.SmoothTransformation)

    def _follow(self, link: QUrl) -> None:
        """Follow a link, unless it is to the reference, which is only in the site."""
        url = self.source().resolved(link)
        if not url.isLocalFile():
            QDesktopServices.openUrl(url)
        elif Path(url.toLocalFile()).is_file():
            self.setSource(url)


def _about_the_reference() -> str:
    if _SITE.is_file():
        return f"No browser opened. The whole manual, with its reference, is {_SITE}"
    return (
        "This copy of the plugin was packaged without the manual's reference: the lists of "
        "commands, settings, columns, messages and Python functions. Links to them do nothing."
    )

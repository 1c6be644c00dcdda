"""In the QGIS window: press Help in a plugin without the site, and then in one with it."""

import shutil
import sys
from pathlib import Path

from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel


class Browser(QObject):
    opened = None

    @pyqtSlot("QUrl")
    def open(self, url):
        self.opened = url.toLocalFile()


def drive(robot):
    seen, browser = robot.seen, Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    robot.install()
    robot.press("help")
    dialog = robot.window.commands.dialog
    seen["notice"], seen["pages"] = dialog.findChild(QLabel).text(), {}
    for row in range(dialog.contents.count()):
        dialog.contents.setCurrentRow(row)
        seen["pages"][dialog.contents.item(row).text()] = dialog.page.toPlainText()
    [guide] = dialog.contents.findItems("Size a cross drain", Qt.MatchFlag.MatchExactly)
    dialog.contents.setCurrentItem(guide)
    robot.photograph(robot.folder / "help.png", dialog)
    for link in ("../formats/cover.md#soils", "../reference/columns.md"):
        dialog.page.anchorClicked.emit(QUrl(link))
    seen["followed"], seen["opened without"] = dialog.page.toPlainText(), browser.opened
    robot.window.commands.close()

    shutil.copytree(robot.given["site"], Path(sys.modules["peakshed"].__path__[0], "site"))
    robot.press("help")
    seen["opened"], seen["has dialog"] = browser.opened, bool(robot.window.commands.dialog)

"""A first start in the QGIS window, for test_install_button.py to judge."""

import shutil
import sys
from pathlib import Path

from qgis.PyQt.QtWidgets import QApplication


def drive(robot):
    robot.install()
    bundled = Path(sys.modules["peakshed"].__path__[0], "engine/gis")
    shutil.rmtree(bundled)
    bundled.symlink_to(Path(__file__).parents[3] / "gis")  # compiled there already
    seen, page = robot.seen, robot.panel.installer

    def outcome():
        robot.wait(lambda: not page.jobs.busy)
        robot.pause(0.05)
        return page.message.text()

    seen["offered at first"] = page.install.isVisible()
    robot.panel.hide()
    robot.press("outlet")
    robot.pause(0.1)
    seen["offered by a tool"] = page.install.isVisible()
    robot.click(page.install)
    robot.wait(lambda: "venv" in page.log.toPlainText())
    robot.click(page.cancel)
    seen["cancelled"] = outcome()
    page.python.setFilePath(shutil.which("false"))
    robot.click(page.install)
    seen["not a Python"] = outcome()
    page.python.setFilePath("")
    robot.click(page.install)
    seen["no network"], seen["log"] = outcome(), page.log.toPlainText()
    robot.photograph(robot.folder / "no network.png")
    seen["left in the profile"] = [str(path) for path in robot.folder.rglob("env-*")]
    page.bundle.setFilePath(str(robot.folder / "no such.zip"))
    robot.click(page.install)
    seen["no bundle"] = outcome()
    page.bundle.setFilePath(__file__)
    page._done(None)
    seen["bundle is remembered"] = type(page)().bundle.filePath() == __file__
    robot.window.actions["doctor"].trigger()
    seen["doctor with no engine"] = robot.window.commands.dialog.text.toPlainText()
    robot.window.commands.dialog.close()
    strand(robot)
    robot.press("settings")
    dialog = robot.window.commands.dialog
    dialog.python.setFilePath(robot.given["engine"])
    dialog.accept()
    seen["offered once a Python is named"] = page.install.isVisible()
    check_the_computer(robot)


def strand(robot):
    """Leave an install whose Python has since gone."""
    interpreter = sys.modules["peakshed.runtime.interpreter"]
    folder = interpreter.private_folder()
    interpreter.note_installed(folder / "env-gone", "linux-x64", "3.12", folder / "python")
    robot.panel.hide()
    robot.press("outlet")
    robot.photograph(robot.folder / "stranded.png")
    why = robot.panel.installer.why
    robot.seen["stranded"] = why.isVisible() and why.text()


def check_the_computer(robot):
    robot.press("settings")
    settings = robot.window.commands.dialog
    settings.topics.setCurrentRow(settings.topics.count() - 1)
    robot.photograph(robot.folder / "settings.png", settings)
    robot.click(settings.check)
    dialog = robot.window.commands.dialog
    robot.wait(lambda: not dialog.jobs.busy, 360)
    robot.photograph(robot.folder / "doctor.png", dialog)
    robot.click(dialog.copy)
    robot.seen["verdict"] = dialog.verdict.text()
    robot.seen["copied"] = QApplication.clipboard().text()

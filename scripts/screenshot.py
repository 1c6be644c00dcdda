"""Photograph the panel in a real QGIS.

python scripts/screenshot.py         takes the manual's pictures, in docs/images
python scripts/screenshot.py FOLDER  takes every page at 1366 x 768, in each theme,
                                     or in those named after it
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "PeakshedToolbar")
LAPTOP = (1366, 768)
THEMES = ("light", "night", "dark")
"""QGIS's default, its Night Mapping, and the default under a desktop's dark palette."""


def set_theme(theme: str) -> None:
    from qgis.core import QgsApplication
    from qgis.PyQt.QtGui import QColor, QPalette

    if theme == "night":
        QgsApplication.setUITheme("Night Mapping")
    elif theme == "dark":
        palette = QPalette(QColor("#3a3a3a"), QColor("#2d2d2d"))
        palette.setColor(QPalette.ColorRole.Base, QColor("#1e1e1e"))
        palette.setColor(QPalette.ColorRole.Highlight, QColor("#2a6db0"))
        palette.setColor(QPalette.ColorRole.PlaceholderText, QColor("#999999"))
        QgsApplication.setPalette(palette)


def show(robot: Any, outlet: str, scenario: str, page: str) -> None:
    robot.session.select(outlet)
    robot.session.choose_scenario(scenario)
    robot.panel.show_page(page)
    robot.settle()


def every_page(robot: Any, folder: Path, theme: str) -> None:
    """The whole window once, and then the panel alone, scrolled through each of its pages."""
    from qgis.PyQt.QtWidgets import QScrollArea, QTabBar

    panel = robot.panel
    show(robot, "Hollow", "proposed", "Results")
    robot.photograph(folder / f"{theme}-window.png")
    for title in map(panel.tabs.tabText, range(panel.tabs.count())):
        show(robot, "Hollow", "proposed", title)
        page = panel.tabs.currentWidget()
        tabs = page.findChild(QTabBar) if title == "Worksheets" else None
        for sheet in range(tabs.count() if tabs else 1):
            if tabs:
                tabs.setCurrentIndex(sheet)
            robot.settle()
            areas = [area for area in panel.findChildren(QScrollArea) if area.isVisible()]
            bar = areas[0].verticalScrollBar() if areas else None
            tops = range(0, bar.maximum() + bar.pageStep(), bar.pageStep())[:6] if bar else [0]
            for number, top in enumerate(tops):
                if bar:
                    bar.setValue(top)
                robot.photograph(folder / f"{theme}-{title.lower()}-{sheet}{number}.png", panel)
            if bar:
                bar.setValue(0)
    show(robot, "Hollow", "proposed", "Results")
    for name, fold in panel.results.folds.items():
        fold.set_open(name == "notes")
    robot.photograph(folder / f"{theme}-notes.png", panel)
    for button in (panel.results.design.adopt, panel.results.design.calibrate):
        button.click()
        form = panel.results.design.form
        robot.photograph(folder / f"{theme}-form-{button.text()[:-1].lower()}.png", form)
        form.reject()


def drive(robot: Any) -> None:
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

    folder, main = robot.given["pictures"], robot.iface.mainWindow()
    set_theme(robot.given["theme"])
    robot.install(LAPTOP)
    if not folder:
        for bar in main.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.setVisible(bar.objectName() in TOOLBARS)
        main.removeToolBarBreak(robot.window.toolbar)
        main.addToolBar(robot.window.toolbar)
    main.resizeDocks([main.findChild(QDockWidget, "Layers")], [250], Qt.Orientation.Horizontal)
    robot.window.actions["sample"].trigger()
    robot.settle()
    robot.panel.say("", False)
    if folder:
        every_page(robot, Path(folder), robot.given["theme"])
        return
    middle = robot.canvas.center()
    middle.setX(middle.x() + 0.07 * robot.canvas.extent().width())  # to leave room for the labels
    robot.canvas.zoomByFactor(0.95, middle)
    show(robot, "Branch", "existing", "Results")
    robot.photograph(IMAGES / "qgis.png")
    show(robot, "Hollow", "proposed", "Outlets")
    robot.photograph(IMAGES / "outlets.png", robot.panel)
    robot.panel.worksheets.open("pond")
    show(robot, "Hollow", "proposed", "Worksheets")
    robot.photograph(IMAGES / "pond.png", robot.panel)


if __name__ == "__main__":
    from qgis_launch import launch

    pictures = Path(sys.argv[1]).resolve() if sys.argv[1:] else None
    (pictures or IMAGES).mkdir(parents=True, exist_ok=True)
    for theme in (sys.argv[2:] or THEMES) if pictures else THEMES[:1]:
        with tempfile.TemporaryDirectory() as scratch:
            launch(Path(__file__).resolve(), Path(scratch), pictures=pictures, theme=theme)
    print(pictures or IMAGES)

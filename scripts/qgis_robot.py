"""Works the QGIS window with the mouse and the keyboard. qgis_launch.py has QGIS run it."""

import faulthandler
import json
import os
import runpy
import shutil
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

_FROZEN_S = 30
_PLAIN = Qt.KeyboardModifier.NoModifier
_LEFT = Qt.MouseButton.LeftButton


class Robot:
    def __init__(self, task: dict[str, Any]) -> None:
        self.folder, self.given, self._zip = Path(task["folder"]), task["given"], task["zip"]
        self._kernels = task["kernels"]
        self.seen: dict[str, Any] = {"faults": []}
        self.iface, self.canvas = utils.iface, utils.iface.mapCanvas()
        self.project = QgsProject.instance()

    def install(self, size: tuple[int, int] = (1600, 1100)) -> None:
        import pyplugin_installer

        main = self.iface.mainWindow()
        main.showNormal()
        main.setGeometry(0, 0, *size)
        main.activateWindow()
        main.findChild(QDockWidget, "Browser").hide()
        pyplugin_installer.instance().installFromZipFile(self._zip)
        self.iface.messageBar().clearWidgets()
        self.plugin = utils.plugins["peakshed"]
        if self._kernels:  # the same source, but numba has compiled it there already
            bundled = Path(sys.modules["peakshed"].__path__[0], "engine", "gis")
            shutil.rmtree(bundled)
            bundled.symlink_to(self._kernels)
        self.window = self.plugin.window
        self.session, self.panel = self.window.session, self.window.panel
        self.pause(0.3)

    def pause(self, seconds: float) -> None:
        loop = QEventLoop()
        QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait(self, condition: Callable[[], Any], seconds: float = 120) -> None:
        end = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > end or self.seen["faults"]:
                raise TimeoutError(f"The panel says: {self.panel.message.text()}")
            self.pause(0.005)

    def settle(self) -> None:
        """Until the engine has answered, and the map is drawn."""
        self.pause(0.02)
        self.wait(lambda: not (self.session.jobs.busy or self.session.updating))
        self.pause(0.1)
        self.wait(lambda: not self.canvas.isDrawing())

    def click(self, widget: Any, at: Any = None, to: Any = None, button: Any = _LEFT) -> None:
        """Through the window, so that what is hidden or covered is missed. `to` makes it a drag."""
        top = widget.window()
        at = widget.rect().center() if at is None else at
        start, end = (widget.mapTo(top, point) for point in (at, at if to is None else to))
        QTest.mouseMove(top.windowHandle(), start)
        QTest.mousePress(top.windowHandle(), button, _PLAIN, start)
        QTest.mouseMove(top.windowHandle(), end)
        QTest.mouseRelease(top.windowHandle(), button, _PLAIN, end)

    def press(self, action: str) -> None:
        self.click(self.window.toolbar.widgetForAction(self.window.actions[action]))

    def pixel(self, x: float, y: float, crs: Any = "EPSG:4326") -> Any:
        target = self.canvas.mapSettings().destinationCrs()
        move = QgsCoordinateTransform(QgsCoordinateReferenceSystem(crs), target, self.project)
        place = self.canvas.getCoordinateTransform().transform(move.transform(x, y))
        return QPoint(round(place.x()), round(place.y()))

    def click_map(self, at: Any, to: Any = None, button: Any = _LEFT) -> None:
        self.click(self.canvas.viewport(), at, to, button)

    def type_into(self, editor: Any, text: str) -> None:
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def choose(self, box: Any, text: str) -> None:
        """By its name, or the value that it stands for, or else by how its name starts."""
        starts = box.findText(text, Qt.MatchFlag.MatchStartsWith)
        index = next((at for at in (box.findText(text), box.findData(text)) if at >= 0), starts)
        assert index >= 0, f"{text} is not in {[box.itemText(i) for i in range(box.count())]}"
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def photograph(self, path: Path, widget: Any = None) -> None:
        self.pause(0.2)
        (widget or self.iface.mainWindow()).grab().save(str(path))


def _main() -> None:
    task = json.loads(os.environ["PEAKSHED_ROBOT"])
    robot = Robot(task)
    faults = robot.seen["faults"]
    sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
    utils.showException = lambda *error, **_: sys.excepthook(*error[:3])

    def refuse_questions() -> None:
        faulthandler.dump_traceback_later(_FROZEN_S, exit=True, file=2)  # unless this comes again
        box = QApplication.activeModalWidget()
        if box is not None and not type(box).__module__.startswith("peakshed"):
            if not box.inherits("QgsDatumTransformDialog"):
                faults.append(f"QGIS asked: {box.windowTitle()} {getattr(box, 'text', str)()}")
            box.reject()

    watch = QTimer(interval=1000, timeout=refuse_questions)
    watch.start()
    try:
        sys.path.insert(0, str(Path(task["script"]).parent))  # as Python does for a script
        runpy.run_path(task["script"])["drive"](robot)
    except BaseException:
        faults.append(traceback.format_exc())
        robot.photograph(robot.folder / "fault.png")
    finally:
        utils.unloadPlugin("peakshed")
        (robot.folder / "seen.json").write_text(json.dumps(robot.seen))
        os._exit(0)  # there would be questions about saving


QTimer.singleShot(500, _main)

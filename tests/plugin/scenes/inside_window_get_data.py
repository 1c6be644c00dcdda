"""The scenes of Get data, against services on this computer."""

import os
import re
import shutil
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import inside_actions as do
from inside_scenes import scene
from inside_services import ROOT, services
from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QInputDialog,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QTableWidget,
)

# What each step of the tutorial has the reader type, or click on.
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
TYPED = {int(step[0]): re.findall("`(.+?)`", step) for step in PAGE.split("\n## ")[1:8]}
SITE = (-83.4589, 35.0384)
UPSTREAM = (-83.4597, 35.0377)
FAR = (-83.440514, 35.063881)  # WS7's weir, in another block of the elevation


def press(robot, parent, text):
    robot.pause(0.05)
    [button] = [b for b in parent.findChildren(QPushButton) if b.isVisible() and b.text() == text]
    robot.click(button)


def prompt(robot):
    box = robot.panel.prompt
    buttons = [button.text() for button in box.findChildren(QPushButton) if button.isVisible()]
    return [box.text.text(), *buttons] if box.isVisible() else []


def in_sight(robot):
    """Every text of the toolbar, and of the panel's page that is in front."""
    panel = robot.panel
    texts = [action.text().partition(":")[0] for action in robot.window.toolbar.actions()]
    for widget in panel.findChildren((QLabel, QAbstractButton)):
        texts += [widget.text()] * widget.isVisible()
    for table in (table for table in panel.findChildren(QTableWidget) if table.isVisible()):
        texts += [item.text() for row in range(table.rowCount()) if (item := table.item(row, 0))]
    texts += [panel.tabs.tabText(index) for index in range(panel.tabs.count())]
    return [*texts, panel.chooser.outlets.currentText()]


def look_at(robot, place, scale=12_000):
    degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
    move = core.QgsCoordinateTransform(
        degrees, robot.canvas.mapSettings().destinationCrs(), robot.project
    )
    robot.canvas.setExtent(core.QgsRectangle.fromCenterAndSize(move.transform(*place), 100, 100))
    robot.canvas.zoomScale(scale)
    robot.settle()


def click_at(robot, place):
    look_at(robot, place)
    robot.click_map(robot.pixel(*place))


def summary(robot):
    return {name: one["status"] for name, one in robot.session.summaries.items()}


def layer_files(robot):
    layers = robot.project.mapLayers().values()
    return {layer.name(): layer.source() for layer in layers if "(downloaded)" in layer.name()}


def data_requests(server):
    return [url for url in server("requests") if "openstreetmap" not in url]


def from_nothing(robot, server, seen):
    """Five actions, from an empty project to a design flow."""
    do.new_project(robot)
    robot.press("get_data")
    robot.settle()
    seen["offer"], seen["asked unbidden"] = prompt(robot), server("requests")
    press(robot, robot.panel, "Add OpenStreetMap")
    robot.settle()
    robot.type_into(robot.panel.prompt.findChild(QLineEdit), TYPED[1][0])
    robot.settle()
    robot.click_map(robot.canvas.viewport().rect().center())
    robot.settle()
    seen["question"] = prompt(robot)
    press(robot, robot.panel, "50-year")
    robot.settle()


@scene
def get_data(robot, seen):
    with services(robot.folder / "get data", robot.session.engine) as server:
        from_nothing(robot, server, seen)
        button = robot.window.actions["get_data"]
        seen["texts"], seen["pressed"] = in_sight(robot), [button.isChecked()]
        seen["first"], seen["drawn"] = do.dock(robot), do.layers(robot)
        nodes = robot.project.layerTreeRoot().children()
        seen["legend"] = [node.name() for node in nodes]
        seen["base map"] = nodes[-1].layer().source()
        seen["mirror"], seen["tiles"] = server("url"), server("requests", "openstreetmap")[:1]
        seen["unsaved files"] = layer_files(robot)

        asked = len(server("requests", "prd-tnm"))
        click_at(robot, UPSTREAM)
        robot.settle()
        seen["elevation for a click within"] = server("requests", "prd-tnm")[asked:]
        seen["files after a click within"] = layer_files(robot)
        click_at(robot, FAR)
        robot.settle()
        seen["three"], seen["files after a click beyond"] = summary(robot), layer_files(robot)
        robot.press("undo")
        robot.settle()
        seen["undone"], seen["files after undo"] = summary(robot), layer_files(robot)
        do.show(robot, "Outlet 1")

        robot.window.actions["gages"].trigger()
        robot.settle()
        dialog = robot.window.commands.dialog
        seen["gage"] = [dialog.table.item(0, column).text() for column in range(6)]
        robot.click(
            dialog.table.viewport(), dialog.table.visualItemRect(dialog.table.item(0, 0)).center()
        )
        press(robot, dialog, "Use this gage")
        robot.settle()
        seen["before saving"] = do.dock(robot)
        seen["gage's row"] = robot.session.study.outlet("Outlet 1").tables["gages"]

        (home := robot.folder / "get data" / "first home").mkdir()
        robot.project.write(str(home / "site.qgz"))
        robot.settle()
        seen["dirty after saving"] = robot.project.isDirty()
        do.new_project(robot)
        for folder in (
            robot.folder / "get data/cache",
            Path(seen["unsaved files"]["Soils (downloaded)"]).parents[1],
        ):
            shutil.rmtree(folder)
        home = home.rename(home.with_name("second home"))
        asked = len(data_requests(server))
        robot.iface.addProject(str(home / "site.qgz"))
        robot.settle()
        seen["map's CRS"] = robot.project.crs().authid()
        seen["pressed"].append(button.isChecked())
        do.show(robot, "Outlet 1")
        seen["reopened"], seen["saved files"] = do.dock(robot), layer_files(robot)
        seen["study"] = do.export(robot, home)
        robot.press("outlet")
        click_at(robot, (-83.36, 35.06))
        robot.settle()
        seen["offline click"] = summary(robot), prompt(robot)
        seen["asked after reopening"] = data_requests(server)[asked:]
        robot.press("undo")
        robot.iface.actionPan().trigger()
        for _ in range(2):
            robot.press("get_data")
            robot.settle()
            seen["pressed"].append(button.isChecked())
        seen["has the outlet tool"] = robot.window.actions["outlet"].isChecked()
        asked = len(data_requests(server))
        click_at(robot, (-83.36, 35.06))
        robot.settle()
        seen["switched off"] = data_requests(server)[asked:], prompt(robot)[1:]
        do.new_project(robot)


@scene
def get_data_in_trouble(robot, seen):
    with services(robot.folder / "trouble", robot.session.engine) as server:
        do.new_project(robot)
        robot.project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
        robot.press("get_data")
        look_at(robot, SITE, 2_000_000)
        robot.click_map(robot.pixel(*SITE))
        seen["from afar"] = robot.panel.message.text(), len(robot.session.study.outlets)

        robot.session.change({"download_limit": "0.1MB"})
        click_at(robot, SITE)
        robot.settle()
        seen["large"] = prompt(robot)

        server("hold", "sdmdataaccess")
        press(robot, robot.panel, "Download it")
        robot.wait(lambda: server("is_held"))
        turns = []
        QTimer.singleShot(0, lambda: turns.append("turned"))
        robot.wait(lambda: turns and robot.panel.cancel.isVisible())
        seen["progress"] = robot.panel.cancel.parent().findChild(QProgressBar).format()
        robot.click(robot.panel.cancel)
        robot.settle()
        seen["cancelled"] = prompt(robot)

        server("mend")
        server("fail", "hdsc", "down")
        asked = len(server("requests", "prd-tnm"))
        press(robot, robot.panel, "Resume")
        robot.settle()
        seen["elevation asked again"] = server("requests", "prd-tnm")[asked:]
        seen["dead service"], seen["layers"] = prompt(robot), sorted(layer_files(robot))
        seen["without rainfall"] = do.dock(robot)

        server("mend")
        press(robot, robot.panel, "Try again")
        robot.settle()
        seen["rainfall"] = robot.panel.inputs.fields["rainfall"].value()

        robot.window.actions["doctor"].trigger()
        doctor = robot.window.commands.dialog
        robot.wait(doctor.services.isEnabled)
        press(robot, doctor, "Try the data services")
        robot.wait(doctor.services.isEnabled)
        seen["doctor"] = doctor.text.toPlainText()
        robot.window.commands.close()
        do.new_project(robot)


@contextmanager
def refusing_proxy(robot):
    """Give QGIS a proxy that wants a login, and passes nothing on. Gives what it is asked for."""
    asked, manager = [], core.QgsNetworkAccessManager.instance()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(407)

    proxy = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=proxy.serve_forever, daemon=True).start()
    before = manager.fallbackProxy(), manager.excludeList(), manager.noProxyList()
    own = {
        name: os.environ.pop(name) for name in list(os.environ) if name.lower().endswith("_proxy")
    }
    robot.session.engine.stop()
    kind = QNetworkProxy.ProxyType.HttpProxy
    manager.setFallbackProxyAndExcludes(QNetworkProxy(kind, *proxy.server_address), [], [])
    try:
        yield asked
    finally:
        manager.setFallbackProxyAndExcludes(*before)
        os.environ.update(own)
        proxy.shutdown()


@scene
def get_data_for_a_layer(robot, seen):
    """Outlets from a layer, with the user's own land cover, through QGIS's proxy."""
    with services(robot.folder / "layer", robot.session.engine) as server:
        do.new_project(robot)
        data = ROOT.parent / "shared/data/coweeta"
        points = core.QgsVectorLayer("Point?crs=EPSG:26917&field=id:string", "Weirs", "memory")
        weir = core.QgsFeature(points.fields())
        weir.setAttributes(["WS7"])
        weir.setGeometry(core.QgsGeometry.fromWkt("Point(277449.2 3882851.2)"))
        points.dataProvider().addFeature(weir)
        # A copy, since QGIS leaves its statistics beside a raster.
        cover = shutil.copyfile(data / "nlcd.tif", robot.folder / "nlcd.tif")
        robot.project.addMapLayers([points, core.QgsRasterLayer(str(cover), "NLCD")])
        robot.settle()
        robot.project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4326"))
        robot.press("get_data")
        seen["offer"], seen["places"] = prompt(robot), {}
        for text in (
            "-83.4589, 35.0384",
            "35.0384 -83.4589",
            "35.0384 N, 83.4589° W",
            "35°02'24\"N 83°27'36\"W",
            "-83° 27.6', 35° 2.4'",
            "35°62'N 83°27'W",
            "10.5;45.25",
            "Coweeta",
            "200, 100",
        ):
            robot.type_into(robot.panel.prompt.findChild(QLineEdit), text)
            at, said = robot.canvas.center(), robot.panel.message.text()
            seen["places"][text] = said or [at.x(), at.y()]
        QInputDialog.getItem = lambda _, __, ___, items, *more: (items[0], True)
        with refusing_proxy(robot) as asked:
            robot.window.actions["import"].trigger()
            robot.settle()
        seen["through the proxy"] = prompt(robot), asked, server("requests")
        press(robot, robot.panel, "Try again")
        robot.settle()
        seen["dock"], seen["layers"] = do.dock(robot), sorted(layer_files(robot))
        seen["hosts"] = sorted({url.split("/")[2] for url in server("requests")})

        road = core.QgsVectorLayer("LineString?crs=EPSG:4326", "Road", "memory")
        line = core.QgsFeature()
        line.setGeometry(core.QgsGeometry.fromWkt("LineString(-83.4598 35.0386, -83.4584 35.0382)"))
        road.dataProvider().addFeature(line)
        robot.project.addMapLayer(road)
        robot.session.change({"road": {"layer": road.id()}, "crossing_area": "50ac"})
        robot.settle()
        seen["with a road"] = summary(robot)
        do.new_project(robot)

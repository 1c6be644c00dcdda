"""Scenes of editing a study: redrawn streams, undo, renaming, lost layers, guesses and Settings."""

import shutil
from pathlib import Path

import inside_actions as do
from inside_actions import BRANCH, GAP, HOLLOW, dock, items
from inside_scenes import scene
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QObject, QPoint, Qt, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QInputDialog, QPushButton

CONTROL = Qt.KeyboardModifier.ControlModifier


class Desktop(QObject):
    @pyqtSlot("QUrl")
    def open(self, url):
        self.opened = url.toLocalFile()


def name_it(robot, name):
    QInputDialog.getText = lambda *_, **__: (name, True)
    robot.window.actions["rename"].trigger()
    robot.settle()


def manual_choices(robot):
    extras = robot.panel.inputs.extras
    return [extras[name].editor.currentText() for name in ("county", "region", "road_class")]


@scene
def undoing(robot, seen):
    do.start_study(robot, "undoing")
    seen["clicked"], inputs = dock(robot), robot.panel.inputs
    robot.click_map(robot.pixel(*HOLLOW), to=robot.pixel(*GAP))
    robot.settle()
    offer = robot.iface.messageBar().currentItem()
    seen["offer"], seen["undo"] = offer.text(), robot.window.actions["undo"].text()
    robot.click(offer.findChild(QPushButton))
    robot.settle()
    left = robot.iface.messageBar().items()
    seen["undone"], seen["offers left"] = (
        dock(robot),
        [one.text() for one in left if "went from" in one.text()],
    )
    QTest.keyClick(robot.canvas, Qt.Key.Key_Y, CONTROL)
    robot.settle()
    seen["redone"] = dock(robot)

    notes = core.QgsVectorLayer("Point?crs=EPSG:4326", "Notes", "memory")
    robot.iface.setActiveLayer(robot.project.addMapLayer(notes))
    notes.startEditing()
    notes.addFeature(core.QgsFeature())
    seen["keys"] = []
    for take_tool in (robot.iface.actionPan().trigger, lambda: robot.press("outlet")):
        take_tool()
        robot.iface.mainWindow().activateWindow()
        robot.canvas.setFocus()
        robot.pause(0.05)
        QTest.keyClick(robot.canvas, Qt.Key.Key_Z, CONTROL)
        seen["keys"].append([notes.featureCount(), len(robot.session.history.undone)])
        notes.addFeature(core.QgsFeature())
    notes.rollBack()
    robot.settle()

    robot.choose(inputs.extras["road_class"].editor, "collector")
    seen["choices"] = manual_choices(robot)
    for name in ("fdot", "tdot"):
        do.choose_manual(robot, name)
    seen["choices again"] = manual_choices(robot)

    for _ in range(2):
        robot.press("prepare")
        robot.settle()
    robot.press("culvert")
    for step in (0, 30):
        robot.click_map(robot.pixel(*GAP) + QPoint(0, step))
    robot.settle()
    robot.press("outlet")
    robot.click_map(robot.pixel(*BRANCH))
    robot.settle()
    seen["after redrawing"] = dock(robot)


@scene
def renaming(robot, seen):
    do.open_sample(robot)
    file = next(robot.folder.rglob("sample/ponds_illustrative.csv"))
    text = file.read_bytes()
    for name in ("Hollow", "Creek"):
        do.show(robot, name, "proposed")
        seen[name] = dock(robot)
    do.show(robot, "Hollow")
    name_it(robot, "Pond A")
    do.show(robot, "Creek")
    name_it(robot, "Hollow")
    for name in ("Pond A", "Hollow"):
        do.show(robot, name, "proposed")
        seen[f"{name}, after"] = dock(robot)
    seen["file kept"] = file.read_bytes() == text


@scene
def crossings(robot, seen):
    do.new_project(robot)
    data = Path(shutil.copytree(robot.folder / "road", robot.folder / "crossings"))
    robot.window.commands.open_study(data / "study.toml")
    robot.settle()
    road = core.QgsVectorLayer("LineString", "Lane", "memory")
    road.setCrs(robot.session.crs)
    line = core.QgsFeature()
    line.setGeometry(core.QgsGeometry.fromWkt("LineString (20 600, 700 600)"))
    road.dataProvider().addFeature(line)
    robot.session.change({"road": {"layer": robot.project.addMapLayer(road).id()}})
    robot.settle()

    def typed():
        found = robot.session.summaries.items()
        return {name: one["cases"]["existing"]["values"]["curve_number"] for name, one in found}

    do.show(robot, items(robot.panel.chooser.outlets)[2])
    robot.panel.results.values.typed.emit("curve_number", 85.0)
    robot.settle()
    seen["typed"] = typed()
    for name, settings in (
        ("restationed", {"start_station": "305m"}),  # the first takes the second's station
        ("gone", {"crossing_area": "50ha"}),
        ("back", {"crossing_area": ""}),
    ):
        robot.session.change(settings)
        robot.settle()
        seen[name] = typed()
        seen[f"said when {name}"] = robot.session.results["notices"]
    robot.window.commands.open_study(Path(do.export(robot, data / "exported")))
    robot.settle()
    seen["exported and opened"] = typed()


@scene
def lost_layer(robot, seen):
    data = do.start_study(robot, "lost")
    robot.project.write(str(data / "site.qgz"))
    robot.press("run")
    robot.settle()
    seen["folder"], seen["before"] = str(shutil.copytree(data, data.with_name("sent"))), dock(robot)
    robot.iface.newProject(False)
    robot.project.read(str(data / "site.qgz"))
    robot.settle()
    seen["emptied"] = dock(robot) | {"labels": do.labels(robot)}
    robot.press("prepare")
    robot.press("raindrop")
    robot.settle()
    seen["after a hint"] = robot.panel.message.text()
    robot.press("run")
    robot.settle()
    seen["run"] = robot.panel.message.text()
    robot.project.removeMapLayer(robot.project.mapLayersByName("SSURGO")[0])
    robot.settle()
    seen["removed"] = dock(robot)
    robot.choose(robot.panel.inputs.fields["soils"].editor, "")
    robot.settle()
    seen["none"] = dock(robot)


@scene
def lost_file(robot, seen):
    rainfall = do.start_study(robot, "lost file") / "rainfall_illustrative.csv"
    seen["before"] = dock(robot)
    away = rainfall.rename(robot.folder / "away.csv")
    robot.wait(lambda: robot.session.updating, 10)
    robot.settle()
    seen["lost"] = dock(robot) | {"labels": do.labels(robot)}
    robot.photograph(robot.folder / "lost file.png")
    seen["for Get data"] = robot.window.fetcher._own_settings().get("rainfall")
    robot.press("run")
    robot.settle()
    seen["run"] = robot.panel.message.text()
    away.rename(rainfall)
    robot.wait(lambda: robot.session.updating, 10)
    robot.settle()
    seen["back"] = dock(robot)


@scene
def guessing(robot, seen):
    do.new_project(robot)
    robot.panel.setUserVisible(True)
    dem, fields = f"{robot.given['sample']}/dem.tif", robot.panel.inputs.fields
    shade = gdal.DEMProcessing(str(robot.folder / "a.tif"), dem, "hillshade", scale=111_000)
    gdal.Translate(str(robot.folder / "b.tif"), shade, outputType=gdal.GDT_Float32).FlushCache()
    shade.FlushCache()
    outline = core.QgsVectorLayer("Polygon?field=huc12:string", "Soil Creek watershed", "memory")
    for name, layers in (
        ("bytes", [core.QgsRasterLayer(str(robot.folder / "a.tif"), "Lidar 2019"), outline]),
        ("reals", [core.QgsRasterLayer(str(robot.folder / "b.tif"), "DEM output")]),
        ("ground", [core.QgsRasterLayer(dem, "n37w085")]),
    ):
        robot.project.addMapLayers(layers)
        robot.pause(0.1)
        seen[name] = [fields[name].editor.currentText() for name in ("dem", "land_cover", "soils")]


@scene
def plain_settings(robot, seen):
    do.open_sample(robot)
    do.show(robot, "Gap")
    robot.press("settings")
    robot.settle()
    dialog, desktop = robot.window.commands.dialog, Desktop()
    fields = dialog.fields
    boxes = (box for page in (dialog, robot.panel.inputs) for box in page.findChildren(QComboBox))
    seen["choices"] = [
        text for box in boxes if not box.inherits("QgsMapLayerComboBox") for text in items(box)
    ]
    seen["lists"] = {n: items(fields[n].editor) for n in ("calibrate_at", "methods", "soils_field")}
    robot.choose(fields["set"].editor, "curve_number")
    robot.type_into(fields["set"].rows["curve_number"].editor, "71")
    dialog.accept()
    robot.settle()
    seen["values"] = robot.session.study.values
    robot.press("settings")
    dialog = robot.window.commands.dialog
    QDesktopServices.setUrlHandler("file", desktop, "open")
    QFileDialog.getSaveFileName = lambda *_: (str(robot.folder / "gages.csv"), "")
    dialog.write_template("gages")
    QDesktopServices.unsetUrlHandler("file")
    seen["template"] = Path(desktop.opened).read_text("utf-8-sig").splitlines()
    seen["template chosen"] = dialog.fields["gages"].value() == desktop.opened
    dialog.reject()

"""The scenes of the QGIS window, which a robot works with the mouse and the keyboard.

Files named inside_window_TOPIC.py hold more of them.
"""

import shutil
import sys
from importlib import import_module
from itertools import product
from pathlib import Path

import inside_actions as do
from inside_actions import BRANCH, CREEK, GAP, HOLLOW, dock, items, layers, type_over
from inside_scenes import SCENES, play, scene
from qgis import core, utils
from qgis.PyQt.QtCore import QObject, QPoint, Qt, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QInputDialog, QLabel, QPushButton, QTextEdit, QWidget


class Browser(QObject):
    opened = None

    @pyqtSlot("QUrl")
    def open(self, url):
        self.opened = url.toLocalFile()


@scene
def inputs(robot, seen):
    results = type(robot.panel.results)(robot.session, robot.panel.chooser)  # with no run so far
    seen["folds"] = [fold.button.text() for fold in results.folds.values()]
    results.deleteLater()
    do.add_layers(robot, "inputs")
    fields = robot.panel.inputs.fields
    seen["guesses"] = [fields[name].editor.currentText() for name in ("dem", "land_cover", "soils")]
    do.choose_manual(robot, "tdot")
    seen["asked for"] = list(robot.panel.inputs.extras)


@scene
def outlets(robot, seen):
    do.start_study(robot, "outlets")
    seen["clicked"], seen["layers"] = dock(robot), layers(robot)
    do.rename(robot)
    robot.click_map(robot.pixel(*GAP))
    robot.settle()
    robot.click_map(robot.pixel(*GAP), to=robot.pixel(*CREEK))
    robot.settle()
    seen["dragged"] = dock(robot)
    robot.click_map(robot.pixel(*BRANCH))
    robot.window.actions["remove"].trigger()
    robot.click_map(robot.pixel(*HOLLOW))
    robot.settle()
    seen["names"], seen["selected"] = items(robot.panel.results.outlets), dock(robot)


@scene
def overrides(robot, seen):
    data, table = do.start_study(robot, "overrides"), robot.panel.results.values
    do.rename(robot)
    robot.settle()
    seen["before"] = dock(robot)
    type_over(robot, "curve_number", "120")
    seen["impossible"] = dock(robot)
    type_over(robot, "tc_min", "30")
    robot.settle()
    robot.click(table.cellWidget([row["name"] for row in table.rows].index("tc_min"), 4))
    robot.settle()
    seen["reset"] = dock(robot)
    type_over(robot, "curve_number", "85")
    seen["while it runs"] = dock(robot)
    robot.settle()
    seen["overridden"] = dock(robot)
    seen["exported"] = do.export(robot, data / "exported")


@scene
def interruptions(robot, seen):
    do.work_on_study(robot, "interruptions")
    seen["before"], session = dock(robot), robot.session
    for name, act in (
        ("killed", lambda: session.engine._child.process.kill()),
        ("cancelled", lambda: robot.click(robot.panel.cancel)),
    ):
        session.engine.stop()  # so that the next run is long enough to interrupt
        session.edited("")
        robot.wait(robot.panel.cancel.isVisible)
        robot.pause(0.05)
        act()
        robot.settle()
        seen[name] = dock(robot)
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    robot.press("report")
    robot.wait(lambda: browser.opened)
    robot.settle()
    seen["report"], seen["restarted"] = browser.opened, dock(robot)


@scene
def reopening(robot, seen):
    """In another place, as when a project is sent to a colleague."""
    data, project = do.work_on_study(robot, "reopening"), robot.project
    seen["before"], seen["layers before"] = dock(robot), layers(robot)
    project.addMapLayer(core.QgsVectorLayer(str(data / "soils_illustrative.gpkg"), "Soils"))
    robot.choose(robot.panel.inputs.fields["soils"].editor, "Soils")
    robot.settle()
    project.write(str(data / "site.qgz"))
    robot.iface.newProject(False)
    robot.settle()
    seen["new project"] = [len(project.mapLayers()), robot.panel.results.outlets.count()]
    moved = data.rename(robot.folder / "moved é")
    project.read(str(moved / "site.qgz"))
    robot.settle()
    seen["reopened"], seen["layers reopened"] = dock(robot), layers(robot)
    seen["dirty"] = project.isDirty()
    rainfall = moved / "rainfall_illustrative.csv"
    text = rainfall.read_text()
    rainfall.write_text("nothing")
    robot.wait(lambda: robot.session.results is None)
    robot.settle()
    seen["file spoilt"] = dock(robot)
    rainfall.write_text(text)
    robot.wait(lambda: robot.session.results)
    robot.settle()
    seen["file restored"] = dock(robot)


@scene
def tools(robot, seen):
    data = do.work_on_study(robot, "tools")
    seen["before"] = dock(robot)
    robot.press("raindrop")
    robot.click_map(robot.pixel(-84.2, 36.53))
    robot.settle()
    seen["raindrop"] = [robot.panel.message.text(), layers(robot)["Raindrop path"]]
    robot.press("culvert")
    start = robot.pixel(*HOLLOW) + QPoint(0, 25)
    for end in (start, robot.pixel(*GAP)):
        robot.click_map(end)
    robot.settle()
    seen["culvert"] = dock(robot)
    seen["exported"] = do.export(robot, data / "exported")
    robot.click_map(start, button=Qt.MouseButton.RightButton)
    robot.settle()
    seen["culvert removed"] = dock(robot)


@scene
def imported_outlet(robot, seen):
    data, results = do.start_study(robot, "imported"), robot.panel.results
    table = data / "more.csv"
    table.write_text(f"Name,Lon,Lat,CN\n007,{BRANCH[0]},{BRANCH[1]},72\n")
    robot.project.addMapLayer(core.QgsVectorLayer(str(table), "More"))
    QInputDialog.getItem = lambda *given: (given[3][-1], True)
    robot.window.actions["import"].trigger()
    robot.settle()
    robot.choose(results.outlets, "007")
    robot.settle()
    seen["imported"] = dock(robot)
    offer = results.others.menu().actions()[0]
    seen["offer"] = offer.text()
    offer.trigger()
    robot.settle()
    seen["switched"] = dock(robot)
    robot.choose(results.kind, "Inlet")
    robot.settle()
    seen["inlet"] = dock(robot)


@scene
def missing_inputs(robot, seen):
    do.open_sample(robot)
    session = robot.window.session
    session.change({"land_cover": None, "soils": None, "proposed_cover": None, "ponds": None})
    robot.settle()
    robot.panel.results.values.typed.emit("runoff_c", 0.3)
    robot.settle()
    seen["no curve number"] = dock(robot)["warnings"]
    session.change({"profile": "generic", "rainfall": None})
    robot.settle()
    first = robot.panel.results.alerts.banners[0]
    parts = sorted(first.findChildren(QWidget), key=lambda part: (part.y(), part.x()))
    seen["no rainfall"] = [part.text() for part in parts]
    robot.click(first.buttons[0])
    seen["turned to"] = robot.panel.inputs.fields["rainfall"].isVisible()


def all_text(page):
    texts = [label.text() for label in page.findChildren(QLabel)]
    for table in (page.peaks, page.values):
        cells = product(range(table.rowCount()), range(table.columnCount()))
        texts += [item.text() for cell in cells if (item := table.item(*cell))]
    return " ".join(texts)


@scene
def sample(robot, seen):
    do.open_sample(robot)
    results, seen["docks"] = robot.panel.results, {}
    for name in items(results.outlets):
        robot.choose(results.outlets, name)
        robot.settle()
        for scenario in items(results.scenarios):
            robot.choose(results.scenarios, scenario)
            plots = [results.charts.widget(index) for index in range(3)]
            for plot in plots:
                plot.grab()
            curves = [[list(map(list, line.points)) for line in plot.series] for plot in plots]
            notes = QTextDocumentFragment.fromHtml(results.notes.text()).toPlainText()
            robot.settle()
            shown = {"curves": curves, "notes": notes, "label": do.labels(robot)[name]}
            seen["docks"][f"{name}/{scenario}"] = dock(robot) | shown | {"all": all_text(results)}


def existing_results(robot, outlet):
    """Open the sample, and show an outlet under existing conditions."""
    do.open_sample(robot)
    results = robot.panel.results
    robot.choose(results.outlets, outlet)
    robot.settle()
    robot.choose(results.scenarios, "existing")
    return results


@scene
def design(robot, seen):
    results = existing_results(robot, "Driveway")
    seen["manual"] = dock(robot)
    robot.photograph(robot.folder / "design.png")
    type_over(robot, "tc_min", f"{float(seen['manual']['values']['tc_min'][0]) - 0.1:.1f}")
    robot.settle()
    seen["nudged"] = dock(robot)
    for name, method, flow in (
        ("adopted", "NRCS unit hydrograph", ""),
        ("published", "A published flow, such as FEMA's", "900"),
        ("restored", "The manual's choice", ""),
    ):
        robot.click(results.design.adopt)
        form = results.design.form
        robot.choose(form.method, method)
        if flow:
            form.buttons.accepted.emit()
            seen["no flow typed"] = form.problem.text()
            form.flow.setText(flow)
        form.reason.setText("FIS of 2009, <b>table 4")
        robot.photograph(robot.folder / f"{name}-form.png", form)
        form.buttons.accepted.emit()
        robot.settle()
        seen[name] = dock(robot) | {"reason": results.reason.text()}
        robot.photograph(robot.folder / f"{name}.png")


@scene
def settings(robot, seen):
    do.open_sample(robot)
    results, study = robot.panel.results, robot.session.study
    robot.choose(results.outlets, study.outlets[-1].id)
    robot.settle()
    for name in ("help", "settings"):
        robot.press(name)
        robot.pause(0.1)
    dialog = robot.window.commands.dialog
    seen["offered"] = list(dialog.fields)
    robot.choose(dialog.fields["units"].editor, "si")
    dialog.accept()
    robot.settle()
    robot.choose(results.scenarios, "existing")
    type_over(robot, "area_ac", "100")
    robot.settle()
    seen["si"] = dock(robot) | {"stored": study.outlets[-1].values["area_ac"]}
    results.values.typed.emit("region", "2")
    robot.settle()
    do.choose_manual(robot, "fdot")
    seen["new manual"] = dock(robot) | {"held": [*study.values, *study.outlets[-1].values]}


@scene
def states(robot, seen):
    do.open_sample(robot)
    inputs = robot.panel.inputs
    do.choose_manual(robot, "usgs")
    robot.choose(robot.panel.results.outlets, "Town")
    robot.settle()
    robot.panel.results.values.typed.emit("storage_pct", 5.0)
    robot.settle()
    seen["located"] = items(inputs.extras["usgs_region"].editor)
    for name, choice in (("state", "NJ"), ("usgs_region", "Valley")):
        robot.choose(inputs.extras[name].editor, choice)
        robot.settle()
    seen["regions"], seen["lacking"] = items(inputs.extras["usgs_region"].editor), dock(robot)
    robot.type_into(inputs.extras["POPDENS"].editor, "100")
    robot.settle()
    seen["given"] = dock(robot)


@scene
def calibration(robot, seen):
    results = existing_results(robot, "Gap")
    seen["before"] = dock(robot)
    robot.click(results.design.calibrate)
    robot.choose(results.design.form.target, "The recommended flows")
    results.design.form.buttons.accepted.emit()
    robot.settle()
    seen["after"], seen["line"] = dock(robot), results.calibration.text()


@scene
def embankment(robot, seen):
    do.new_project(robot)
    robot.window.commands.open_study(robot.folder / "road/study.toml")
    robot.settle()
    seen["blocked"] = dock(robot) | {"layers": layers(robot)}
    [add] = (b for b in robot.panel.results.findChildren(QPushButton) if "Add the" in b.text())
    robot.click(add)
    robot.settle()
    seen["mended"] = dock(robot) | {"layers": layers(robot)}


@scene
def batch(robot, seen):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("peakshed:streams")
    dialog = BatchAlgorithmDialog(algorithm, robot.iface.mainWindow())
    table, context = dialog.mainWidget(), core.QgsProcessingContext()
    table.addRow()
    dem = shutil.copy(f"{robot.given['sample']}/dem.tif", robot.folder)
    files = [str(robot.folder / f"streams {row}.gpkg") for row in range(2)]
    for row, area in enumerate(("1000ac", "5000ac")):
        values = {"DEM": str(dem), "STREAM_AREA": area}
        for cell in filter(None, table.wrappers[row]):
            if value := values.get(cell.parameterDefinition().name()):
                cell.setParameterValue(value, context)
        column = table.parameter_to_column["STREAMS"]
        table.tblParameters.cellWidget(row + 1, column).setValue(files[row])
    # Newer releases of QGIS run the rows in the background, and then delete a hidden dialog.
    dialog.show()
    dialog.runAlgorithm()
    logs = dialog.findChildren(QTextEdit)
    robot.wait(lambda: any("Batch execution completed" in log.toPlainText() for log in logs))
    dialog.hide()
    made = map(core.QgsVectorLayer, files)
    seen["least areas"] = [min(link["area_ac"] for link in layer.getFeatures()) for layer in made]


@scene
def unload(robot, seen):
    """The last scene, so that it finds whatever the others left."""
    do.start_study(robot, "unload")
    before = robot.given["before"]
    robot.session.edited("")
    child = robot.session.engine._child.process
    utils.unloadPlugin("peakshed")
    robot.pause(0.3)
    robot.project.clear()  # any slot that was left would now fail
    robot.canvas.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    QTest.mouseClick(robot.canvas.viewport(), Qt.MouseButton.LeftButton)
    robot.pause(0.6)
    widgets = robot.iface.mainWindow().findChildren(QWidget)
    names = [f"{w.objectName()} {type(w)}" for w in widgets]
    seen["left behind"] = {
        "process": child.poll() is None,
        "widgets": [name for name in names if "peakshed" in name.lower()],
        "canvas items": len(robot.canvas.scene().items()) - before["items"],
        "receivers": robot.project.receivers(robot.project.cleared) - before["receivers"],
        "provider": bool(core.QgsApplication.processingRegistry().providerById("peakshed")),
        "libraries": sorted({"numba", "rasterio", "pyproj", "gis"} & sys.modules.keys()),
    }


def drive(robot):
    robot.given["before"] = {
        "items": len(robot.canvas.scene().items()),
        "receivers": robot.project.receivers(robot.project.cleared),
    }
    robot.install()
    for file in sorted(Path(__file__).parent.glob("inside_window_*.py")):
        import_module(file.stem)
    SCENES.sort(key=lambda played: played is unload)  # it leaves no plugin for the others
    play(SCENES, robot.given["scenes"], robot, robot.folder, robot.seen["faults"])

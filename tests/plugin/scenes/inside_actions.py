"""What the scenes of the window share: reading the dock, and the usual steps of a study."""

import shutil
from pathlib import Path

from qgis import core
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QInputDialog

HOLLOW, CREEK, GAP = (-84.19833, 36.51417), (-84.19833, 36.51667), (-84.17583, 36.51250)
BRANCH = (-84.20583, 36.54000)


def copied(table):
    table.copy()
    return [line.split("\t") for line in QApplication.clipboard().text().splitlines()]


def dock(robot):
    results = robot.panel.results
    results.catch_up()  # in case another page is in front
    shown = [banner.label.text() for banner in results.alerts.banners]
    chosen = [
        results.peaks.item(row, 0).text()
        for row in range(results.peaks.rowCount())
        if results.peaks.item(row, 0).font().bold()
    ]
    return {
        "outlet": results.outlets.currentText(),
        "peaks": copied(results.peaks),
        "values": {
            row["name"]: line[1:4]
            for row, line in zip(results.values.rows, copied(results.values)[1:], strict=True)
        },
        "recommended": chosen,
        "design": [results.design.flow.text(), results.design.working.text()],
        "facts": [[label.text() for label in pair] for pair in results.design.facts],
        "offers": [b.text() for banner in results.alerts.banners for b in banner.buttons],
        "band": results.band.text(),
        "warnings": shown,
        "message": robot.panel.message.text(),
    }


def layers(robot):
    group = robot.project.layerTreeRoot().findGroup("Peakshed")
    return {node.name(): node.layer().featureCount() for node in group.findLayers()}


def labels(robot):
    [layer] = robot.project.mapLayersByName("Outlets")
    return {feature["outlet_id"]: feature["label"] for feature in layer.getFeatures()}


def show(robot, outlet=None, scenario=None, page=None):
    """Choose an outlet and a scenario in the bar above the pages, and turn to a page."""
    chooser = robot.panel.chooser
    for box, text in ((chooser.outlets, outlet), (chooser.scenarios, scenario)):
        if text:
            robot.choose(box, text)
    if page:
        robot.panel.show_page(page)
    robot.settle()


def type_over(robot, name, text):
    robot.panel.show_results()
    table = robot.panel.results.values
    robot.panel.results.edit_value(name)
    robot.type_into(table.indexWidget(table.currentIndex()), text)
    for _ in range(2):  # the editor's commit is queued, and so is the table's signal
        QApplication.sendPostedEvents()


def items(box):
    return [box.itemText(index) for index in range(box.count())]


def export(robot, folder):
    study = str(folder / "study.toml")
    QFileDialog.getSaveFileName = lambda *_: (study, "")
    robot.window.actions["export"].trigger()
    robot.settle()
    return study


def rename(robot):
    """To a name that a spreadsheet would run, and a page would take as markup."""
    QInputDialog.getText = lambda *_, **__: ('=Culvert <b>"7"', True)
    robot.window.actions["rename"].trigger()


def new_project(robot):
    robot.iface.actionPan().trigger()
    robot.project.setDirty(False)
    robot.iface.newProject(False)
    robot.settle()


def add_layers(robot, name):
    """To a new project, from a copy of the sample. Gives the copy's folder."""
    data = Path(shutil.copytree(robot.given["sample"], robot.folder / name))
    new_project(robot)
    soils = core.QgsVectorLayer(str(data / "soils_illustrative.gpkg"))
    soils = soils.materialize(core.QgsFeatureRequest())  # a layer with no file
    soils.setName("SSURGO")
    dem = core.QgsRasterLayer(str(data / "dem.tif"), "County DEM")
    cover = core.QgsRasterLayer(str(data / "land_cover_illustrative.tif"), "NLCD 2021")
    robot.project.addMapLayers([soils, cover, dem])
    robot.pause(0.3)
    robot.project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:2274"))  # not the DEM's
    around = core.QgsRectangle(-84.215, 36.505, -84.17, 36.545)
    robot.canvas.setReferencedExtent(core.QgsReferencedRectangle(around, dem.crs()))
    robot.settle()
    return data


def choose_manual(robot, name):
    robot.choose(robot.panel.inputs.fields["profile"].editor, name)
    robot.settle()


def start_study(robot, name):
    """As far as one outlet at Hollow, with the outlet tool in hand. Gives the inputs' folder."""
    data, inputs = add_layers(robot, name), robot.panel.inputs
    choose_manual(robot, "tdot")
    robot.choose(inputs.extras["county"].editor, "Campbell")
    robot.choose(inputs.extras["region"].editor, "1")
    robot.type_into(inputs.fields["rainfall"].editor, str(data / "rainfall_illustrative.csv"))
    robot.press("prepare")
    robot.settle()
    robot.press("outlet")
    robot.click_map(robot.pixel(*HOLLOW))
    robot.settle()
    return data


def work_on_study(robot, name):
    """Further: a second outlet at Creek, and the first renamed, selected and given a CN of 85."""
    data = start_study(robot, name)
    rename(robot)
    for place in (CREEK, HOLLOW):
        robot.click_map(robot.pixel(*place))
        robot.settle()
    type_over(robot, "curve_number", "85")
    robot.settle()
    return data


def open_sample(robot):
    new_project(robot)
    robot.window.actions["sample"].trigger()
    robot.settle()

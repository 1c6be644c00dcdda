"""The scenes of the algorithms' dialogs, and of the model designer."""

from importlib import import_module

import inside_actions as do
from inside_scenes import scene
from qgis import core
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox, QLineEdit


def open_dialog(robot, name, **values):
    import processing

    dialog = processing.createAlgorithmDialog(f"peakshed:{name}", values)
    dialog.show()
    wait_for_lists(robot)
    return dialog


def wait_for_lists(robot):
    lists = core.QgsApplication.processingRegistry().providerById("peakshed").lists
    robot.wait(lambda: lists is None or not lists.jobs.busy)


def widget(dialog, name):
    return dialog.mainWidget().wrappers[name].wrappedWidget()


def titles(box):
    return [box.itemText(index) for index in range(box.count())]


def filled_in(dialog):
    """The inputs that have a value, other than the tick boxes."""
    found = {}
    for name, wrapper in dialog.mainWidget().wrappers.items():
        value, definition = wrapper.parameterValue(), wrapper.parameterDefinition()
        if isinstance(value, core.QgsCoordinateReferenceSystem):
            value = value.authid()
        is_input = not definition.isDestination() and definition.type() != "boolean"
        if is_input and value is not None and value not in (core.NULL, ""):
            found[name] = value
    return found


class Browser(QObject):
    opened = ""

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened = url.toLocalFile()


@scene
def dialog_of_run(robot, seen):
    dialog = open_dialog(robot, "run")
    seen["untouched"] = filled_in(dialog)
    wrappers = dialog.mainWidget().wrappers
    typed = {name: getattr(widget(dialog, name), "line", widget(dialog, name)) for name in wrappers}
    seen["free text"] = sorted(name for name, one in typed.items() if isinstance(one, QLineEdit))
    seen["manuals"] = titles(widget(dialog, "PROFILE").box)
    robot.choose(widget(dialog, "PROFILE").box, "Tennessee")
    wait_for_lists(robot)
    seen["facilities"] = titles(widget(dialog, "FACILITY").box)
    for name, title in (("COUNTY", "Campbell"), ("REGION", "1"), ("FACILITY", "Storm drain")):
        robot.choose(widget(dialog, name).box, title)
    radius, methods = widget(dialog, "SNAP_RADIUS"), widget(dialog, "METHODS").box
    radius.number.selectAll()
    QTest.keyClicks(radius.number, "12.5")
    robot.choose(radius.unit, "m")
    methods.setItemCheckState(methods.findText("Rational method"), Qt.CheckState.Checked)
    widget(dialog, "REGIONAL_SKEW").setValue(0)
    seen["chosen"] = filled_in(dialog)
    radius.number.clear()
    widget(dialog, "REGIONAL_SKEW").clear()
    seen["cleared"] = filled_in(dialog)

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    robot.click(dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help))
    QDesktopServices.unsetUrlHandler("file")
    seen["help"] = browser.opened
    dialog.close()


@scene
def layers_that_dialogs_start_with(robot, seen):
    def start_of(algorithm, name, **values):
        dialog = open_dialog(robot, algorithm, **values)
        chosen = filled_in(dialog).get(name)
        dialog.close()
        return chosen and robot.project.mapLayer(chosen).name()

    def draw(role, shape):
        layers.show(role, {}, [(core.QgsGeometry.fromWkt(shape), [])], robot.project.crs())
        robot.iface.setActiveLayer(layers.find_layer(role))

    do.new_project(robot)
    layers, line = import_module("peakshed.project.layers"), "LineString(0 0, 1 1)"
    draw("centroids", "Point(0 0)")
    draw("culverts", line)
    seen["alone"] = [start_of("trace", "STARTS"), start_of("corridor", "ROAD")]
    seen["asked for"] = start_of("corridor", "ROAD", ROAD=layers.find_layer("culverts").id())
    road = robot.project.addMapLayer(core.QgsVectorLayer("LineString", "Route 9", "memory"))
    robot.iface.setActiveLayer(layers.find_layer("culverts"))
    seen["with a road"] = start_of("corridor", "ROAD")
    robot.project.removeMapLayer(road)
    draw("drawn_road", line)
    seen["with a drawn road"] = start_of("corridor", "ROAD")


OLD_VALUES = {
    "PROFILE": "tdot",
    "SET": "county=Campbell; region=1",
    "SNAP_RADIUS": "30.48 M",
    "TIME_STEP": "0.1hr",
    "METHODS": "regression rational",
    "STORM": "Type-II",
    "RETURN_PERIODS": "10, 50",
    "DEM_CRS": "EPSG:26916",
    "REGIONAL_SKEW": "-0.25",
    "HISTORIC_START": "1900",
}


@scene
def old_values_in_dialogs(robot, seen):
    """As the history, or a saved model, brings them back."""
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    seen["given"] = OLD_VALUES
    dialog = open_dialog(robot, "run", **OLD_VALUES)
    seen["dialog"] = filled_in(dialog)
    radius = widget(dialog, "SNAP_RADIUS")
    seen["radius"] = [radius.number.value(), radius.unit.currentText()]
    dialog.close()

    source, model = core.QgsProcessingModelChildParameterSource, core.QgsProcessingModelAlgorithm()
    step = core.QgsProcessingModelChildAlgorithm("peakshed:run")
    step.setChildId("step")
    for name, value in OLD_VALUES.items():
        step.addParameterSources(name, [source.fromStaticValue(value)])
    step.addParameterSources("OUTLETS_ID_FIELD", [source.fromStaticValue("name")])
    model.addModelParameter(
        core.QgsProcessingParameterString("AREA"), core.QgsProcessingModelParameter("AREA")
    )
    step.addParameterSources("STREAM_AREA", [source.fromModelParameter("AREA")])
    model.addChildAlgorithm(step)
    designer = ModelerParametersDialog(step.algorithm().create(), model, "step")
    seen["designer's choices"] = [box.currentText() for box in designer.findChildren(QComboBox)]
    stored = designer.createAlgorithm().parameterSources()
    values = {name: sources[0].staticValue() for name, sources in stored.items() if sources}
    values["DEM_CRS"] = core.QgsCoordinateReferenceSystem(values["DEM_CRS"]).authid()
    seen["designer"] = {
        name: value
        for name, value in values.items()
        if value is not None and value not in (core.NULL, "") and not isinstance(value, bool)
    }
    seen["model's input"] = stored["STREAM_AREA"][0].parameterName()
    designer.deleteLater()

"""In the QGIS window: list the algorithms, and make a project or open stored ones."""

import sys
from pathlib import Path

from qgis import core


def algorithms():
    provider = core.QgsApplication.processingRegistry().providerById("peakshed")
    return {
        algorithm.id(): {
            "parameters": {p.name(): parameter(p) for p in algorithm.parameterDefinitions()},
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def parameter(definition):
    """What a saved model depends on. The widget may change."""
    optional = definition.flags() & core.QgsProcessingParameterDefinition.Flag.FlagOptional
    default = definition.defaultValue()
    default = default if isinstance(default, (str, bool, int, float)) else None
    facts = {
        "required": not optional and default is None,
        "destination": definition.isDestination(),
        "default": default,
        "options": definition.options() if definition.type() == "enum" else None,
    }
    return {name: fact for name, fact in facts.items() if fact}


def make_project(robot, do, file):
    robot.window.commands.open_study(file.with_name("project.toml"))
    robot.settle()
    robot.choose(robot.panel.results.outlets, "Hollow")
    robot.settle()
    for name, text in (("curve_number", "85"), ("tc_min", "30")):
        do.type_over(robot, name, text)
        robot.settle()
    robot.seen["without the culvert"] = do.dock(robot)
    around = core.QgsRectangle(-84.21, 36.5, -84.18, 36.525)
    robot.canvas.setReferencedExtent(core.QgsReferencedRectangle(around, robot.session.crs))
    robot.settle()
    robot.press("culvert")
    for end in ((-84.1925, 36.5075), (-84.1883, 36.5125)):  # it takes a tenth of Hollow's basin
        robot.click_map(robot.pixel(*end))
    robot.settle()
    core.QgsSettings().setValue("projects/anonymize_saved_projects", True, core.QgsSettings.Core)
    robot.project.write(str(file))


def read_project(robot, do, file):
    do.new_project(robot)
    robot.project.read(str(file))
    robot.settle()
    results, docks = robot.panel.results, {}
    selected = results.outlets.currentText()
    for name in do.items(results.outlets):
        robot.choose(results.outlets, name)
        robot.settle()
        docks[name] = do.dock(robot)
    layers = robot.project.mapLayers().values()
    [culverts] = [layer for layer in layers if layer.customProperty("peakshed/role") == "culverts"]
    return {
        "selected": selected,
        "docks": docks,
        "culverts": [line.geometry().asWkt(7) for line in culverts.getFeatures()],
        "layers": {layer.name(): layer.isValid() for layer in layers},
        "exported": do.export(robot, file.parent.with_name("exported")),
    }


def drive(robot):
    sys.path.insert(0, str(Path(__file__).parents[1] / "plugin" / "scenes"))
    import inside_actions

    robot.install()
    robot.seen["algorithms"] = algorithms()
    for release, file in robot.given["projects"].items():
        if robot.given["make"]:
            make_project(robot, inside_actions, Path(file))
        robot.seen[release] = read_project(robot, inside_actions, Path(file))
    robot.photograph(robot.folder / "project.png")

"""The scenes of the table of outlets, and of the results of scenarios and made outlets."""

from itertools import product

import inside_actions as do
from inside_actions import dock, show, type_over
from inside_scenes import scene
from qgis import core
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication


def table(robot):
    """The table of outlets as it is copied: each row by its name, and each cell by its heading."""
    robot.settle()
    headings, *rows = do.copied(robot.panel.outlets)
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


def column_of(robot, heading):
    return [" ".join(one.heading.split()) for one in robot.panel.outlets.model.columns].index(
        heading
    )


def click_cell(robot, outlet, heading):
    view, model = robot.panel.outlets.table, robot.panel.outlets.model
    index = model.index(model.names.index(outlet), column_of(robot, heading))
    view.scrollTo(index)
    robot.pause(0.02)
    view.scrollTo(index)
    robot.click(view.viewport(), view.visualRect(index).center())
    robot.settle()
    return index


def type_cell(robot, outlet, heading, text):
    view, index = robot.panel.outlets.table, click_cell(robot, outlet, heading)
    view.edit(index)
    robot.type_into(view.indexWidget(index), text)
    robot.settle()


def paste(robot, outlet, heading, text):
    click_cell(robot, outlet, heading)
    QApplication.clipboard().setText(text)
    top = robot.panel.window().windowHandle()  # so that QGIS's own Paste has its chance
    QTest.keyClick(top, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    return table(robot)


def adopt(robot, choice, flow=""):
    design = robot.panel.results.design
    robot.click(design.adopt)
    robot.choose(design.form.method, choice)
    design.form.flow.setText(flow)
    design.form.buttons.accepted.emit()
    refusal = design.form.problem.text()
    design.form.reason.setText("The reviewer asks for it")
    design.form.buttons.accepted.emit()
    robot.settle()
    return dock(robot) | {"refusal": refusal}


@scene
def outlets_table(robot, seen):
    do.open_sample(robot)
    show(robot, "Driveway", "existing", "Outlets")
    page, chooser, session = robot.panel.outlets, robot.panel.chooser, robot.session
    seen["first"], header = table(robot), page.table.horizontalHeader()
    robot.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 10))
    seen["sorted"], seen["stepped"] = list(table(robot)), []
    for button in (*[chooser.next] * 4, chooser.previous):
        robot.click(button)
        robot.settle()
        seen["stepped"].append(session.study.selected)
    robot.press("outlet")
    robot.click_map(robot.pixel(*do.BRANCH))
    robot.settle()
    seen["from the map"] = [page.isVisible(), page.model.names[page.table.currentIndex().row()]]
    robot.canvas.zoomScale(2000)
    click_cell(robot, "Gap", "Outlet")
    seen["to the map"] = [
        session.study.selected,
        robot.canvas.rect().contains(robot.pixel(*do.GAP)),
    ]

    seen["spoilt"] = paste(robot, "Hollow", "CN existing", "70\t75\r\n70\t175\r\n")
    seen["refusal"] = robot.panel.message.text()
    seen["pasted"] = paste(robot, "Hollow", "CN existing", "70\t75\r\n71\t\r\n")
    session.undo()
    seen["undone"] = table(robot)
    page.copy()
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    lines[1][column_of(robot, "C existing")] = "0.5"
    paste(robot, "Gap", "Outlet", "\n".join(map("\t".join, [lines[0], *lines[:0:-1]])))
    typed = product(session.study.outlets, session.scenarios)
    seen["round trip"] = [[o.id, when, own] for o, when in typed if (own := o.values_in(when))]
    type_cell(robot, "Town", "Outlet", "=Town <b>")
    seen["renamed"] = list(table(robot))
    seen["two renamed"] = list(paste(robot, "Driveway", "Outlet", "A\nB\n"))
    session.undo()
    seen["names undone"] = list(table(robot))


@scene
def scenario_edits(robot, seen):
    do.open_sample(robot)
    show(robot, "Branch", "proposed", "Results")
    seen["before"] = dock(robot)
    type_over(robot, "curve_number", "80")
    robot.settle()
    seen["adopted"] = adopt(robot, "NRCS unit hydrograph")
    show(robot, scenario="existing")
    seen["existing"] = dock(robot)
    type_over(robot, "sheet_n", "0.1")
    robot.settle()
    type_over(robot, "tc_min", "40")
    robot.settle()
    values = robot.panel.results.values
    item = values.item([row["name"] for row in values.rows].index("sheet_n"), 1)
    seen["typed tc"] = dock(robot) | {"open": bool(item.flags() & Qt.ItemFlag.ItemIsEditable)}
    for _ in range(4):
        robot.session.undo()
    robot.settle()
    show(robot, "Branch", "proposed")
    seen["undone"] = dock(robot)


@scene
def back_to_the_manual(robot, seen):
    do.open_sample(robot)
    show(robot, "Hollow", "existing", "Results")
    adopt(robot, "NRCS unit hydrograph")
    for scenario in ("proposed", "existing"):
        show(robot, "Hollow", scenario, "Results")
        [basins] = robot.project.mapLayersByName("Basins")
        [own] = (one for one in basins.getFeatures() if one["outlet_id"] == "Hollow")
        seen[scenario] = [own[name] for name in ("scenario", "curve_number", "area_ac")]
    show(robot, "Hollow", "proposed", "Results")
    design = robot.panel.results.design
    robot.click(design.adopt)
    robot.choose(design.form.method, "The manual's choice")
    design.form.buttons.accepted.emit()
    robot.settle()
    show(robot, page="Outlets")
    seen["row"] = table(robot)["Hollow"]
    robot.photograph(robot.folder / "outlets.png")

    robot.press("outlet")
    robot.panel.outlets._apply({(robot.panel.outlets.model.names.index("Hollow"), 0): "Lot"})
    robot.click_map(robot.pixel(*do.HOLLOW), to=robot.pixel(*do.BRANCH))
    robot.settle()
    seen["offers"] = [one.text() for one in robot.iface.messageBar().items()]

    show(robot, page="Worksheets")
    robot.panel.worksheets.open("rainfall")
    robot.session.said.emit("Pasted.", False)
    robot.panel.worksheets.open("pond")
    seen["message"] = robot.panel.message.text()


@scene
def made_outlets(robot, seen):
    do.start_study(robot, "made outlets")
    shapes = {
        "road": "LineString(-84.2075 36.5400, -84.2040 36.5400)",
        "basin_polygons": "Polygon((-84.19 36.52, -84.185 36.52, -84.185 36.525, -84.19 36.52))",
    }
    for name, shape in shapes.items():
        layer = core.QgsVectorLayer(
            f"{shape.split('(')[0]}?crs=EPSG:4326&field=id:string", name, "memory"
        )
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(shape))
        feature.setAttributes(["Lot" if name != "road" else "Main"])
        layer.dataProvider().addFeatures([feature])
        robot.project.addMapLayer(layer)
        robot.session.change({name: {"layer": layer.id()}})
        show(robot, page="Outlets")
        kind = "Road crossing" if name == "road" else "Drawn basin"
        outlet = next(key for key, row in table(robot).items() if row["Kind"] == kind)
        type_cell(robot, outlet, "CN", "88")
        show(robot, page="Results")
        type_over(robot, "tc_min", "21")
        robot.settle()
        seen[name] = adopt(robot, "A published flow", "321")
        show(robot, page="Outlets")
        seen[name]["row"] = table(robot)[outlet]
        robot.session.change({name: None})


@scene
def laptop(robot, seen):
    main = robot.iface.mainWindow()
    size = main.size()
    do.open_sample(robot)
    main.resize(1366, 768)
    try:
        show(robot, "Hollow", "proposed", "Results")
        design = robot.panel.results.design
        labels = [design.flow, design.working, *(pair[0] for pair in design.facts)]
        seen["size"] = [main.width(), main.height()]
        seen["whole"] = {
            label.text(): label.visibleRegion().boundingRect() == label.rect()
            and label.height() >= label.heightForWidth(label.width())
            and (label.wordWrap() or label.width() >= label.sizeHint().width())
            for label in labels
        }
    finally:
        main.resize(size)
        robot.pause(0.1)


@scene
def wrong_county(robot, seen):
    do.open_sample(robot)
    show(robot, "Driveway", "existing", "Results")
    design = robot.panel.results.design
    for county in ("Lake", "Campbell"):
        type_over(robot, "county", county)
        robot.settle()
        seen[county] = [design.styleSheet(), design.working.text()]
        robot.photograph(robot.folder / f"{county}.png")

"""The scenes of the Worksheets page."""

import json

import inside_actions as do
from inside_actions import HOLLOW, copied, dock
from inside_scenes import scene
from qgis.PyQt.QtCore import QObject, QPoint, Qt, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QInputDialog
from qgis.PyQt.QtXml import QDomDocument

CONTROL, RIGHT = Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.RightButton
LOTS = [(-84.1990, 36.5125), (-84.1930, 36.5125), (-84.1930, 36.5085), (-84.1990, 36.5085)]


class Browser(QObject):
    opened = None

    @pyqtSlot("QUrl")
    def open(self, url):
        self.opened = url.toLocalFile()


def click_tab(robot, bar, title):
    titles = [bar.tabText(index) for index in range(bar.count())]
    robot.click(bar, bar.tabRect(titles.index(title)).center())
    robot.settle()


def open_editor(robot, title):
    click_tab(robot, robot.panel.tabs.tabBar(), "Worksheets")
    click_tab(robot, robot.panel.worksheets.tabs, title)


def click_cell(robot, row, heading):
    grid = robot.panel.worksheets.grid
    grid.activateWindow()  # with no window manager, nothing does so after a dialog
    robot.wait(grid.isActiveWindow, 10)
    index = next(at for at, one in enumerate(grid.columns) if one["heading"].startswith(heading))
    grid.scrollToItem(grid.item(row, index))
    robot.click(
        grid.viewport(), grid.visualItemRect(grid.item(row, index)).topLeft() + QPoint(5, 5)
    )


def keys(robot, text):
    """To whatever has the focus. A tab is Tab, and the end of a line is Enter."""
    named = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}
    for key in text:
        assert QApplication.focusWidget(), "nothing has the focus"
        QTest.keyClick(QApplication.focusWidget(), named.get(key, key))
        robot.pause(0.002)
    robot.settle()


def type_at(robot, row, heading, text):
    click_cell(robot, row, heading)
    keys(robot, text)


def paste_at(robot, row, heading, text):
    QApplication.clipboard().setText(text)
    click_cell(robot, row, heading)
    QTest.keyClick(robot.iface.mainWindow().windowHandle(), Qt.Key.Key_V, CONTROL)
    robot.settle()


def pick(robot, text):
    """From the list that has dropped down."""
    view = QApplication.activePopupWidget().focusWidget()
    [index] = view.model().match(view.model().index(0, 0), Qt.ItemDataRole.DisplayRole, text)
    view.scrollTo(index)
    robot.pause(0.5)  # a list takes no click while that might be the second of a double one
    robot.click(view.viewport(), view.visualRect(index).center())
    robot.settle()


def draw(robot, title, places):
    open_editor(robot, title)
    if not robot.panel.worksheets.draw.isChecked():
        robot.click(robot.panel.worksheets.draw)
    for place in places:
        robot.click_map(robot.pixel(*place))
    robot.click_map(robot.pixel(*places[-1]), button=RIGHT)
    robot.settle()


def undo(robot):
    robot.press("undo")
    robot.settle()


def area(robot):
    return float(dock(robot)["values"]["area_ac"][0])


def editor(robot):
    page = robot.panel.worksheets
    grid = page.grid
    cells = ((row, at) for row in range(grid.rowCount()) for at in range(len(grid.columns)))
    marked = (
        cell for cell in cells if grid.item(*cell).background().style() != Qt.BrushStyle.NoBrush
    )
    return {
        "grid": [line for line in copied(grid) if any(line)],
        "marked": [[row, grid.columns[at]["label"]] for row, at in marked],
        "storms": copied(page.storms),
        **{name: getattr(page, name).text() for name in ("advice", "faults", "summary", "doubts")},
        "message": robot.panel.message.text(),
    }


@scene
def before_and_after(robot, seen):
    """From an empty project to the report, with no file but the three maps."""
    data, inputs = do.add_layers(robot, "before and after"), robot.panel.inputs
    robot.press("prepare")
    robot.settle()
    robot.press("outlet")
    robot.click_map(robot.pixel(*HOLLOW))
    robot.settle()
    buttons = robot.panel.results.findChildren(QAbstractButton)
    robot.click(
        next(one for one in buttons if one.text() == "Type the rainfall" and one.isVisible())
    )
    robot.settle()
    rainfall = (data / "rainfall_illustrative.csv").read_text().splitlines()
    paste_at(robot, 0, "Duration", "\r\n".join(rainfall).replace(",", "\t"))
    click_tab(robot, robot.panel.tabs.tabBar(), "Inputs")
    do.choose_manual(robot, "tdot")
    robot.choose(inputs.extras["county"].editor, "Campbell")
    robot.choose(inputs.extras["region"].editor, "1")
    draw(robot, "Land use", LOTS)
    seen["no cover"] = robot.panel.message.text()
    pick(robot, "Residential, 1/4 ac lots")
    do.show(robot, scenario="proposed")
    open_editor(robot, "Tc")
    paste_at(robot, 0, "Kind", "Sheet\t100\t2\tDense grass\r\nShallow\t1,400\t4\tPaved\r\n")
    type_at(robot, 2, "Kind", "Channel\t2500\t2\t\t0.035\t4\t1.5\n")
    seen["tc"] = editor(robot)
    open_editor(robot, "Pond")
    type_at(robot, 0, "Stage", "0\t\t\t30\n")
    type_at(robot, 1, "Stage", "3\t\t\t\t6\n")
    type_at(robot, 2, "Stage", "9\n")
    seen["half a pond"], seen["no flows"] = editor(robot), robot.session.results is None
    type_at(robot, 0, "Surface area", "0.8\n1.1\n1.8\n")
    seen["pond"] = editor(robot)
    do.rename(robot)
    robot.settle()
    robot.project.write(str(data / "site.qgz"))
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    robot.press("report")
    robot.wait(lambda: browser.opened)
    robot.settle()
    QDesktopServices.unsetUrlHandler("file")
    seen["report"], seen["proposed"] = browser.opened, dock(robot)
    do.show(robot, scenario="existing")
    seen["existing"], study = dock(robot), robot.session.study
    seen["outlet"] = [study.outlets[0].x, study.outlets[0].y]
    seen["corners"] = study.drawings["proposed_cover"][0]["points"]


@scene
def worksheet_edits(robot, seen):
    data = do.start_study(robot, "worksheet edits")
    seen["measured"] = dock(robot)
    open_editor(robot, "Tc")
    seen["path"] = editor(robot)
    type_at(robot, 0, "Length", "1OO\n")
    seen["slip"], seen["slip results"] = editor(robot), dock(robot)
    undo(robot)
    seen["undone"] = editor(robot)
    open_editor(robot, "Subareas")
    seen["overlay"] = editor(robot)
    table = "Land use;HSG;Area (ha)\nWoods, good;b;30,5\nPavement and roofs;C;10\nTotal;;40,5"
    paste_at(robot, 0, "Cover", table.replace(";", "\t"))
    seen["subareas"] = editor(robot)
    robot.panel.worksheets.grid.copy()
    table = QApplication.clipboard().text()
    undo(robot)
    paste_at(robot, 2, "Soil", table)
    seen["pasted back"] = editor(robot)
    robot.session.change({"units": "si"})
    robot.settle()
    seen["si"] = editor(robot)
    undo(robot)
    open_editor(robot, "Rainfall")
    seen["file"], before = editor(robot), (data / "rainfall_illustrative.csv").read_bytes()
    type_at(robot, 0, "100-yr", "0.7\n")
    seen["copy"] = editor(robot)
    seen["file is as it was"] = (data / "rainfall_illustrative.csv").read_bytes() == before
    QInputDialog.getText = lambda *_, **__: ("Plan <b>B", True)
    menu = robot.panel.worksheets.more.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "New scenario…").trigger()
    robot.settle()
    seen["scenarios"] = [robot.session.scenario, do.items(robot.panel.chooser.scenarios)]


@scene
def sketches(robot, seen):
    data = do.add_layers(robot, "sketches")
    robot.type_into(
        robot.panel.inputs.fields["rainfall"].editor, str(data / "rainfall_illustrative.csv")
    )
    draw(robot, "Road", [(HOLLOW[0] - 0.003, HOLLOW[1]), (HOLLOW[0] + 0.003, HOLLOW[1])])
    seen["crossings"] = list(robot.session.summaries)
    open_editor(robot, "Pond")
    robot.click(robot.panel.worksheets.flags["from_dem"])
    robot.settle()
    type_at(robot, 0, "Stage", "0\t\t\t30\n")
    type_at(robot, 1, "Stage", "40\n")
    seen["pond at the crossing"] = editor(robot)
    while robot.session.study.drawings:
        undo(robot)
    seen["no road"] = [list(robot.session.summaries), do.layers(robot)["Drawn road"]]
    robot.press("outlet")
    robot.click_map(robot.pixel(*HOLLOW))
    robot.settle()
    robot.session.change({"wall_height": "300ft"})  # the valley is deep
    robot.settle()
    areas = seen["areas"] = [area(robot)]
    ends = [(-84.2030, 36.5125), (-84.1900, 36.5060)]
    draw(robot, "Walls", ends)
    areas.append(area(robot))
    robot.click_map(robot.pixel(*ends[1]), to=robot.pixel(-84.2030, 36.5150))
    robot.settle()
    areas.append(area(robot))
    undo(robot)
    robot.project.write(str(data / "site.qgz"))
    do.new_project(robot)
    robot.project.read(str(data / "site.qgz"))
    robot.settle()
    areas.append(area(robot))
    seen["walls"] = do.layers(robot)["Drawn walls"]
    open_editor(robot, "Walls")
    robot.click(robot.panel.worksheets.draw)
    robot.click_map(robot.pixel(-84.1965, 36.50925), button=RIGHT)
    robot.settle()
    areas.append(area(robot))


@scene
def taken_files(robot, seen):
    """The sample names a file of ponds."""
    do.open_sample(robot)
    do.show(robot, outlet="Hollow", scenario="proposed")
    open_editor(robot, "Pond")
    seen["opened"] = editor(robot)
    do.rename(robot)
    robot.settle()
    seen["renamed"] = editor(robot)
    do.show(robot, outlet="Creek")
    QInputDialog.getText = lambda *_, **__: ("Hollow", True)
    robot.window.actions["rename"].trigger()
    robot.settle()
    seen["heir"] = editor(robot)


@scene
def released_project(robot, seen):
    """A project of format 1, whose outlet is renamed before its file has been read."""
    data = do.start_study(robot, "released project")
    file, study = data / "segments.csv", robot.session.study
    file.write_text("outlet_id,kind,length_ft,velocity_ft_s\nOutlet 1,pipe,3600,5\nOld,pipe,1,1\n")
    settings = {**study.settings, "segments": {"path": str(file)}}
    outlets = [{"id": one.id, "x": one.x, "y": one.y, "values": {}} for one in study.outlets]
    stored = {"settings": settings, "values": study.values, "outlets": outlets, "crs": study.crs}
    stored |= {"format_version": 1, "out": "", "selected": "Outlet 1"}
    robot.project.writeEntry("peakshed", "study", json.dumps(stored))
    robot.project.readProject.emit(QDomDocument())
    do.rename(robot)
    robot.settle()
    open_editor(robot, "Tc")
    seen["renamed"], seen["dock"] = editor(robot), dock(robot)
    undo(robot)
    seen["undone"], seen["file"] = editor(robot), file.read_text()

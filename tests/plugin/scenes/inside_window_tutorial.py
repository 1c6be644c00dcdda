"""The tutorial, step by step, with the mouse. Its first step begins the scene `get_data`."""

from pathlib import Path

import inside_actions as do
from inside_scenes import scene
from inside_window_dialogs import Browser
from inside_window_get_data import TYPED, click_at, in_sight, look_at, press
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QScrollArea, QTabBar


def place(text):
    return tuple(map(float, text.split(",")))


def turn_to(robot, title):
    bar = robot.panel.tabs.findChild(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
    index = [bar.tabText(index) for index in range(bar.count())].index(title)
    robot.click(bar, bar.tabRect(index).center())
    robot.settle()


def pick(robot, name):
    box = robot.panel.chooser.outlets
    robot.click(box)
    robot.pause(0.5)  # a list ignores a click that comes within a double click of its opening
    view = box.view()
    row = view.visualRect(view.model().index(box.findText(name), 0))
    robot.click(view.viewport(), row.center())
    robot.settle()


def scroll_to(robot, widget, point):
    area = widget
    while not isinstance(area, QScrollArea):
        area = area.parent()
    area.ensureVisible(0, widget.mapTo(area.widget(), point).y(), 0, 60)
    robot.pause(0.05)


def double_click_and_type(robot, label, text):
    table = robot.panel.results.values
    [name] = table.findItems(label, Qt.MatchFlag.MatchExactly)
    at = table.visualItemRect(table.item(name.row(), 1)).center()
    scroll_to(robot, table.viewport(), at)
    top = table.window()
    where = table.viewport().mapTo(top, at)
    QTest.mouseDClick(top.windowHandle(), Qt.MouseButton.LeftButton, pos=where)
    robot.pause(0.05)
    robot.type_into(table.indexWidget(table.currentIndex()), text)
    robot.settle()


@scene
def tutorial_on_the_sample(robot, seen):
    seen["texts"], seen["docks"] = {}, {}

    def note(step, name):
        robot.settle()
        seen["texts"].setdefault(step, []).extend(in_sight(robot))
        seen["docks"][name] = do.dock(robot) if robot.session.has_outlets else None

    do.new_project(robot)
    robot.panel.setUserVisible(True)
    turn_to(robot, "Inputs")
    note(2, "empty")
    [button] = [
        b for b in robot.panel.findChildren(QAbstractButton) if b.text() == "Open sample project"
    ]
    scroll_to(robot, button, button.rect().center())
    press(robot, robot.panel, button.text())
    robot.settle()
    pick(robot, "Branch")
    note(2, "Branch")
    [rational] = robot.panel.results.peaks.findItems("Rational method", Qt.MatchFlag.MatchExactly)
    seen["italic"] = robot.panel.results.peaks.item(rational.row(), 1).font().italic()

    pick(robot, "Hollow")
    note(3, "Hollow")
    robot.press("culvert")
    look_at(robot, place(TYPED[3][0]), 20_000)
    for end in TYPED[3]:
        robot.click_map(robot.pixel(*place(end)))
    note(3, "with the culvert")

    robot.press("outlet")
    click_at(robot, place(TYPED[4][0]))
    note(4, "new outlet")

    pick(robot, "Driveway")
    note(5, "Driveway")
    double_click_and_type(robot, "Runoff coefficient", TYPED[5][0])
    note(5, "typed over")

    for _ in range(3):
        robot.press("undo")
        robot.settle()
    pick(robot, "Hollow")
    note(6, "undone")
    seen["outlets"] = do.items(robot.panel.chooser.outlets)

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    robot.press("report")
    note(7, "reported")
    QDesktopServices.unsetUrlHandler("file")
    seen["report"] = browser.opened
    seen["beside it"] = sorted({file.suffix for file in Path(browser.opened).parent.iterdir()})

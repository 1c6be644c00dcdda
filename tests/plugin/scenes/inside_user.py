"""A user who edits a study at random. Each method of `User` that has a weight is one kind of edit.

Outlets and culverts are worked with the mouse. The editors' rows go in where their tables put them.
"""

import json
from copy import deepcopy
from dataclasses import asdict
from importlib import import_module

import inside_actions as do
from qgis import core
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog

WEIGHTS = {
    **{"add": 5, "drag": 4, "rename": 3, "remove": 2, "override": 4, "reset": 1, "select": 2},
    **{"culvert": 2, "dem": 1.5, "scenario": 2, "manual": 1.5, "setting": 1.5, "prepare": 0.5},
    **{"undo": 4, "redo": 2, "reopen": 1.5, "page": 1, "divert": 0.7, "adopt": 0.7},
    **{"segments": 1, "subareas": 1, "pond": 1, "rainfall": 0.5, "sketch": 1.5, "resend": 1},
}
_NAMES = ("Hollow", "Creek", "Outlet 1", "Outlet 2", "007", '=A1 <b>"&é', "Lot", "12+50")
_RANGES = {"curve_number": (55, 95), "runoff_c": (0.2, 0.9), "tc_min": (6, 60), "area_ac": (5, 900)}
_DEPTHS_IN = {
    **{"5-min": 0.4, "10-min": 0.64, "15-min": 0.8, "30-min": 1.1, "60-min": 1.4},
    **{"2-hr": 1.7, "3-hr": 1.8, "6-hr": 2.2, "12-hr": 2.7, "24-hr": 3.2},
}
_SETTINGS = {
    "units": ("si", ""),
    "start_station": ("10+00", "100+00", ""),
    "stream_area": ("60ac", ""),
    "drained": (True, ""),
    "return_periods": ("10,50", "25,100"),
}


class User:
    """It checks at once what an edit must leave as it was, and `steps` says what it has done."""

    def __init__(self, robot, random, site, folder):
        self.robot, self.random, self.site, self.folder = robot, random, site, folder
        self.session, self.steps = robot.session, []
        self.tables = import_module("peakshed.project.tables")

    @property
    def study(self):
        return self.session.study

    def wait(self):
        self.robot.pause(0.001)
        self.robot.wait(lambda: not (self.session.jobs.busy or self.session.updating))
        self.robot.pause(0.001)

    def act(self):
        """Make an edit. One time in three, the next comes before its results."""
        [name] = self.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        self.steps.append(name)
        detail = getattr(self, name)()
        self.steps[-1] += f" {detail}" if detail else " (nothing to do)" * (detail is False)
        if self.random.random() < 1 / 3:
            self.steps[-1] += " at once"
        else:
            self.wait()

    def start(self):
        robot, name = self.robot, self.random.choice(("plain", "pond", "road"))
        self.steps.append(f"open {name}")
        robot.iface.actionPan().trigger()
        robot.project.setDirty(False)
        robot.iface.newProject(False)
        robot.window.commands.open_study(self.site / f"{name}.toml")
        self.wait()
        robot.project.addMapLayer(core.QgsRasterLayer(str(self.site / "metres.tif"), "metres"))
        robot.project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:2274"))
        self.wait()
        self._first_step = len(self.session.history.done)

    def add(self):
        before = {outlet.id for outlet in self.study.outlets}
        self._take("outlet")
        self.robot.click_map(self._somewhere())
        for outlet in self.study.outlets:
            assert outlet.id in before or not outlet.has_own_data, "a new outlet has data"

    def drag(self):
        if not self.study.outlets:
            return False
        outlet = self.random.choice(self.study.outlets)
        self._take("outlet")
        place = self.session.snapped.get((outlet.x, outlet.y)) or (outlet.x, outlet.y)
        start = self.robot.pixel(*place, self.session.crs)
        end = self.random.choice((self._somewhere(), start + self._step(20)))
        self.robot.click_map(start, to=end)
        return outlet.id

    def rename(self):
        if not (outlet := self._choose(self.study.outlets)):
            return False
        name, held = self.random.choice(_NAMES), deepcopy(outlet.tables)
        QInputDialog.getText = lambda *_, **__: (name, True)
        self.robot.window.actions["rename"].trigger()
        for rows in (*held.values(), *(now := deepcopy(outlet.tables)).values()):
            for row in rows:
                row.pop("diversion_to_id", None)
        assert now == held, "a rename changed the outlet's rows"
        return name

    def remove(self):
        if not self.study.outlets[1:]:
            return False
        outlet = self._choose(self.study.outlets)
        self.robot.window.actions["remove"].trigger()
        return outlet.id

    def select(self):
        return bool(outlet := self._choose(self.study.holders)) and outlet.id

    def override(self):
        name = self.random.choice(list(_RANGES))
        text = f"{self.random.uniform(*_RANGES[name]):.3g}"
        self.wait()
        self.robot.panel.show_results()
        rows = self.robot.panel.results.values.rows
        if not self.session.case or name not in [row["name"] for row in rows]:
            return False
        if name in self.session.case["unused"]:
            return False
        do.type_over(self.robot, name, text)
        return f"{self.study.selected} {name} {text}"

    def reset(self):
        self.wait()
        outlet = self.study.holder(self.study.selected)
        own = outlet.values_in(self.session.scenario) if outlet else {}
        if not (names := sorted(own.keys() & _RANGES.keys())):
            return False
        self.robot.panel.results.values.typed.emit(name := self.random.choice(names), None)
        return name

    def divert(self):
        if len(self.study.holders) < 2:
            return False
        source, target = self.random.sample(self.study.holders, 2)
        return self._give(source, diversion_to_id=target.id, diversion_pct=30.0)

    def adopt(self):
        outlet = self._choose(self.study.holders)
        return bool(outlet) and self._give(outlet, design_method="nrcs_uh", design_reason="Urban")

    def culvert(self):
        self._take("culvert")
        if self.study.culverts and self.random.random() < 0.3:
            at = self.robot.pixel(*self.study.culverts[0][0], self.session.crs)
            self.robot.click_map(at, button=Qt.MouseButton.RightButton)
            return "removed"
        start = self._somewhere()
        for end in (start, start + self._step(30)):
            self.robot.click_map(end)

    def dem(self):
        box = self.robot.panel.inputs.fields["dem"].editor
        self.robot.choose(box, name := "metres" if box.currentText() == "degrees" else "degrees")
        return name

    def scenario(self):
        box = self.robot.panel.chooser.scenarios
        if box.count() < 2 or self.random.random() < 0.15:
            self.tables.add_scenario(self.session, "Built out")
            return "new"
        self.robot.choose(box, name := self.random.choice(do.items(box)))
        return name

    def manual(self):
        name = self.random.choice(("tdot", "tdot", "", "usgs", "nashville"))
        self.robot.choose(self.robot.panel.inputs.fields["profile"].editor, name)
        return name or "generic"

    def setting(self):
        name = self.random.choice(list(_SETTINGS))
        self.session.change({name: (value := self.random.choice(_SETTINGS[name]))})
        return f"{name}={value}"

    def prepare(self):
        self.robot.press("prepare")

    def page(self):
        tabs = self.robot.panel.tabs
        tabs.setCurrentIndex(self.random.randrange(tabs.count()))
        return tabs.tabText(tabs.currentIndex())

    def undo(self):
        if len(self.session.history.done) <= self._first_step:
            return False
        label, before = self.session.history.done[-1].label, self._content()
        self.robot.press("undo")
        self.robot.press("redo")
        assert self._content() == before, f"redo did not bring back: {label}"
        self._take("outlet")
        QTest.keyClick(self.robot.canvas, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert self.session.history.undone[-1].label == label, "Ctrl+Z did nothing"
        return label

    def redo(self):
        if not self.session.history.undone:
            return False
        self.robot.press("redo")
        return self.session.history.done[-1].label

    def reopen(self):
        robot, file, before = self.robot, str(self.folder / "site.qgz"), self._content()
        robot.project.write(file)
        robot.iface.newProject(False)
        robot.project.read(file)
        assert self._content() == before, "the project did not keep the study"
        self._first_step = 0

    def resend(self):
        """Export the study and open that file, as a colleague would. No flow may change."""
        self.wait()
        if not (before := self._flows()):
            return False
        file = self.folder / f"sent {len(self.steps)}" / "study.toml"
        QFileDialog.getSaveFileName = lambda *_: (str(file), "")
        self.robot.window.actions["export"].trigger()
        self.wait()
        if not file.exists():  # an editor has a fault
            return False
        self.robot.window.commands.open_study(file)
        self.wait()
        assert self._flows() == before, f"{before} became {self._flows()}: {self.session.problem}"

    def _flows(self):
        found = self.session.summaries.items()
        return {name: {s: case["label"] for s, case in one["cases"].items()} for name, one in found}

    def segments(self):
        row = {"kind": "channel", "length_ft": self.random.randrange(900, 5000), "velocity_ft_s": 3}
        return self._rows("segments", [row])

    def subareas(self):
        row = {"area_ac": self.random.randrange(20, 400), "curve_number": 77, "runoff_c": 0.4}
        return self._rows("subareas", [row])

    def pond(self):
        low = {"stage_ft": 0, "area_ac": 5, "weir_length_ft": self.random.randrange(5, 40)}
        return self._rows("ponds", [low, {"stage_ft": 30, "area_ac": 40}])

    def rainfall(self):
        scale, periods = self.random.uniform(0.9, 1.2), {2: 1, 10: 1.4, 25: 1.7, 50: 1.9, 100: 2.1}
        rows = [
            {
                "duration": duration,
                **{f"{p}-yr": round(scale * f * inches, 2) for p, f in periods.items()},
            }
            for duration, inches in _DEPTHS_IN.items()
        ]
        self.tables.set_rows(self.session, self.tables.Sheet("rainfall"), rows, "Type rainfall")

    def sketch(self):
        kind = self.random.choice(self.tables.DRAWN)
        tool, start = self.robot.window.sketching.tool, self._somewhere()
        self._take("outlet")  # which brings the site into view
        tool.kind = kind
        self.robot.canvas.setMapTool(tool)
        for corner in (start, start + QPoint(60, 5), start + QPoint(40, 50)):
            self.robot.click_map(corner)
        self.robot.click_map(start, button=Qt.MouseButton.RightButton)
        if kind == "proposed_cover":
            rows = [row | {"class": "23"} for row in self.study.drawings[kind]]
            self.tables.set_rows(self.session, self.tables.Sheet(kind), rows, "Choose a cover")
        return kind

    def _rows(self, kind, rows):
        if not (outlet := self._choose(self.study.holders)):
            return False
        sheet = self.tables.Sheet(kind, outlet.id, self.session.scenario)
        self.tables.set_rows(self.session, sheet, rows, f"Edit the {kind}")
        return f"{outlet.id} {sheet.scenario}"

    def _give(self, outlet, **values):
        import_module("peakshed.project.edits").override_all(self.session, outlet, values)
        return f"{outlet.id} {values}"

    def _content(self):
        """All that the user has given. What Peakshed has only noticed is left out."""
        study = asdict(self.study) | {"selected": "", "layer_names": {}, "prepared": True}
        study["made"] = [asdict(made) for made in self.study.made if made.has_own_data]
        return json.loads(json.dumps(study))

    def _choose(self, outlets):
        box = self.robot.panel.chooser.outlets
        listed = [outlet for outlet in outlets if outlet.id in do.items(box)]
        if outlet := listed and self.random.choice(listed):
            self.robot.choose(box, outlet.id)
        return outlet

    def _take(self, tool):
        robot, around = self.robot, core.QgsRectangle(-84.235, 36.495, -84.175, 36.555)
        degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
        robot.canvas.setReferencedExtent(core.QgsReferencedRectangle(around, degrees))
        if robot.canvas.mapTool() is not robot.window.tools[tool]:
            robot.press(tool)

    def _somewhere(self):
        """A pixel that is mostly on a drawn stream, as the seed alone decides."""
        x, y = self.random.uniform(-84.225, -84.185), self.random.uniform(36.503, 36.545)
        at, is_aimed = self.robot.pixel(x, y), self.random.random() < 0.85
        streams = self.robot.project.mapLayersByName("Streams")
        links = streams[0].getFeatures() if streams and is_aimed else ()
        cells = (cell for link in links for cell in link.geometry().asPolyline()[:1])
        pixels = [self.robot.pixel(cell.x(), cell.y(), streams[0].crs()) for cell in cells]
        return min(pixels, key=lambda pixel: (pixel - at).manhattanLength(), default=at)

    def _step(self, most):
        return QPoint(self.random.randint(8, most), self.random.randint(-most, most))

"""The study as a project keeps it, with its history. None of this needs QGIS."""

import json
import os
from pathlib import Path

import pytest

from plugin.errors import PluginError
from plugin.project.history import History
from plugin.project.made import follow_made_outlets
from plugin.project.manuals import switch_manual
from plugin.project.model import MadeOutlet, Outlet, Study


class Project:
    def __init__(self, home, text=""):
        self.home, self.text = home, text

    def readEntry(self, *_):
        return self.text, True

    def writeEntry(self, *entry):
        self.text = entry[-1]

    def writePath(self, path):
        return os.path.relpath(path, self.home)

    def readPath(self, path):
        return str(Path(self.home, path))

    def mapLayer(self, _):
        return None


def test_version_1_opens_whole_and_is_saved_as_version_2(tmp_path):
    outlet = {"id": "A", "x": 1.5, "y": 2.5, "values": {"tc_min": 30.0}, "switched": True}
    old = {"format_version": 1, "settings": {"dem": {"layer": "d"}, "ponds": {"path": "p.csv"}}}
    old |= {"values": {"county": "Knox"}, "outlets": [outlet], "culverts": [[[0, 0], [1, 1]]]}
    old |= {"crs": "EPSG:2274", "prepared": True, "out": {"path": "out"}, "selected": "A"}
    project = Project(tmp_path, json.dumps(old))
    study = Study.load(project)
    assert study.settings["ponds"] == str(tmp_path / "p.csv")
    study.save(project)
    new = json.loads(project.text)
    assert new["outlets"] == [outlet | {"tables": {}, "manuals": {}}]
    assert {key: new[key] for key in old} == old | {"format_version": 2, "outlets": new["outlets"]}
    assert Study.load(project) == study


@pytest.mark.parametrize("text", ['{"format_version": 3}', "{", '{"format_version": 2}', "[]"])
def test_a_later_or_damaged_study_is_refused(text):
    with pytest.raises(PluginError, match=r"later Peakshed|damaged"):
        Study.load(Project("", text))


def test_all_that_has_a_place_is_reprojected():
    study = Study(outlets=[Outlet("A", 1, 2)], made=[MadeOutlet("1+00", 3, 4)])
    study.drawings = {"walls": [{"points": [[5, 6], [7, 8]], "name": "Berm"}]}
    study.reproject("EPSG:1", lambda x, y: [10 * x, -y])
    assert [(one.x, one.y) for one in study.holders] == [(10, -2), (30, -4)]
    assert study.drawings == {"walls": [{"points": [[50, -6], [70, -8]], "name": "Berm"}]}


def test_links_follow_a_rename_in_every_scenario():
    outlet = Outlet("A", 0, 0, {"diversion_to_id": "B"})
    outlet.set_values("built", {"diversion_to_id": "B"})
    study = Study({"calibrate_at": "A, B"}, outlets=[outlet])
    study.relink({"B": "Low bridge"})
    assert study.settings["calibrate_at"] == "A,Low bridge"
    assert outlet.values == outlet.values_in("Built") == {"diversion_to_id": "Low bridge"}


def test_undo_passes_over_what_is_no_edit_and_a_new_edit_ends_redo():
    study = Study()
    history = History(study)
    study.outlets.append(Outlet("A", 0, 0))
    history.record("Add A", study)
    study.selected, study.prepared = "A", True
    history.record("Nothing", study)
    assert [step.label for step in history.done] == ["Add A"]
    assert history.undo().study.outlets == []
    assert history.redo().study == study
    history.record("Other", Study({"title": history.undo().label}))
    assert not history.undone


def test_each_manual_keeps_its_own_choices_and_variables():
    outlet = Outlet("A", 0, 0, {"region": "2", "karst_pct": 5.0, "tc_min": 9.0})
    study = Study({"profile": "/jobs/hill.toml"}, {"county": "Knox"}, [outlet])
    inputs = [{"name": name, "label": name} for name in ("region", "county", "karst_pct")]
    switch_manual(study, "fdot", {"inputs": inputs, "own": ["karst_pct"]})
    assert (study.values, outlet.values) == ({}, {"tc_min": 9.0})
    study.settings["profile"], outlet.values["region"] = "fdot", "B"
    switch_manual(study, "/moved/hill.toml", None)
    assert study.values == {"county": "Knox"}
    assert outlet.values == {"region": "2", "karst_pct": 5.0, "tc_min": 9.0}


def found(kind, **places):
    return [
        {"id": n, "made": {"kind": kind, "place": [x, 0], "reach": 30}} for n, x in places.items()
    ]


def given(study):
    return [outlet.id for outlet in study.holders if outlet.values]


def test_a_lost_crossings_values_do_not_pass_to_its_neighbour():
    study = Study()
    assert not follow_made_outlets(study, found("crossing", a=0, b=20))
    study.holder("a").values["tc_min"] = 9.0
    for is_first in (True, False):
        assert follow_made_outlets(study, found("crossing", a=20)) == is_first
        assert given(study) == []
    assert follow_made_outlets(study, found("crossing", c=4, d=24)) and given(study) == ["c"]


def test_a_basin_keeps_its_values_when_reshaped_or_renumbered_but_not_when_replaced():
    study = Study()
    follow_made_outlets(study, found("basin", one=0, two=100))
    study.holder("two").values["tc_min"] = 9.0
    for basins, holders in (({"two": 120}, ["two"]), ({"one": 100}, ["one"]), ({"one": 0}, [])):
        follow_made_outlets(study, found("basin", **basins))
        assert given(study) == holders

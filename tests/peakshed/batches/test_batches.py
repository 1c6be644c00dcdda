"""A study that is written by batch is the same as one that is held whole."""

import io
import json
import multiprocessing
import random
import re
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import peakshed
from peakshed.batches import families, large_studies, processes, stage
from peakshed.cli.summary import print_summary
from peakshed.delineation import grouping
from peakshed.errors import InputError, OutputError
from peakshed.model.spool import Spool
from peakshed.pipeline import execute
from peakshed.readers.inputs import read_request
from peakshed.report import files
from peakshed.writers import flow_lines, formats, parts, tables
from tests.support import SAMPLE

RAIN = SAMPLE / "rainfall_illustrative.csv"


@pytest.fixture(autouse=True)
def _small_is_large(monkeypatch):
    for module in (large_studies, files):
        monkeypatch.setattr(module, "RUN_MOST", 2)
    monkeypatch.setattr(families, "OUTLETS_AT_ONCE", 3)
    monkeypatch.setattr(parts, "_ROWS_AT_ONCE", 2)


def basins(count, seed=1):
    """Some drain to others that are far from them in the table, and some fail."""
    draw, rows = random.Random(seed), []
    for number in range(count):
        row = {
            "outlet_id": f"B{number}",
            "area_ac": 10 + 40 * number,
            "tc_min": draw.randint(6, 60),
        }
        row |= {"curve_number": draw.randint(60, 90), "runoff_c": 0.4, "impervious_pct": 5}
        row |= {"region": draw.choice("12"), "design_return_period_yr": draw.choice([10, 50])}
        if number % 4 == 1 and number + 5 < count and (number + 5) % 9 != 7:
            row |= {"downstream_id": f"B{number + 5}", "reach_time_min": 10}
        if number % 9 == 7:
            row = {"outlet_id": f'=B{number}, "é"', "area_ac": 30}
        rows.append(row)
    rows[-1] |= {"rain_10yr_24h_in": 4.4, "allowed_10yr_cfs": 20}
    return pd.DataFrame(rows)


def typed(count=12, **more):
    return {"basins": basins(count), "rainfall": RAIN, "return_periods": [10, 50], **more}


def printed(run):
    print_summary(run, Console(file=(text := io.StringIO()), width=150))
    return text.getvalue()


def content(path):
    if path.suffix == ".npz":
        return [(name, array.tobytes()) for name, array in np.load(path).items()]
    if path.suffix == ".gpkg":  # results.json has the hash of each layer
        return None
    times = rb'"created":"[^"]*"|\d\d:\d\d:\d\d|"software":{.*?}'
    return re.sub(times, b"", path.read_bytes())


def assert_same(command, settings, folder, is_divided=True):
    whole = execute(command, settings | {"out": folder / "whole"})
    divided = execute(command, settings | {"out": folder / "divided"}, excerpt=True, may_spawn=True)
    assert bool(divided.excerpt) == is_divided
    assert divided.files == whole.files
    for name in sorted(whole.files, reverse=True):
        assert content(folder / "divided" / name) == content(folder / "whole" / name), name
    assert printed(divided) == printed(whole)
    assert list(divided.standings()) == list(whole.standings())
    return whole, divided


@pytest.mark.parametrize(
    "more",
    [
        {"profile": "tdot", "units": "si"},
        {"profile": "nashville"},
        {"profile": "tdot", "detail": "summary"},
    ],
)
def test_typed_basins_give_the_same_files(more, tmp_path):
    assert_same("peaks", typed(**more), tmp_path)


def test_scenarios_ponds_and_worksheets_in_other_processes(tmp_path, write, monkeypatch):
    monkeypatch.setattr(stage, "_OUTLETS_A_PROCESS", 5)
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    monkeypatch.setattr("peakshed.batches.work.compute", None)  # so that it cannot be done here
    rows = "scenario,outlet_id,curve_number,diversion_to_id,diversion_pct\n"
    rows += "built,B44,95,,\nbuilt,B2,,B20,30\nidle,Nowhere,80,,\n"
    pond = "".join(f"B45,{stage},{20 * stage},{90 * stage}\n" for stage in (0, 5, 50))
    subareas = "B3,130,75\nB33x,5,70\nB30,1210,70\n"
    settings = typed(
        47,
        methods=["nrcs_uh", "routed"],
        scenarios=write("s.csv", rows),
        ponds=write("p.csv", "outlet_id,stage_ft,storage_ac_ft,outflow_cfs\n" + pond),
        subareas=write("a.csv", "outlet_id,area_ac,curve_number\n" + subareas),
    )
    whole, divided = assert_same("peaks", settings, tmp_path)
    assert {"changes.csv", "routing.csv", "stage_storage.csv"} <= {*whole.files}
    codes = {said.code for said in divided.notices}
    assert {"unused_rows", "scenario_changes_nothing", "rows_for_no_outlet"} <= codes
    assert {"B44", "B45"} <= {outlet.id for outlet in divided.outlets}
    assert "B41" not in {outlet.id for outlet in divided.outlets}


def test_gaged_outlets_share_their_notes_and_files(tmp_path, write):
    draw = random.Random(2)
    peaks = "".join(f"{year},{draw.lognormvariate(5, 0.5):.0f}\n" for year in range(1980, 2010))
    write("peaks.csv", "year,peak_cfs\n" + peaks)
    rows = "outlet_id,file,gage_area_mi2\nB11,peaks.csv,0.7\nB8,peaks.csv,0.7\nB99,peaks.csv,1\n"
    whole, _ = assert_same("peaks", typed(gages=write("gages.csv", rows)), tmp_path)
    assert [item["role"] for item in whole.inputs].count("gage") == 1


def test_a_link_to_no_outlet_is_told_of_with_all_the_ids(tmp_path):
    settings = typed()
    settings["basins"].loc[0, "downstream_id"] = "B1l"
    assert_same("peaks", settings, tmp_path, is_divided=False)


def test_a_fault_in_another_process_is_the_same_error_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(stage, "_OUTLETS_A_PROCESS", 5)
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    settings = typed(out=tmp_path / "out")
    settings["basins"].loc[6, "downstream_id"] = "B1"
    with pytest.raises(InputError, match="drain in a circle"):
        execute("peaks", settings, excerpt=True, may_spawn=True)
    assert not (tmp_path / "out").exists()


def test_jobs_are_done_here_if_no_process_starts(monkeypatch):
    def refuse(*arguments):
        raise OSError("too many processes")

    monkeypatch.setattr("multiprocessing.context.SpawnProcess.start", refuse)
    with closing(processes.Processes("math")) as others:
        others.start(2)
        assert list(others.map(abs, [-1, -2, 3], lambda: None)) == [1, 2, 3]


def test_processes_that_started_for_a_long_table_end_if_it_is_refused(tmp_path, write, monkeypatch):
    monkeypatch.setattr(stage, "_OUTLETS_A_PROCESS", 5)
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    settings = {"basins": write("b.csv", "name,size\n" + "A,1\n" * 50), "out": tmp_path / "out"}
    with stage.other_processes("peaks", read_request("peaks", settings | {"out": None})):
        assert len(multiprocessing.active_children()) == 2
    with pytest.raises(InputError, match="an area with its unit"):
        execute("peaks", settings, excerpt=True, may_spawn=True)
    assert not multiprocessing.active_children()


@pytest.fixture
def on_cluster(monkeypatch):
    """The sample's settings, with each outlet a group, on one worker within this process."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(grouping, "_MOST_IN_GROUP", 1)
    monkeypatch.setattr(families, "OUTLETS_AT_ONCE", 1)
    monkeypatch.setenv("PEAKSHED_THREADS", "1")
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(1, threads_per_worker=1, protocol="tcp://", **local) as cluster:
        yield {
            "study": SAMPLE / "study.toml",
            "scheduler": cluster.scheduler_address,
            "return_periods": [10],
        }


def test_an_inventory_that_is_stopped_among_its_flows_writes_nothing_and_resumes(
    on_cluster, tmp_path
):
    def stop(fraction, message):
        if message == "Computing peak flows":
            raise KeyboardInterrupt

    settings = on_cluster | {"report": False, "out": tmp_path / "out"}
    with pytest.raises(KeyboardInterrupt):
        peakshed.run(**settings, progress=stop)
    assert not (tmp_path / "out").exists()
    assert any("interrupted run" in notice for notice in peakshed.run(**settings).notices)
    peakshed.run(**settings | {"scheduler": None, "windows": "always", "out": tmp_path / "serial"})
    for name in ("basins.csv", "peaks.csv", "routing.csv"):
        assert content(tmp_path / "out" / name) == content(tmp_path / "serial" / name)


def test_an_inventory_that_is_stopped_on_dask_resumes_without_it(on_cluster, tmp_path):
    def stop(fraction, message):
        if message == "Writing":
            raise KeyboardInterrupt

    settings = on_cluster | {"report": False, "return_periods": None, "windows": "always"}
    with pytest.raises(KeyboardInterrupt):
        peakshed.delineate(**settings, out=tmp_path, progress=stop)
    resumed, fresh = (peakshed.delineate(**settings | {"scheduler": None}) for _ in range(2))
    assert any("interrupted run" in notice for notice in resumed.notices)
    for name in ("basins", "streams"):
        pd.testing.assert_frame_equal(getattr(resumed, name), getattr(fresh, name))


def test_basins_alone_on_dask_give_the_same_files(on_cluster, tmp_path):
    assert_same("delineate", on_cluster | {"units": "si", "return_periods": None}, tmp_path)


def test_the_sample_on_dask_gives_the_same_files_and_tables(on_cluster, tmp_path):
    whole, divided = assert_same("run", on_cluster, tmp_path)
    results, expected = peakshed.Results(divided), peakshed.Results(whole)
    assert repr(results) == repr(expected)
    for name in ("basins", "peaks", "streams", "messages"):
        pd.testing.assert_frame_equal(getattr(results, name), getattr(expected, name))


@pytest.mark.parametrize("units", ["us", "si"])
def test_the_lines_of_peaks_are_those_of_its_table(units):
    run = execute("peaks", typed(profile="tdot", units=units))
    table = tables.result_table(run, "peaks")
    assert flow_lines.lines_of(run, "peaks") == formats.ended(formats.csv_lines(table))


def test_a_summary_has_the_recommended_flows_and_no_working(tmp_path):
    full = peakshed.peaks(**typed(profile="tdot")).peaks
    peakshed.peaks(**typed(profile="tdot", detail="summary", out=tmp_path))
    names = {path.name for path in tmp_path.iterdir()}
    assert names <= {"basins.csv", "messages.csv", "peaks.csv", "results.json", "routing.csv"}
    found = pd.read_csv(tmp_path / "peaks.csv")
    assert found.peak_cfs.tolist() == pytest.approx(full[full.recommended].peak_cfs.tolist())
    first = json.loads((tmp_path / "results.json").read_bytes())["outlets"][0]
    assert first.keys() == {"outlet_id", "status", "design"}


def test_no_room_for_the_work_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(OutputError, match=r"gone.*TMPDIR"):
        Spool()

"""A killed run, a full disk and two runs at once lose nothing, and leave no mixture of results."""

import errno
import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pandas as pd
import pytest

import peakshed
from peakshed.writers import atomic, folder
from peakshed.writers.atomic import drafting, settle
from tests.support import SAMPLE, cli, read_csv

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses SIGKILL and setrlimit")


def run(name, out, **settings):
    basin = {"id": [name], "area_ac": 5, "runoff_c": 0.5, "intensity_10yr_in_hr": 4}
    return peakshed.peaks(pd.DataFrame(basin), out=out, report=False, **settings)


def owners(out):
    """Whose results each file holds."""
    found = {read_csv(file)[-1]["outlet_id"] for file in out.glob("*.csv")}
    return found | {
        json.loads(f.read_text())["outlets"][0]["outlet_id"] for f in out.glob("*.json")
    }


def contents(out):
    return {file: file.is_file() and file.read_bytes() for file in out.rglob("*")}


@posix
@pytest.mark.parametrize("renames", [0, 2, 5])
def test_a_killed_run_is_finished_by_the_next(tmp_path, write, renames):
    basins = write("b.txt", "id,area_ac,runoff_c,intensity_10yr_in_hr\nnew,5,0.5,4")
    run("old", out := tmp_path / "out")
    program = (
        "import itertools, os, pathlib, sys, peakshed\n"
        "count, replace = itertools.count(), pathlib.Path.replace\n"
        f"kill = lambda: next(count) == {renames} and os.kill(os.getpid(), 9)\n"
        "pathlib.Path.replace = lambda *paths: kill() or replace(*paths)\n"
        "peakshed.peaks(sys.argv[1], out=sys.argv[2], report=False)"
    )
    assert (
        subprocess.run([sys.executable, "-c", program, basins, out]).returncode == -signal.SIGKILL
    )
    assert owners(out) == {"new" if renames > 4 else "old"}
    settle(out)
    assert owners(out) == {"new"}
    assert sorted(file.name for file in out.iterdir()) == [
        "basins.csv",
        "messages.csv",
        "peaks.csv",
        "results.json",
    ]


@posix
def test_a_disk_that_fills_at_any_point_leaves_the_earlier_results(tmp_path):
    """A limit on the size of files fails a write just as a full disk does, inside GDAL too."""
    import resource

    results = peakshed.delineate(SAMPLE / "dem.tif", SAMPLE / "outlets.csv", report=False)
    results.write(out := tmp_path / "out")
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    size = (out / "results.gpkg").stat().st_size
    for room in (100, *range(size - 5000, 50_000, -size // 5)):
        for target in (out, tmp_path / "new" / "out") if room == 100 else [out]:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
            try:
                with pytest.raises(peakshed.OutputError, match="free some space"):
                    results.write(target)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("names", ["ABCD", "AAAA"])
def test_of_runs_at_once_no_one_loses_results_that_were_written(tmp_path, names):
    barrier = Barrier(len(names))

    def attempt(name):
        def meet(fraction, message):
            if message == "Writing the results":
                barrier.wait(60)

        try:
            return run(name, tmp_path, progress=meet) and name
        except peakshed.OutputError as error:
            assert "another run wrote its results there" in str(error)

    with ThreadPoolExecutor(len(names)) as pool:
        written = list(filter(None, pool.map(attempt, names)))
    assert (owners(tmp_path), len(written)) == ({*written}, names.count(written[0]))
    assert not list(tmp_path.glob(".*"))


def test_a_run_gives_up_on_a_folder_that_stays_locked(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "_PATIENCE_S", 0.1)
    with drafting(tmp_path), ThreadPoolExecutor(1) as pool:
        for _ in range(2):  # giving up must leave the holder's lock in place
            with pytest.raises(peakshed.OutputError, match="another Peakshed run is still writing"):
                pool.submit(run, "A", tmp_path).result()
    assert not list(tmp_path.iterdir())


def test_a_waiting_run_outlives_a_failed_one_that_made_the_folder(tmp_path):
    def publish():
        with drafting(out) as draft:
            (draft.folder / "a.txt").write_text("a")
            draft.publish("a.txt", [])

    out = tmp_path / "new"
    with ThreadPoolExecutor(1) as pool:
        with drafting(out):
            waiting = pool.submit(publish)
            with pytest.raises(TimeoutError):
                waiting.result(0.3)
        waiting.result()
    assert [file.name for file in out.iterdir()] == ["a.txt"]


@posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_with_no_locks_takes_results_and_keeps_other_drafts(tmp_path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, "no locks")

    monkeypatch.setattr("fcntl.flock", refuse)
    (theirs := tmp_path / ".peakshed-draft-other").mkdir()
    run("A", tmp_path)
    assert (owners(tmp_path), list(tmp_path.glob(".*"))) == ({"A"}, [theirs])


def test_a_folder_that_cannot_be_written_is_refused_before_the_flows(tmp_path, monkeypatch):
    def held_open(file, target):
        if file.name == "peaks.csv":
            raise PermissionError(errno.EACCES, "as Windows refuses a file that Excel has open")

    run("A", out := tmp_path / "out")
    before, steps = contents(tmp_path), set()
    monkeypatch.setattr("pathlib.Path.rename", held_open)
    for target, cause in ((out, r"peaks\.csv: is open"), (out / "a" / ("b" * 300), "be written")):
        with pytest.raises(peakshed.OutputError, match=cause):
            run("B", target, progress=lambda _, step: steps.add(step))
    assert steps == {"Reading the inputs"} and contents(tmp_path) == before


def test_only_our_own_files_leave_a_subfolder(tmp_path, monkeypatch):
    def write_models(run, draft, keep):
        (draft / "models").mkdir()
        (draft / "models/a.inp").write_text("ours")
        return folder.write_results(run, draft, keep)

    for keep in (False, True):
        with monkeypatch.context() as patch:
            patch.setattr("peakshed.pipeline.write_results", write_models)
            run("A", tmp_path)
        if keep:
            (tmp_path / "models/a.rpt").write_text("theirs")
        run("B", tmp_path)
        assert (tmp_path / "models").exists() == keep
    assert [file.name for file in (tmp_path / "models").iterdir()] == ["a.rpt"]


def test_an_edited_index_cannot_remove_files_outside_its_folder(tmp_path, write):
    mine, out = write("mine.txt", "keep"), tmp_path / "out"
    run("A", out)
    index = json.loads((out / "results.json").read_text())
    index["files"] += ["../mine.txt", str(mine), None]
    (out / "results.json").write_text(json.dumps(index))
    run("B", out)
    assert (mine.read_text(), owners(out)) == ("keep", {"B"})


@pytest.mark.parametrize("rebuilt", [False, True])
def test_a_result_that_was_edited_in_place_is_not_replaced(tmp_path, rebuilt):
    results, edited = run("A", tmp_path), tmp_path / "basins.csv"
    edited.write_bytes(edited.read_bytes().replace(b"0.5", b"0.6"))
    if rebuilt:
        assert cli("report", tmp_path).returncode == 0
    before = contents(tmp_path)
    for again in (lambda: run("B", tmp_path), lambda: results.write(tmp_path)):
        with pytest.raises(peakshed.OutputError, match=r"basins\.csv: was changed after"):
            again()
    assert contents(tmp_path) == before
    edited.rename(tmp_path / "mine.txt")
    run("B", tmp_path)
    assert owners(tmp_path) == {"B"}

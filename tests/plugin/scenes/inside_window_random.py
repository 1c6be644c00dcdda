"""Random sequences of edits. After each, the panel and the map must give the CLI's results.

PEAKSHED_SEQUENCES and PEAKSHED_FIRST_SEED choose them. scripts/random_edits.py runs many.
"""

import csv
import json
import math
import os
import re
import shutil
import subprocess
import time
import traceback
from pathlib import Path
from random import Random

import inside_actions as do
from inside_scenes import scene
from inside_user import User
from qgis.PyQt.QtWidgets import QFileDialog

_STEPS = 8
_ROOT = Path(__file__).resolve().parents[3]


@scene
def random_edits(robot, seen):
    count = int(os.environ.get("PEAKSHED_SEQUENCES", 4))
    first, site = int(os.environ.get("PEAKSHED_FIRST_SEED", 1)), robot.folder / "site"
    command = [os.environ["PEAKSHED_PYTHON"], "-m", "tests.plugin.scenes.cli_server", str(site)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    robot.canvas.setRenderFlag(False)  # the labels are read from their layer
    seen["sequences"] = []
    with subprocess.Popen(command, cwd=_ROOT, **pipes) as cli:
        assert _answer(robot, cli) == 0
        for seed in range(first, first + count):
            seen["sequences"].append(_play(robot, cli, site, seed))
            with (robot.folder / "sequences.jsonl").open("a") as log:
                print(json.dumps(seen["sequences"][-1]), file=log)
    robot.canvas.setRenderFlag(True)


def _play(robot, cli, site, seed):
    (folder := robot.folder / f"seed {seed}").mkdir()
    user, began = User(robot, Random(seed), site, folder), time.monotonic()
    found = {"seed": seed, "steps": user.steps, "compared": 0, "refused": ""}
    try:
        user.start()
        for _ in range(_STEPS):
            user.act()
        user.wait()
        _compare(robot, user, cli, folder, found)
    except Exception:
        robot.seen["faults"].append(traceback.format_exc())
    found |= {"faults": robot.seen["faults"][:], "seconds": time.monotonic() - began}
    robot.seen["faults"].clear()
    if found["faults"]:
        robot.photograph(folder / "fault.png")
    else:
        shutil.rmtree(folder)
    return found


def _answer(robot, cli):
    """Wait for the CLI, with the window alive."""
    os.set_blocking(cli.stdout.fileno(), False)
    lines = []
    robot.wait(lambda: lines.append(cli.stdout.buffer.raw.read(16)) or lines[-1] is not None, 300)
    return int(lines[-1])


def _compare(robot, user, cli, folder, found):
    session, study = robot.session, folder / "exported" / "study.toml"
    message = robot.panel.message.text()
    assert "A fault in Peakshed" not in message, message
    QFileDialog.getSaveFileName = lambda *_: (str(study), "")
    robot.window.actions["export"].trigger()
    user.wait()
    status = None
    if study.exists():
        print(study, file=cli.stdin, flush=True)
        status = _answer(robot, cli)
    if session.results is None:
        found["refused"] = message
        assert message and status in (None, 2), f"the CLI gave {status}; the panel: {message}"
        assert not any(re.search(r"\d", "".join(row[1:])) for row in do.dock(robot)["peaks"][1:])
        assert all(name == label for name, label in do.labels(robot).items())
        return
    assert status in (0, 1), f"the CLI gave {status}: {robot.panel.message.text()}"
    basins, peaks, messages = (_read(study, name) for name in ("basins", "peaks", "messages"))
    assert do.items(robot.panel.chooser.outlets) == [row["outlet_id"] for row in basins]
    assert {row["scenario"] for row in peaks} <= set(session.scenarios)
    robot.panel.show_results()
    for basin in basins:
        name = basin["outlet_id"]
        robot.choose(robot.panel.chooser.outlets, name)
        user.wait()
        for scenario in session.scenarios:
            robot.choose(robot.panel.chooser.scenarios, scenario)
            robot.pause(0.001)
            own = [row for row in peaks if (row["outlet_id"], row["scenario"]) == (name, scenario)]
            dock, where = do.dock(robot), f"{name}, {scenario}"
            found["compared"] += _check_peaks(dock, own, where)
            _check_answer(robot, dock, own, basin, scenario)
            if scenario == "existing":
                found["compared"] += _check_values(dock, basin)
                said = [m for m in messages if (m["outlet_id"], m["scenario"]) == (name, scenario)]
                counted = session.summaries[name]["cases"][scenario]["warnings"]
                assert counted == len(said), f"{where}: {counted} warnings, and the CLI {said}"


def _read(study, name):
    """Read a result table, less the marks that keep its text from being formulas."""
    with (study.with_name("cli") / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return [{k: re.sub("^'", "", v) for k, v in row.items()} for row in csv.DictReader(file)]


def _flow(row):
    return float(row.get("peak_cfs") or row["peak_cms"])


def _check_peaks(dock, peaks, where):
    (_, *periods), *rows = dock["peaks"] or [[""]]
    shown = sorted(
        (float(period[:-3]), float(cell))
        for title, *cells in rows
        if not title.startswith("Change") and " band, " not in title
        for period, cell in zip(periods, cells, strict=True)
        if cell
    )
    expected = sorted((float(row["return_period_yr"]), _flow(row)) for row in peaks)
    assert len(shown) == len(expected), f"{where}: {shown} and the CLI {expected}"
    for ours, theirs in zip(shown, expected, strict=True):
        assert ours[0] == theirs[0] and _is_close(ours[1], theirs[1]), f"{where}: {ours} {theirs}"
    return len(shown)


def _check_answer(robot, dock, peaks, basin, scenario):
    """The label, the green box and the table of outlets have the recommended flow."""
    name, period = basin["outlet_id"], basin.get("design_return_period_yr")
    chosen = {float(r["return_period_yr"]): _flow(r) for r in peaks if r["recommended"] == "true"}
    period = float(period) if period else max(chosen, default=None)
    label = do.labels(robot)[name].splitlines()
    if period not in chosen:
        assert label == [name], f"{label}, and the CLI has no flow"
        return
    storm, flow = re.fullmatch(r"(\d+)-yr: ([\d,.]+) .*", label[1]).groups()
    assert float(storm) == period and _is_close(float(flow.replace(",", "")), chosen[period], 6e-3)
    assert label[2:] in ([scenario], [] if scenario == "existing" else None), label
    assert f" {flow} " in dock["design"][0], f"{dock['design'][0]}, and the map {label}"
    row, table = robot.panel.outlets.order().index(name), robot.panel.outlets.model
    column = [one[:2] for one in table.columns].index(("design_peak_cfs", scenario))
    assert _is_close(table.value(row, column), chosen[period]), f"the table of outlets, at {name}"


def _check_values(dock, basin):
    """Compare the values whose columns have the same name in these units."""
    count = 0
    for name, (text, _, source) in dock["values"].items():
        is_number = re.fullmatch(r"-?[\d.]+(e-?\d+)?", basin.get(name, "")) and text[-1:].isdigit()
        # The panel's Tc is the one that its method used, and the file's is that of the others.
        if is_number and not (name == "tc_min" and "Rational" in source):
            ours = float(text.lstrip("'"))
            assert _is_close(ours, float(basin[name]), 1e-5), f"{name}: {text}, not {basin[name]}"
            count += 1
    return count


def _is_close(one, other, share=2e-6):
    return math.isclose(one, other, rel_tol=share, abs_tol=1e-9)

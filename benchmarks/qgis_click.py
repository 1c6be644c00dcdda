"""Time a click in real QGIS, from the mouse to the peaks in the dock and the basin on the map.

Usage: python benchmarks/qgis_click.py DEM [--land-cover F --soils F] [--clicks N] [--outlets N]

Each click is on a stream that drains about a square mile, and a curve number is then typed. The
earlier outlets stay. With --outlets, the study has that many such outlets before the first click.
CPU time is that of QGIS's main thread and the engine together, which a busy computer changes less.
The DEM needs a CRS. It runs on Linux, under Xvfb.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SQUARE_MILE_AC = 640
VALUES = {"county": "Campbell", "region": "1"}


def prepare(robot: Any) -> None:
    from qgis.core import QgsRasterLayer, QgsVectorLayer

    settings: dict[str, Any] = {"profile": "tdot"}
    settings["rainfall"] = str(ROOT / "sample_data/rainfall_illustrative.csv")
    for name, path in robot.given["maps"].items():
        layer = QgsRasterLayer(path, name) if path.endswith("tif") else QgsVectorLayer(path, name)
        settings[name] = {"layer": robot.project.addMapLayer(layer).id()}
        robot.project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(name == "dem")
    stand_ins = {} if len(robot.given["maps"]) == 3 else {"curve_number": 70, "runoff_c": 0.3}
    robot.pause(0.3)
    robot.session.change(settings, VALUES | stand_ins)
    began = time.perf_counter()
    robot.press("prepare")
    robot.settle()
    robot.seen["prepare"] = time.perf_counter() - began


def drive(robot: Any) -> None:
    from qgis.PyQt.QtCore import QTimer

    robot.install()
    prepare(robot)
    [streams] = robot.project.mapLayersByName("Streams")
    links = sorted(streams.getFeatures(), key=lambda link: abs(link["area_ac"] - SQUARE_MILE_AC))
    robot.project.setCrs(streams.crs())
    count = robot.given["outlets"]
    if rows := [
        {"id": str(n), "x": p.x(), "y": p.y()} for n, p in enumerate(map(_middle, links[:count]))
    ]:
        import_module("peakshed.project.edits").add_outlets(robot.session, rows)
        robot.settle()
    robot.press("outlet")
    ticks: list[float] = []
    clock = QTimer(interval=5, timeout=lambda: ticks.append(time.perf_counter()))
    clock.start()
    robot.seen["clicks"] = []
    for link in links[count : count + robot.given["clicks"]]:
        place = _middle(link)
        around = link.geometry().buffer(streams.extent().width() / 25, 4)
        robot.canvas.setExtent(around.boundingBox())
        robot.canvas.setCenter(place)
        robot.canvas.refresh()
        robot.settle()
        began, used = time.perf_counter(), _cpu_seconds(robot)
        ticks[:] = [began]
        robot.click_map(robot.pixel(place.x(), place.y(), streams.crs()))
        _wait_for_results(robot)
        seconds = time.perf_counter() - began
        cpu = [now - before for now, before in zip(_cpu_seconds(robot), used, strict=True)]
        robot.settle()
        case = robot.session.details["scenarios"]["existing"]
        assert case["methods"], case["warnings"]
        stall = max(later - earlier for earlier, later in pairwise(ticks))
        began = time.perf_counter()
        robot.panel.results.values.typed.emit("curve_number", 80.0)
        robot.wait(lambda: robot.session.details and _curve_number(robot) == 80, 20)
        _wait_for_results(robot)
        typing = time.perf_counter() - began
        robot.settle()
        robot.seen["clicks"].append([case["values"][0]["value"], seconds, typing, stall, *cpu])


def _middle(link: Any) -> Any:
    cells = link.geometry().asPolyline()
    return cells[len(cells) // 2 - 1]


def _wait_for_results(robot: Any) -> None:
    """Wait until the panel has the peaks and the layers have the basin, and paint the window."""
    robot.wait(lambda: robot.session.details, 20)
    robot.window.drawing.draw()
    assert robot.window.drawing.highlight.size()
    robot.iface.mainWindow().repaint()


def _cpu_seconds(robot: Any) -> tuple[float, float]:
    stat = Path(f"/proc/{robot.session.engine._child.process.pid}/stat").read_text()
    user, system = map(int, stat.rpartition(")")[2].split()[11:13])
    return time.thread_time(), (user + system) / os.sysconf("SC_CLK_TCK")


def _curve_number(robot: Any) -> Any:
    rows = robot.session.details["scenarios"]["existing"]["values"]
    return next(row["value"] for row in rows if row["name"] == "curve_number")


def main() -> None:
    sys.path.insert(0, str(ROOT / "scripts"))
    from qgis_launch import launch

    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("dem", "--land-cover", "--soils"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--clicks", type=int, default=24)
    parser.add_argument("--outlets", type=int, default=0)
    given = vars(parser.parse_args())
    counts = {name: given.pop(name) for name in ("clicks", "outlets")}
    maps = {name: path for name, path in given.items() if path}
    with tempfile.TemporaryDirectory() as scratch:
        seen = launch(Path(__file__).resolve(), Path(scratch), maps=maps, **counts)
    print(f"Prepare terrain, with the engine's start: {seen['prepare']:.1f} s")
    print(
        "Outlets  Area, mi²  Click, s  Typed CN, s  Longest stall, s  CPU of QGIS, s  Of the engine"
    )
    for count, (area_ac, *times) in enumerate(seen["clicks"], counts["outlets"] + 1):
        print(f"{count:7}  {area_ac / SQUARE_MILE_AC:9.2f}", *(f"{t:10.2f}" for t in times))
    for column, name in ((1, "Click"), (2, "Typed CN")):
        times = [row[column] for row in seen["clicks"]]
        print(f"{name}: median {statistics.median(times):.2f} s, longest {max(times):.2f} s.")
    cpu = statistics.median(sum(row[-2:]) for row in seen["clicks"])
    print(f"A click's CPU time: median {cpu:.2f} s.")
    print("The target for a click is 0.3 s, and with 200 outlets 0.5 s.")


if __name__ == "__main__":
    main()

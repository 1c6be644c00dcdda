"""The plugin's tests share a few starts of real QGIS.

A scene is a function in scenes/. It runs inside QGIS, does one thing as a user would, and notes
what it sees. A test names its scene with the mark `processing` or `window`, and judges the fixture
`seen`. Only the scenes of the chosen tests are played. No scene needs another, so one that breaks,
or crashes QGIS, fails only its own tests.
"""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scripts.qgis_launch import build_zip, launch, qgis_environment
from tests.plugin.sharing import QGIS_PROCESS, QGIS_PYTHON, once, require_a_window
from tests.support import ROOT, SAMPLE, require, valleys

pytest.register_assert_rewrite("tests.plugin.dock_reading")
collect_ignore_glob = ["*inside_*.py"]  # these run in QGIS's own Python

SCENES = Path(__file__).with_name("scenes")


@pytest.fixture(scope="session")
def plugins(tmp_path_factory):
    """A folder of plugins, with the built zip unpacked in it."""
    folder = tmp_path_factory.mktemp("my plugins é")
    with zipfile.ZipFile(build_zip(folder)) as archive:
        archive.extractall(folder)
    # The same source, but numba has compiled it there already.
    shutil.rmtree(folder / "peakshed/engine/gis")
    (folder / "peakshed/engine/gis").symlink_to(ROOT / "gis")
    return folder


@pytest.fixture(scope="session")
def environment(plugins, tmp_path_factory):
    """For a QGIS with no window, where the plugin is enabled."""
    require(QGIS_PROCESS, "QGIS")
    environment = qgis_environment(tmp_path_factory.mktemp("profile"), sys.executable)
    environment |= {"QT_QPA_PLATFORM": "offscreen", "QGIS_PLUGINPATH": str(plugins)}
    enable = [QGIS_PROCESS, "plugins", "enable", "peakshed"]
    subprocess.run(enable, env=environment, check=True, capture_output=True)
    return environment


@pytest.fixture(scope="session")
def areas(sample):
    """The sample's drainage areas in acres, by outlet."""
    return dict(zip(sample.basins.outlet_id, sample.basins.area_ac, strict=True))


@pytest.fixture
def seen(request, tmp_path_factory):
    kind = "window" if request.node.get_closest_marker("window") else "processing"
    marks = filter(None, (item.get_closest_marker(kind) for item in request.session.items))
    wanted = {mark.args[0] for mark in marks}
    start = {"window": start_window, "processing": start_processing}[kind](request)
    scenes = once(tmp_path_factory, kind, lambda folder: play(start, wanted, folder))
    scene = scenes[request.node.get_closest_marker(kind).args[0]]
    if scene["faults"]:
        pytest.fail("\n".join(scene["faults"]), pytrace=False)
    return scene


def play(start, wanted, folder):
    """What each scene saw. After a crash, QGIS starts again for the scenes that are left."""
    scenes = {}
    while left := sorted(wanted - scenes.keys()):
        (place := folder / f"scenes{len(left)}").mkdir()
        try:
            start(left, place)
            ending = "There is no such scene."
        except (RuntimeError, subprocess.TimeoutExpired) as error:
            ending = str(error)
        played = {file.stem: json.loads(file.read_text()) for file in place.glob("*.scene")}
        for scene in played.values():
            if scene["faults"]:
                scene["faults"].append(f"QGIS's log is in {place}.")
        scenes |= played or {name: {"faults": [ending]} for name in left}
    return scenes


def start_processing(request):
    require(QGIS_PROCESS, "QGIS")

    def start(scenes, folder):
        plugins, environment = map(request.getfixturevalue, ("plugins", "environment"))
        sample = shutil.copytree(SAMPLE, folder / "sample")
        script = [QGIS_PYTHON, SCENES / "inside_processing.py", plugins, sample, folder, *scenes]
        with (folder / "qgis.log").open("wb") as log:
            done = subprocess.run(
                script, env=environment, cwd=folder, stdout=log, stderr=log, timeout=400
            )
        if done.returncode:
            raise RuntimeError((folder / "qgis.log").read_text(errors="replace")[-4000:])

    return start


def start_window(request):
    require_a_window()

    def start(scenes, folder):
        (road := folder / "road").mkdir()
        valleys.write_dem(road, valleys.banked())
        valleys.on_floors(102.5)[:1].to_csv(road / "below.csv", index=False)
        (road / "study.toml").write_text('dem = "dem.tif"\noutlets = "below.csv"\nunits = "si"')
        launch(SCENES / "inside_window.py", folder, timeout_s=600, sample=SAMPLE, scenes=scenes)

    return start

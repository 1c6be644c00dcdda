"""`peakshed doctor` names what does not work, and how to mend it."""

import json
import os
import re
import subprocess
import sys

import pytest

import peakshed
from tests.support import ROOT, SAMPLE, cli

PARTS = ["Packages", "Projections", "Routing", "Cache", "Study", "GeoPackage", "Report"]


def marks(text):
    return {part: mark for mark, part in re.findall(r"^(ok|FAILED|warning) +([\w ]+):", text, re.M)}


def test_every_part_is_tried_and_the_text_hides_the_users_name(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PEAKSHED_CACHE_DIR", str(tmp_path / "cache"))
    heard = []
    found = peakshed.doctor(heard.append)
    assert marks(found.text) == dict.fromkeys([*PARTS, "Secure connections"], "ok")
    assert not found.failed and "\n".join(heard) == str(found)
    assert f"Peakshed {peakshed.__version__}" in found.text and "numba 0." in found.text
    assert f"Cache: ~{os.sep}cache" in found.text and str(tmp_path) not in found.text


def test_a_cache_that_cannot_be_written_is_only_a_warning(write, monkeypatch):
    monkeypatch.setenv("PEAKSHED_CACHE_DIR", str(write("a file", "") / "cache"))
    found = peakshed.doctor()
    assert marks(found.text)["Cache"] == "warning" and not found.failed
    assert "set PEAKSHED_CACHE_DIR" in found.text and "RuntimeError" not in found.text


def test_a_package_that_does_not_load_is_named_and_the_rest_is_still_tried(write):
    broken = write("numba.py", "raise ImportError('DLL load failed')")
    done = cli("doctor", env=os.environ | {"PYTHONPATH": str(broken.parent)})
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "numba does not load (DLL load failed)" in done.stdout
    assert "Fix: Install the packages again" in done.stdout and done.stdout.count("Fix:") == 1
    found = marks(done.stdout)
    assert (found["Projections"], found["Routing"]) == ("ok", "FAILED")


@pytest.fixture
def without_rasterio(write):
    broken = write("rasterio.py", "raise ImportError('DLL load failed')")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(broken.parent), str(ROOT)])}


def test_a_command_that_lacks_a_package_points_to_the_doctor(without_rasterio, tmp_path):
    done = cli("demo", "--out", tmp_path / "out", env=without_rasterio)
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert "(DLL load failed). Run: peakshed doctor" in done.stderr


def test_an_engine_that_lacks_a_package_says_to_install_it_again(without_rasterio):
    request = {"ask": "open", "file": str(SAMPLE / "study.toml"), "settings": {}}
    done = subprocess.run(
        [sys.executable, "-c", "from peakshed.worker import main; main()"],
        input=json.dumps(request),
        env=without_rasterio,
        capture_output=True,
        text=True,
        check=True,
    )
    said = json.loads(done.stdout.splitlines()[-1])["message"]
    assert "(DLL load failed). Install the engine again" in said and "Traceback" not in said

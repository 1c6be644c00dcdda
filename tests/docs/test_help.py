"""The manual in the plugin's zip, and the Help button in real QGIS."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scripts.qgis_launch import launch
from tests.plugin.sharing import once, require_a_window
from tests.support import ROOT


@pytest.fixture(scope="module")
def seen(site, tmp_path_factory):
    require_a_window()
    script = Path(__file__).with_name("inside_help.py")
    return once(tmp_path_factory, "help", lambda folder: launch(script, folder, "", site=site))


def test_help_opens_the_site_in_the_browser(seen):
    assert "Peakshed manual" in Path(seen["opened"]).read_text("utf-8")
    assert not seen["has dialog"]


def test_without_the_site_help_shows_every_written_page_and_says_what_is_missing(seen):
    assert len(set(seen["pages"].values())) == len(list((ROOT / "docs").rglob("*.md")))
    assert seen["pages"]["Tutorial"].startswith("Tutorial: your first design flow")
    assert "without the manual's reference" in seen["notice"]
    assert seen["opened without"] is None


def test_the_markdown_follows_a_link_and_stays_put_at_one_to_the_reference(seen):
    assert seen["followed"].startswith("Land cover and soils")


def test_a_bare_python_ships_the_markdown_and_says_so(tmp_path):
    left_out = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "tests")
    script = shutil.copytree(ROOT, tmp_path / "tree", ignore=left_out) / "scripts/package_plugin.py"
    command = [sys.executable, "-I", "-S", script, "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    with zipfile.ZipFile(done.stdout.strip()) as archive:
        names = archive.namelist()
    assert "peakshed/docs/guides/pond.md" in names
    assert [name for name in names if name.startswith("peakshed/site/")] == []
    assert "without the reference" in done.stderr

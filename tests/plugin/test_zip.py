"""The built zip, against the rules of the QGIS plugin repository."""

import ast
import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Built by a Python that has only its standard library."""
    folder = tmp_path_factory.mktemp("zip")
    bare = [sys.executable, "-I", "-S", ROOT / "scripts/package_plugin.py", "--out", folder]
    subprocess.run(bare, check=True)
    [path] = folder.glob("*.zip")
    with zipfile.ZipFile(path) as archive:
        yield archive


def sources(archive):
    names = (name for name in archive.namelist() if name.endswith(".py"))
    return {name: archive.read(name).decode() for name in names}


def test_it_is_one_folder_of_under_25_mb(archive):
    assert Path(archive.filename).stat().st_size < 25e6
    assert {name.split("/")[0] for name in archive.namelist()} == {"peakshed"}


def test_it_holds_the_licence_the_engine_the_sample_and_the_manual(archive):
    wanted = ["LICENSE", "__init__.py", "engine/sample_data/dem.tif", "docs/tutorial.md"]
    wanted += [f"engine/{file.relative_to(ROOT)}" for file in ROOT.glob("gis/**/*.py")]
    assert {f"peakshed/{name}" for name in wanted} <= set(archive.namelist())


def test_it_holds_nothing_compiled(archive):
    suffixes = {Path(name).suffix for name in archive.namelist()}
    assert not suffixes & {".pyc", ".so", ".dll", ".exe", ".nbc"}


def test_no_source_runs_text_as_code(archive):
    for name, text in sources(archive).items():
        assert not re.search(r"(?<![\w.])(eval|exec)\(|import pickle|shell=True", text), name


def test_the_plugin_is_python_3_8_for_either_qt(archive):
    for name, text in sources(archive).items():
        if "/engine/" not in name:
            ast.parse(text, name, feature_version=(3, 8))
            assert not re.search(r"(from|import) PyQt[56]", text), name


def test_the_metadata_admits_qgis_4_and_names_an_icon(archive):
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("peakshed/metadata.txt").decode())
    assert metadata["general"]["qgisMaximumVersion"] == "4.99"
    assert f"peakshed/{metadata['general']['icon']}" in archive.namelist()


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_it_is_publishable_only_with_every_contact(tmp_path):
    given = {"email": "plugin@example.org", "repository": "https://example.org/a%20b"}
    given |= dict.fromkeys(("tracker", "homepage"), "https://example.org/?a=1")
    options = [f"--{name}={value}" for name, value in given.items()]
    partly = script("package_plugin.py", "--no-site", "--out", tmp_path, *options[:2])
    assert "not yet publishable: give --tracker, --homepage." in partly.stderr
    done = script("package_plugin.py", "--no-site", "--out", tmp_path, *options)
    assert (partly.returncode, done.returncode, done.stderr) == (0, 0, "")
    metadata = configparser.ConfigParser()
    with zipfile.ZipFile(done.stdout.strip()) as made:
        metadata.read_string(made.read("peakshed/metadata.txt").decode())
    assert given.items() <= dict(metadata["general"]).items()
    refused = script("package_plugin.py", "--out", tmp_path, "--tracker=none\nversion=9")
    assert refused.returncode == 2 and "--tracker takes" in refused.stderr


def test_the_scan_finds_what_the_repository_would_block(tmp_path):
    with zipfile.ZipFile(tmp_path / "plugin.zip", "w") as made:
        made.writestr("plugin/__init__.py", 'token = "-"\nassert token\npassword = "guessable"\n')
        made.writestr("plugin/setup.bat", "")
    done = script("scan_plugin.py", tmp_path / "plugin.zip")
    assert done.returncode == 1
    for finding in (".py:1: B105", ".py:2: B101", ".py:3: Secret Keyword", "setup.bat: is a"):
        assert finding in done.stdout

"""The pinned packages, and the bundle of their wheels. Only pin_packages.py asks the index."""

import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

PLATFORMS = ["windows-x64", "macos-arm64", "macos-x64", "linux-x64", "linux-arm64"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDS = {canonicalize_name(need.name): need for need in map(Requirement, PROJECT["dependencies"])}


def pinned(platform):
    heading, *lines = (ROOT / f"pinned/{platform}.txt").read_text("utf-8").splitlines()
    return heading.split()[2:], dict(line.split("==") for line in lines)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_pins_satisfy_the_project(platform):
    pythons, pins = pinned(platform)
    unmet = [name for name, need in NEEDS.items() if pins.get(name, "0") not in need.specifier]
    assert not unmet, "Run scripts/pin_packages.py"
    assert "3.12" in pythons


@pytest.mark.parametrize("release", ["0.15.0", "0.16.1"])
def test_no_typer_that_crashes_with_a_newer_click_is_admitted(release):
    assert release not in NEEDS["typer"].specifier


def make_bundle(folder, *arguments):
    command = [sys.executable, ROOT / "scripts/make_bundle.py", *arguments, "--out", folder]
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": folder.as_uri()}
    offline |= {"PIP_CONFIG_FILE": os.devnull, "PIP_CONSTRAINT": ""}
    return subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)


def test_a_bundle_holds_the_wheels_of_the_named_platform(tmp_path):
    _, pins = pinned("windows-x64")
    for name, version in pins.items():
        stem = f"{name.replace('-', '_')}-{version}"
        for tag in ("cp312-cp312-win_amd64", "cp312-cp312-manylinux_2_28_x86_64"):
            with zipfile.ZipFile(tmp_path / f"{stem}-{tag}.whl", "w") as wheel:
                about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
                wheel.writestr(f"{stem}.dist-info/METADATA", about)
                wheel.writestr(f"{stem}.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    failed = make_bundle(tmp_path, "windows-x64", "--python", "3.13")
    assert "could not be downloaded" in failed.stderr and not list(tmp_path.glob("*.zip"))
    done = make_bundle(tmp_path, "windows-x64", "--python", "3.12")
    with zipfile.ZipFile(done.stdout.strip()) as bundle:
        listing, *wheels = bundle.namelist()
        heading, *lines = bundle.read(listing).decode().splitlines()
    assert (listing, heading) == ("windows-x64.txt", "# Python 3.12")
    assert dict(line.split("==") for line in lines) == pins
    assert [name.endswith("win_amd64.whl") for name in wheels] == [True] * len(pins)


def test_no_bundle_is_made_for_a_python_that_lacks_wheels(tmp_path):
    done = make_bundle(tmp_path, "macos-arm64", "--python", "3.9")
    assert done.returncode == 2 and "all wheels exist only for 3.1" in done.stderr

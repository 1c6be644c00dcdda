"""The Install button, in a new profile of real QGIS."""

import os
import shutil
import socket
import sys
from pathlib import Path

import pytest

from scripts.qgis_launch import launch
from tests.support import require


@pytest.fixture(autouse=True)
def _needs_qgis():
    require(shutil.which("qgis") and shutil.which("xvfb-run"), "QGIS and Xvfb")


def test_an_install_with_no_network_says_so_and_leaves_nothing(tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in [
            name for name in os.environ if name.startswith("PIP_") or "PROXY" in name.upper()
        ]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/simple")
        seen = launch(
            Path(__file__).with_name("inside_button.py"), tmp_path, python="", engine=sys.executable
        )
    assert seen["offered at first"] and seen["offered by a tool"]
    assert seen["cancelled"].startswith("Cancelled")
    assert "is not a 64-bit Python 3.11" in seen["not a Python"]
    assert "Check the internet connection" in seen["no network"]
    assert "Connection refused" in seen["log"]
    assert seen["left in the profile"] == []
    assert not seen["offered once a Python is named"]
    assert "no such.zip: cannot be opened" in seen["no bundle"]
    assert seen["bundle is remembered"]
    assert "as happens when QGIS is upgraded" in seen["stranded"]
    assert "press Install" in seen["doctor with no engine"]
    assert seen["verdict"] == "Peakshed works on this computer."
    assert seen["copied"].startswith("QGIS ") and "ok      Report: a PDF" in seen["copied"]

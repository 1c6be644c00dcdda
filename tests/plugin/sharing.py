"""Finding QGIS, and starting it once for all of pytest-xdist's workers."""

import json
import os
import shutil

from filelock import FileLock

from tests.support import require

QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


def require_a_window():
    require(shutil.which("qgis") and shutil.which("xvfb-run"), "QGIS and Xvfb")


def once(tmp_path_factory, name, work):
    """What `work(folder)` gave, through JSON. The first worker to ask does it, and others wait."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    answer = base / f"{name}.json"
    with FileLock(base / f"{name}.lock"):
        if not answer.exists():
            answer.write_text(json.dumps(work(tmp_path_factory.mktemp(name))))
    return json.loads(answer.read_text())

import json
import shutil
from pathlib import Path

import pytest

from scripts.qgis_launch import launch
from tests.plugin.sharing import once, require_a_window
from tests.promises import public_names

collect_ignore_glob = ["inside_*.py"]  # it runs in QGIS's own Python

HERE = Path(__file__).parent
RELEASES = sorted(folder.name for folder in (HERE / "releases").glob("*.*"))


def unpacked(release, folder):
    shutil.unpack_archive(HERE / "releases" / release / "files.zip", folder)
    return folder


@pytest.fixture(scope="session", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def promised(release):
    """What `public_names.describe` found in the release, and its algorithms."""
    return json.loads((HERE / "releases" / release / "names.json").read_bytes())


@pytest.fixture
def stored(release, tmp_path):
    """A copy of the release's files: `inputs`, and the results folders that they gave."""
    return unpacked(release, tmp_path / "stored")


@pytest.fixture
def expected(stored):
    """What the release showed of its files."""
    return json.loads((stored / "expected.json").read_bytes())


@pytest.fixture(scope="session")
def rerun(release, tmp_path_factory):
    """The `folder` of today's results from the stored inputs, and the names in those `outputs`."""

    def run(folder):
        out = folder / "out"
        results = public_names.run_all(unpacked(release, folder) / "inputs", out)
        return {"folder": str(out), "outputs": public_names.outputs(results, out)}

    return once(tmp_path_factory, f"rerun-{release}-", run)


@pytest.fixture(scope="session")
def in_qgis(tmp_path_factory):
    """Today's `algorithms`, and by release, what QGIS shows of its project."""
    require_a_window()

    def look(folder):
        files = {name: unpacked(name, folder / name) / "inputs/project.qgz" for name in RELEASES}
        return launch(HERE / "inside_project.py", folder, make=False, projects=files)

    return once(tmp_path_factory, "projects", look)

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

collect_ignore_glob = ["inside_*.py"]  # it runs in QGIS's own Python


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The site as the plugin's zip ships it."""
    folder = tmp_path_factory.mktemp("the site é")
    script = ROOT / "scripts/package_plugin.py"
    subprocess.run([sys.executable, script, "--out", folder], check=True)
    shutil.unpack_archive(next(folder.glob("*.zip")), folder)
    return folder / "peakshed/site"

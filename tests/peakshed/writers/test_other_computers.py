"""What Windows does differently, recreated wherever the tests run."""

import json
import os
import subprocess
import sys

from tests.support import SAMPLE

# These load a DLL of their own, which a Python made from another may not find.
NEED_DLLS = ["_sqlite3", "_ssl", "_hashlib", "_lzma", "_bz2", "_tkinter"]
STUDY = """
import json, os, sys
study, out, *missing = sys.argv[1:]
sys.modules.update(dict.fromkeys(missing))
modes = {}
sys.addaudithook(lambda event, of: event == "os.mkdir" and modes.update({str(of[0]): of[1]}))
os.umask(0o022)
import peakshed
peakshed.run(study, out=out, export="swmm,hms")
print(json.dumps(modes))
"""


def whole_study(folder, *missing):
    """Gives the mode with which each folder was made."""
    command = [sys.executable, "-c", STUDY, SAMPLE / "study.toml", folder / "out", *missing]
    environment = os.environ | {"PEAKSHED_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_study_needs_neither_sqlite3_nor_ssl(tmp_path):
    whole_study(tmp_path, *NEED_DLLS)
    kinds = {file.suffix for file in (tmp_path / "out").rglob("*")}
    assert kinds >= {".gpkg", ".pdf", ".xlsx", ".html", ".csv", ".json", ".inp", ".basin"}


def test_colleagues_can_open_the_results_and_the_cache(tmp_path):
    """Windows gives a folder of mode 700 an owner-only ACL, which a file keeps when it is moved."""
    modes = whole_study(tmp_path)
    ours = {name: mode for name, mode in modes.items() if name.startswith(str(tmp_path))}
    assert len(ours) > 2 and set(ours.values()) == {0o777}
    assert any((tmp_path / "cache").iterdir())
    assert [file for file in tmp_path.rglob("*") if not file.stat().st_mode & 0o004] == []

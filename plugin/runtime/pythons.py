"""Looking for the Pythons on this computer, and for uv."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

_NAMES = ("python3.12", "python3.13", "python3.11", "python3.14", "python3", "python")
# A QGIS that is started from the desktop does not have the terminal's PATH.
_UNIX_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/usr/bin")


def candidates() -> list[str]:
    """QGIS's own Python comes first. It only lends itself to a new environment."""
    prefix, program = Path(sys.base_prefix), Path(sys.executable).parent
    found = [prefix / "python.exe", prefix / "bin/python3", program / "bin/python3"]
    found += [program / "python", program / "python3"]
    found += [Path(path) for path in map(shutil.which, _NAMES) if path]
    if os.name == "nt":
        for variable, below in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
            found += Path(os.environ.get(variable, "C:/"), below).glob("Python3*/python.exe")
    else:
        found += [Path(folder, name) for folder in _UNIX_FOLDERS for name in _NAMES]
        found += Path("/Library/Frameworks/Python.framework/Versions").glob("3*/bin/python3")
    unique: dict[Path, str] = {}
    for path in found:
        if not _is_placeholder(path) and os.access(path, os.X_OK) and path.is_file():
            unique.setdefault(path.resolve(), str(path))
    return list(unique.values())


def downloaded(folder: Path) -> list[str]:
    """The Pythons that uv has put in a folder, less its links to them."""
    found = [*folder.glob("cpython-*/python.exe"), *folder.glob("cpython-*/bin/python3")]
    return sorted({str(path.resolve()) for path in found}, reverse=True)


def _is_placeholder(path: Path) -> bool:
    """These open a shop or an installer when they are run."""
    return "WindowsApps" in path.parts or (
        sys.platform == "darwin" and path.parent == Path("/usr/bin")
    )


def find_uv(own_folder: Path) -> str | None:
    folders = [own_folder / "bin", own_folder / "Scripts", Path.home() / ".local/bin"]
    search = [*map(str, folders), os.environ.get("PATH", ""), *_UNIX_FOLDERS]
    return shutil.which("uv", path=os.pathsep.join(search))

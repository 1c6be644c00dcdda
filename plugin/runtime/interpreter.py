"""Which Python runs the engine. Never `sys.executable`: on Windows and macOS that is QGIS."""

from __future__ import annotations

import json
import os
from pathlib import Path

from qgis.core import QgsSettings

from ..errors import PluginError
from ..paths import REQUIREMENTS, private_folder
from .packages import pins_of

SETTING = "peakshed/python"
VARIABLE = "PEAKSHED_PYTHON"
_OUTDATED = "This release of Peakshed needs other packages, so its engine must be installed again."
_STRANDED = (
    "The engine's Python has been removed or replaced, as happens when QGIS is upgraded, so the "
    "engine must be installed again. Your studies are not affected."
)


def find_python() -> str:
    """Empty if there is none."""
    return os.environ.get(VARIABLE) or QgsSettings().value(SETTING, "") or installed()[0]


def engine_python() -> str:
    python = find_python()
    if not python:
        why = installed()[1] or "Peakshed's engine is not installed."
        raise PluginError(
            f"{why} In QGIS, open the Peakshed panel and press Install. Or name a Python 3.11 or "
            f"later that has the packages in {REQUIREMENTS}, in Peakshed's settings or in the "
            f"environment variable {VARIABLE}."
        )
    return python


def installed() -> tuple[str, str]:
    """The private environment's Python, or else why an earlier install no longer serves."""
    try:
        stamp = json.loads(_stamp().read_text(encoding="utf-8"))
        python = python_of(private_folder() / stamp["folder"])
        if stamp["requirements"] != pins_of(stamp["platform"]):
            return "", _OUTDATED
        # On Windows the launcher outlives its base. Elsewhere it is a link, which may have moved.
        is_whole = all(Path(file).exists() for file in (python, *stamp["base_files"]))
        if not is_whole or python.resolve().name != stamp["program"]:
            return "", _STRANDED
    except OSError:
        return "", ""
    except (ValueError, KeyError, TypeError):
        return "", _OUTDATED
    return str(python), ""


def note_installed(environment: Path, platform: str, release: str, base: Path) -> None:
    """`base` is the program that the environment's launcher starts, of a release like "3.12"."""
    of_release = (f"python{release}", f"python{release.replace('.', '')}.dll")
    stamp = {
        "folder": environment.name,
        "platform": platform,
        "requirements": pins_of(platform),
        "program": python_of(environment).resolve().name,
        "base_files": [
            str(file) for file in (base, *map(base.with_name, of_release)) if file.exists()
        ],
    }
    draft = _stamp().with_suffix(".new")
    draft.write_text(json.dumps(stamp), encoding="utf-8")
    draft.replace(_stamp())


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _stamp() -> Path:
    return private_folder() / "installed.json"

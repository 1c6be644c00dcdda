"""Which Python runs the engine. Never `sys.executable`: on Windows and macOS that is QGIS."""

import os

from qgis.core import QgsSettings

from .child import ENGINE_FOLDER, EngineError

SETTING = "peakshed/python"


def engine_python() -> str:
    python = os.environ.get("PEAKSHED_PYTHON") or QgsSettings().value(SETTING, "")
    if not python:
        raise EngineError(
            "Peakshed needs a Python 3.11 or later, apart from QGIS's own, with the packages in "
            f"{ENGINE_FOLDER / 'requirements.txt'}. Name it under Plugins > Peakshed > Choose "
            "Python, or in the environment variable PEAKSHED_PYTHON."
        )
    return str(python)

"""Where the plugin's files are."""

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon

PLUGIN_FOLDER = Path(__file__).parent
ENGINE_FOLDER = PLUGIN_FOLDER / "engine"
REQUIREMENTS = ENGINE_FOLDER / "requirements.txt"
PINNED = ENGINE_FOLDER / "pinned"
LOGO = PLUGIN_FOLDER / "icon.svg"


def private_folder() -> Path:
    """In the QGIS profile, but outside the plugin's folder, which an upgrade replaces."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "peakshed"


def icon(name: str = "") -> QIcon:
    return QIcon(str(PLUGIN_FOLDER / "icons" / f"{name}.svg" if name else LOGO))

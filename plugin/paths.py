"""Where the plugin's files are."""

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon

PLUGIN_FOLDER = Path(__file__).parent
ENGINE_FOLDER = PLUGIN_FOLDER / "engine"
REQUIREMENTS = ENGINE_FOLDER / "requirements.txt"
PINNED = ENGINE_FOLDER / "pinned"
LOGO = PLUGIN_FOLDER / "icon.svg"


def private_folder() -> Path:
    """In the QGIS profile, but outside the plugin's folder, which an upgrade replaces."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "peakshed"


def manual_url(page: str) -> str:
    """Find a page, such as guides/road, in the bundled site, or else as Markdown."""
    built = PLUGIN_FOLDER / "site" / f"{page}.html"
    file = built if built.is_file() else PLUGIN_FOLDER / "docs" / f"{page}.md"
    return str(QUrl.fromLocalFile(str(file)).toString(QUrl.ComponentFormattingOption.FullyEncoded))


def icon(name: str = "") -> QIcon:
    return QIcon(str(PLUGIN_FOLDER / "icons" / f"{name}.svg" if name else LOGO))

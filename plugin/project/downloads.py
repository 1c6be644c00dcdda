"""The study's downloaded inputs: which they are, where they are kept, and their layers.

A download is a folder with a record of its source. The study names its file by path, so removing
its layer from the map changes nothing.
"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import Qgis, QgsDataProvider, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..errors import PluginError
from ..paths import private_folder
from ..styles import style_input
from . import layers
from .inputs import layer_of

_RECORD = "peakshed-source.json"
_TITLES = {"dem": "Elevation", "land_cover": "Land cover", "soils": "Soils"}
# Downloads that are true only of another input.
_OF_ANOTHER = {
    "impervious": "land_cover",
    "land_cover_legend": "land_cover",
    "soils_table": "soils",
}


def downloaded(settings: dict[str, Any]) -> dict[str, str]:
    """Give the file of each setting that is a download, and the legend that came with one."""
    found = {}
    for name, value in settings.items():
        path = layer.source().partition("|")[0] if (layer := layer_of(value)) is not None else value
        if isinstance(path, str) and _is_download(path):
            found[name] = path
    if "land_cover" in found and settings.get("land_cover_legend"):
        found["land_cover_legend"] = settings["land_cover_legend"]
    return found


def _is_download(path: str) -> bool:
    try:
        return Path(path).is_absolute() and (Path(path).parent / _RECORD).is_file()
    except (OSError, ValueError):
        return False


def orphans(settings: dict[str, Any], new: dict[str, Any]) -> dict[str, None]:
    """Give the changes that empty the downloads which went with an input that is replaced."""
    held = downloaded(settings)
    return {n: None for n, other in _OF_ANOTHER.items() if n in held.keys() - new and other in new}


def data_folder() -> Path:
    """Beside the project, or until that is saved, in the QGIS profile."""
    project = QgsProject.instance()
    if saved := project.absoluteFilePath():
        return Path(saved).with_name(f"{project.baseName()}_data")
    return private_folder() / "data"


def bring_beside_project(settings: dict[str, Any]) -> dict[str, str]:
    """Copy the downloads that lie outside the project's folder, and give their new settings."""
    folder, moved = data_folder(), {}
    for name, path in downloaded(settings).items():
        if not (file := Path(path)).is_absolute():
            continue
        is_beside = folder.parent in file.parents and private_folder() not in file.parents
        if settings[name] == path and not (is_beside or file.parent.parent == folder):
            copy = folder / file.parent.name
            try:
                shutil.copytree(file.parent, copy, dirs_exist_ok=True)
            except OSError as error:
                raise PluginError(
                    f"{folder}: cannot be written ({error.strerror or 'a file was refused'}), so "
                    f"the downloaded data stays in {file.parents[1]}."
                ) from None
            moved[name] = str(copy / file.name)
    return moved


class DownloadLayers:
    """Keeps a layer on the map for each downloaded map, unless the user has removed it."""

    def __init__(self) -> None:
        self._shown: dict[str, str] = {}

    def opened(self, settings: dict[str, Any]) -> None:
        """Take the layers of a project as they are."""
        self._shown = _maps(settings)

    def follow(self, settings: dict[str, Any]) -> None:
        before, self._shown = self._shown, _maps(settings)
        for name in (name for name in _TITLES if before.get(name) != self._shown.get(name)):
            layer, path = layers.find_layer(f"downloaded {name}"), self._shown.get(name)
            if path and layer is not None:
                crs, options = layer.crs(), QgsDataProvider.ProviderOptions()
                layer.setDataSource(path, layer.name(), layer.providerType(), options, False)
                if name == "dem" and layer.crs() != crs:
                    style_input(layer, name)
                if name == "dem":
                    _smooth(layer)
                layer.triggerRepaint()
            elif path and name not in before:
                _add(name, path)
            elif layer is not None:
                QgsProject.instance().removeMapLayer(layer)


def _maps(settings: dict[str, Any]) -> dict[str, str]:
    found = downloaded({name: settings.get(name) for name in _TITLES})
    return {name: path for name, path in found.items() if settings[name] == path}


def _add(name: str, path: str) -> None:
    title, project = f"{_TITLES[name]} (downloaded)", QgsProject.instance()
    layer = QgsVectorLayer(path, title, "ogr") if name == "soils" else QgsRasterLayer(path, title)
    if not layer.isValid():
        return
    if name == "soils":
        layer.setReadOnly(True)
    layers.set_role(layer, f"downloaded {name}")
    project.addMapLayer(layer, False)
    root = project.layerTreeRoot()
    # Over the base maps, which would hide it, and under all else.
    nodes = root.children()
    web = (at for at, node in enumerate(nodes) if _is_web_map(node))
    root.insertLayer(next(web, len(nodes)), layer).setExpanded(False)
    style_input(layer, name)
    if name == "dem":
        _smooth(layer)


def _smooth(dem: Any) -> None:
    """Interpolate before the shading, or a map in another CRS shows a grid."""
    provider = dem.dataProvider()
    provider.setZoomedInResamplingMethod(provider.ResamplingMethod.Bilinear)
    dem.setResamplingStage(Qgis.RasterResamplingStage.Provider)


def _is_web_map(node: Any) -> bool:
    layer = node.layer() if hasattr(node, "layer") else None
    return layer is not None and layer.providerType() in ("wms", "arcgismapserver")


def add_base_map(source: dict[str, str]) -> None:
    """Add a map of tiles, with its credit, under every layer."""
    address, name = quote(source["url"], safe=":/"), f"{source['title']} ({source['credit']})"
    layer = QgsRasterLayer(f"type=xyz&url={address}&zmin=0&zmax=19", name, "wms")
    if not layer.isValid():
        raise PluginError(f"{source['title']} cannot be added. Add any base map from the Browser.")
    metadata = layer.metadata()
    metadata.setRights([source["credit"]])
    layer.setMetadata(metadata)
    project = QgsProject.instance()
    project.addMapLayer(layer, False)
    project.layerTreeRoot().addLayer(layer).setExpanded(False)

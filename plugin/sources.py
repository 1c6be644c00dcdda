"""Handing a QGIS layer to the engine: its own file where that is just what QGIS shows, and
otherwise a copy."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from .catalogue import catalogue
from .errors import PluginError

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Copy:
    """Features that are taken on the main thread, and written to a file later, off it."""

    def __init__(self, source: Any, key: str, as_table: bool = False) -> None:
        self._name, self._fields = source.sourceName(), source.fields()
        self._crs = source.sourceCrs()
        self._shape = QgsWkbTypes.Type.NoGeometry if as_table else source.wkbType()
        self._is_table = self._shape == QgsWkbTypes.Type.NoGeometry
        self._arguments = [QgsFeatureRequest()]
        if isinstance(source, QgsProcessingFeatureSource):
            self._arguments.append(QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
        else:
            source = QgsVectorLayerFeatureSource(source)
        self._source = source
        self._path = temporary_file(f"{key}.{'csv' if self._is_table else 'gpkg'}")

    def path(self) -> str:
        if self._source is not None:
            self._write()
            self._source = None
        return self._path

    def named_in(self, text: str) -> str:
        """Put the layer's name where a message has the copy's path, or its file's name."""
        path = Path(self._path)
        whole = "|".join(map(re.escape, (self._path, str(path))))
        pattern = rf"{whole}|(?<![\w/\\.-]){re.escape(path.name)}"
        return re.sub(pattern, lambda _: f"Layer “{self._name}”", text)

    def _write(self) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "CSV" if self._is_table else "GPKG", "UTF-8"
        # A field named fid may repeat.
        options.layerOptions = [] if self._is_table else ["FID=peakshed_fid"]
        context = QgsCoordinateTransformContext()
        writer = QgsVectorFileWriter.create(
            self._path, self._fields, self._shape, self._crs, context, options
        )
        features = self._source.getFeatures(*self._arguments)
        written = not writer.hasError() and all(map(writer.addFeature, features))
        problem = writer.errorMessage()
        del writer  # closes the file
        if not written:
            raise PluginError(f"{self._name} cannot be copied: {problem}")


def new_feature(geometry: Any, values: list[Any]) -> Any:
    feature = QgsFeature()
    feature.setGeometry(geometry)
    feature.setAttributes(values)
    return feature


def temporary_file(name: str) -> str:
    """Name a temporary file. QGIS removes it when it closes."""
    return QgsProcessingUtils.generateTempFilename(name)


def written(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings with a path in place of each `Copy`."""
    return {key: item.path() if isinstance(item, Copy) else item for key, item in settings.items()}


def with_layer_names(text: str, settings: dict[str, Any]) -> str:
    """Reword a message of the engine so that it names layers, and not their temporary copies."""
    for item in settings.values():
        if isinstance(item, Copy):
            text = item.named_in(text)
    return text


def layer_settings(layer: Any, key: str, as_table: bool = False) -> dict[str, Any]:
    if not layer.isValid():
        raise PluginError(f"The layer {layer.name()} cannot be read. Repair its data source.")
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if isinstance(layer, QgsRasterLayer):
        return _raster_settings(layer, key, path)

    as_stored = (
        layer.providerType() == "ogr"
        and path.name
        and path.exists()
        and not (layer.subsetString() or layer.isModified() or parts.get("layerId"))
        and layer.crs() == layer.dataProvider().crs()
        and layer.fields().names() == layer.dataProvider().fields().names()
        # Edits that QGIS has saved can lie in this journal, where the engine would miss the change.
        and not _has_bytes(path.with_name(f"{path.name}-wal"))
    )
    if as_stored and path.suffix.lower() in _TEXT_SUFFIXES:
        return {key: str(path.absolute())}
    if as_stored and layer.isSpatial() and not as_table:
        name = parts.get("layerName") or Path(parts.get("vsiSuffix") or "").stem
        if not name and len(layer.dataProvider().subLayers()) <= 1:
            return {key: str(path.absolute())}
        if name and f"{key}_layer" in catalogue():
            return {key: str(path.absolute()), f"{key}_layer": name}
    return {key: Copy(layer, key, as_table)}


def _has_bytes(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _raster_settings(layer: Any, key: str, path: Path) -> dict[str, Any]:
    assigned = layer.crs() != layer.dataProvider().crs()
    if layer.providerType() != "gdal" or not path.exists() or Path(layer.source()) != path:
        problem = "is not a plain raster file"
    elif assigned and f"{key}_crs" not in catalogue():
        problem = "has a CRS in QGIS that its file does not have"
    elif layer.dataProvider().userNoDataValues(1):
        problem = "has nodata values in QGIS that its file does not have"
    else:
        crs = {f"{key}_crs": crs_text(layer.crs())} if assigned else {}
        return {key: str(path.absolute()), **crs}
    raise PluginError(
        f"The layer {layer.name()} {problem}. Save it as a GeoTIFF (Export > Save As) and use that."
    )


def crs_text(crs: Any) -> str:
    """Give a CRS as its EPSG code, or WKT, since QGIS's own codes mean nothing elsewhere."""
    code = crs.authid()
    return code if code.startswith("EPSG:") else crs.toWkt(crs.WktVariant.WKT_PREFERRED)

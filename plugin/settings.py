"""From an algorithm's parameter values to the settings of a study."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def study_settings(algorithm: Any, values: dict[str, Any], context: Any) -> dict[str, Any]:
    """Only what the user filled in, so that a study file's own settings stand."""
    settings: dict[str, Any] = {}
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        key, value = name.lower(), values.get(name)
        if definition.isDestination() or value is None or value in (NULL, ""):
            continue
        if kind == "boolean":
            flag = algorithm.parameterAsBoolean(values, name, context)
            if flag != definition.defaultValue():
                settings[key] = flag
        elif kind in ("raster", "layer", "source"):
            settings.update(_layer_settings(algorithm, values, name, context))
        elif text := algorithm.parameterAsString(values, name, context).strip():
            settings[key] = str(Path(text).absolute()) if kind == "file" else text
    if "profile_file" in settings:
        settings["profile"] = settings.pop("profile_file")
    if "set" in settings:
        settings["set"] = _pairs(settings["set"])
    return settings


def _pairs(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in re.split("[;\n]", text) if item.strip()]
    if not all(value.strip() and "=" not in value for _, _, value in pairs):
        raise QgsProcessingException(f"Write {text!r} like county=Campbell; region=1")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _layer_settings(
    algorithm: Any, values: dict[str, Any], name: str, context: Any
) -> dict[str, Any]:
    """A layer's own file where that is just what QGIS shows, and otherwise a copy."""
    key, value = name.lower(), values[name]
    if isinstance(value, QgsProcessingFeatureSourceDefinition):  # a selection, or a filter
        return {key: _copy(algorithm.parameterAsSource(values, name, context), key, context)}
    layer = algorithm.parameterAsLayer(values, name, context)
    if layer is None:
        raise QgsProcessingException(f"{name}: {value} cannot be opened as a layer.")
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if isinstance(layer, QgsRasterLayer):
        _check_raster(layer, path)
        return {key: str(path.absolute())}

    as_stored = (
        layer.providerType() == "ogr"
        and path.is_file()
        and not (layer.subsetString() or layer.isModified() or parts.get("layerId"))
        and layer.crs() == layer.dataProvider().crs()
        and layer.fields().names() == layer.dataProvider().fields().names()
    )
    if as_stored and path.suffix.lower() in _TEXT_SUFFIXES:
        return {key: str(path.absolute())}
    if as_stored and layer.isSpatial() and key != "basins":
        return {key: str(path.absolute()), f"{key}_layer": parts.get("layerName") or None}
    return {key: _copy(layer, key, context)}


def _check_raster(layer: Any, path: Path) -> None:
    if layer.providerType() != "gdal" or not path.is_file() or Path(layer.source()) != path:
        problem = "is not a plain raster file"
    elif layer.crs() != layer.dataProvider().crs():
        problem = "has a CRS in QGIS that its file does not have"
    elif layer.dataProvider().userNoDataValues(1):
        problem = "has nodata values in QGIS that its file does not have"
    else:
        return
    raise QgsProcessingException(
        f"The layer {layer.name()} {problem}. Save it as a GeoTIFF (Export > Save As) and use that."
    )


def _copy(source: Any, key: str, context: Any) -> str:
    is_table = key == "basins" or source.wkbType() == QgsWkbTypes.Type.NoGeometry
    path = QgsProcessingUtils.generateTempFilename(f"{key}.{'csv' if is_table else 'gpkg'}")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "CSV" if is_table else "GPKG", "UTF-8"
    options.layerOptions = [] if is_table else ["FID=peakshed_fid"]  # a field fid may repeat
    shape = QgsWkbTypes.Type.NoGeometry if is_table else source.wkbType()
    writer = QgsVectorFileWriter.create(
        path, source.fields(), shape, source.sourceCrs(), context.transformContext(), options
    )
    arguments = [QgsFeatureRequest()]
    if isinstance(source, QgsProcessingFeatureSource):
        arguments.append(QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    written = not writer.hasError() and all(map(writer.addFeature, source.getFeatures(*arguments)))
    problem = writer.errorMessage()
    del writer  # closes the file
    if not written:
        raise QgsProcessingException(f"{source.sourceName()} cannot be copied: {problem}")
    return path

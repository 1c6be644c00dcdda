"""Processing parameters. Each is one of the engine's settings, with its name in capitals."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..catalogue import Setting, file_filter, profile_names

_SOURCE = QgsProcessing.SourceType
POINTS, LINES = _SOURCE.TypeVectorPoint, _SOURCE.TypeVectorLine
POLYGONS, TABLE = _SOURCE.TypeVectorPolygon, _SOURCE.TypeVector
# Any vector will do for points, because a table of coordinates has no geometry.
_VECTORS = {"points": [POINTS, TABLE], "lines": [LINES], "polygons": [POLYGONS]}
# These settings' own names are those of outputs.
RENAMED = {"flow_paths": "OWN_FLOW_PATHS", "hydrographs": "HYDROGRAPH_DETAIL"}
_SINKS = {
    "BASINS": ("Basins", POLYGONS),
    "FLOW_PATHS": ("Flow paths", LINES),
    "SNAPPED_OUTLETS": ("Snapped outlets", POINTS),
    "STREAMS": ("Streams", LINES),
    "OVERLAY": ("Land cover and soil table", TABLE),
    "ALTERNATIVES": ("Other basins near the outlets", POINTS),
    "MISSING_CULVERTS": ("Likely missing culverts", LINES),
    "NONCONTRIBUTING": ("Areas that drain to sinks", POLYGONS),
    "PEAKS": ("Peak flows", TABLE),
    "HYDROGRAPHS": ("Hydrographs", TABLE),
    "ROUTING": ("Routing through reaches and ponds", TABLE),
    "STAGE_STORAGE": ("Stage, storage and outflow of the ponds", TABLE),
    "CHANGES": ("Changes from the existing scenario", TABLE),
    "MESSAGES": ("Errors, warnings and notes", TABLE),
    "FREQUENCY": ("Flood frequency", TABLE),
    "ANNUAL_PEAKS": ("Annual peaks", TABLE),
}


def of_setting(setting: Setting, required: bool, advanced: bool) -> list[Any]:
    name, label, optional = (
        RENAMED.get(setting.name, setting.name.upper()),
        setting.label,
        not required,
    )
    also = []
    if setting.name == "profile":
        made = _choice(name, label, profile_names())
        own = file("PROFILE_FILE", "Your own profile, in place of the manual", ["toml"])
        also = [_folded(own)]
    elif setting.kind == "choice":
        made = _choice(name, label, setting.choices)
    elif setting.kind == "flag":
        made = QgsProcessingParameterBoolean(name, label, setting.default)
    elif setting.kind == "file":
        made = file(name, label, setting.suffixes, required)
    elif setting.kind == "raster":
        made = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    elif setting.kind == "map":
        kinds = [_SOURCE.TypeRaster, POLYGONS]
        made = QgsProcessingParameterMapLayer(name, label, optional=optional, types=kinds)
    elif setting.kind in _VECTORS:
        kinds = _VECTORS[setting.kind]
        made = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    else:
        made = QgsProcessingParameterString(name, label, optional=optional)
    made.setHelp(setting.help)
    return [_folded(made) if advanced else made, *also]


def file(name: str, label: str, suffixes: list[str], required: bool = False) -> Any:
    return QgsProcessingParameterFile(
        name, label, optional=not required, fileFilter=file_filter(suffixes)
    )


def sink(name: str, by_default: bool) -> Any:
    label, kind = _SINKS[name]
    return QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default)


def _choice(name: str, label: str, options: list[str]) -> Any:
    return QgsProcessingParameterEnum(name, label, options, optional=True, usesStaticStrings=True)


def _folded(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter

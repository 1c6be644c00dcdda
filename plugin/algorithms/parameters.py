"""Processing parameters, made from the engine's settings, whose names they have in capitals."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..catalogue import OPEN_LIST, Setting, file_filter, profile_names, text_form

_SOURCE = QgsProcessing.SourceType
POINTS, LINES = _SOURCE.TypeVectorPoint, _SOURCE.TypeVectorLine
POLYGONS, TABLE = _SOURCE.TypeVectorPolygon, _SOURCE.TypeVector
# Any vector will do for points, because a table of coordinates has no geometry.
_VECTORS = {"points": [POINTS, TABLE], "lines": [LINES], "polygons": [POLYGONS]}
# These settings' own names are those of outputs.
_RENAMED = {"flow_paths": "OWN_FLOW_PATHS", "hydrographs": "HYDROGRAPH_DETAIL"}
# The values for every outlet that have parameters of their own, with their labels and help.
VALUES = {
    "county": ("County", "The county, for a manual's rainfall and the local storm."),
    "region": ("Regression region", "The region of the manual's regression equations."),
    "rainfall_zone": ("Rainfall zone", "The zone of the manual's rainfall curves."),
    "road_class": ("Road class", "With the facility, it sets the manual's design frequency."),
    "facility": ("Facility", "What is being designed, such as a culvert or a storm drain."),
}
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
    "NEARBY_GAGES": ("Gages nearby", POINTS),
}


def of_setting(setting: Setting, required: bool) -> list[Any]:
    """Make a setting's parameter, and those that go with it."""
    name = _RENAMED.get(setting.name, setting.name.upper())
    label, example = setting.title, setting.label.partition(", such as ")[2]
    optional, also = not required, []
    if setting.name == "profile":
        made = _choice(name, label, profile_names())
        also = [file("PROFILE_FILE", "Your own manual's profile", ["toml"])]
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
    elif setting.number:
        made = _number(name, label, **setting.number)
    elif setting.metavar == "CRS":
        made = QgsProcessingParameterCrs(name, label, optional=True)
    elif setting.metavar == "DIR":
        behavior = QgsProcessingParameterFile.Behavior.Folder
        made = QgsProcessingParameterFile(name, label, behavior, optional=True)
    elif setting.metavar == "LON,LAT":
        made = QgsProcessingParameterPoint(name, label, optional=True)
    elif name.endswith("_FIELD"):
        layer = re.sub("(_ID|_NAME|_X|_Y)?_FIELD$", "", name)
        made = QgsProcessingParameterField(name, label, None, layer, optional=True)
    else:
        made = _text(name, label, setting, example)
    if setting.name == "set":
        also = [_value(key) for key in VALUES]
    made.setHelp(setting.help)
    return [made, *also]


def _number(name: str, label: str, whole: bool, least: float, most: float) -> Any:
    """It has no default, so that a study file's value or the engine's own holds."""
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if whole else kinds.Double
    return QgsProcessingParameterNumber(name, label, kind, None, True, least, most)


def _text(name: str, label: str, setting: Setting, example: str) -> Any:
    """Its value is text, such as 100ft, in scripts and models, whatever its widget is."""
    made = QgsProcessingParameterString(name, label, optional=True)
    form = text_form(setting)
    return _shown(made, **form, example=example) if form or example else made


def _value(key: str) -> Any:
    label, help_text = VALUES[key]
    made = QgsProcessingParameterString(key.upper(), label, optional=True)
    made.setHelp(f"{help_text} An outlet's own {key} wins over it.")
    return _shown(made, **OPEN_LIST)


def _shown(parameter: Any, **form: Any) -> Any:
    """Name the widget's class, and do not import it: qgis_process has no use for widgets."""
    parameter.setMetadata({"widget_wrapper": {"class": f"{__package__}.wrappers.Wrapper", **form}})
    return parameter


def file(name: str, label: str, suffixes: list[str], required: bool = False) -> Any:
    return QgsProcessingParameterFile(
        name, label, optional=not required, fileFilter=file_filter(suffixes)
    )


def study_file() -> Any:
    return file("STUDY", "Study file (what you fill in below wins)", ["toml"])


def sink(name: str, by_default: bool) -> Any:
    label, kind = _SINKS[name]
    return QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default)


def folder(required: bool) -> Any:
    label = "Folder for the result files"
    return QgsProcessingParameterFolderDestination("OUT", label, None, not required, required)


def _choice(name: str, label: str, options: list[str]) -> Any:
    made = QgsProcessingParameterEnum(name, label, options, optional=True, usesStaticStrings=True)
    return _shown(made, choices=options)


def advice(parameter: Any, value: Any) -> str:
    """Say what a parameter takes, in a sentence that follows another."""
    if parameter.type() == "number":
        return f" Give a number from {parameter.minimum():g} to {parameter.maximum():g}."
    if parameter.type() == "enum":
        return f" Give one of {', '.join(parameter.options())}."
    is_layer = parameter.type() in ("raster", "layer") and isinstance(value, str) and value
    return f" {value} cannot be opened as a layer." if is_layer else ""


def fold(parameter: Any) -> None:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)


def setting_name(parameter: str) -> str:
    return next((key for key, name in _RENAMED.items() if name == parameter), parameter.lower())


def chosen(parameter: Any, value: Any) -> Any:
    """Read a choice that is given by its place in the list. Any other value stays as it is."""
    options = parameter.options() if parameter is not None and parameter.type() == "enum" else []
    is_place = options and str(value).isdecimal() and int(value) < len(options)
    return options[int(value)] if is_place else value


def is_given(value: Any) -> bool:
    return value is not None and value not in (NULL, "")

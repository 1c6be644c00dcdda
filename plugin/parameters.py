"""Processing parameters. Each is a study setting, with its name in capitals."""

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
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .child import ENGINE_FOLDER

_SOURCE = QgsProcessing.SourceType
_SINKS = {
    "BASINS": ("Basins", _SOURCE.TypeVectorPolygon, True),
    "FLOW_PATHS": ("Longest flow paths", _SOURCE.TypeVectorLine, True),
    "SNAPPED_OUTLETS": ("Snapped outlets", _SOURCE.TypeVectorPoint, True),
    "STREAMS": ("Streams", _SOURCE.TypeVectorLine, False),
    "OVERLAY": ("Land cover and soil table", _SOURCE.TypeVector, False),
    "PEAKS": ("Peak flows", _SOURCE.TypeVector, True),
}


def _text(name: str, label: str) -> Any:
    return QgsProcessingParameterString(name, label, optional=True)


def _file(name: str, label: str, kinds: str = "Tables (*.csv *.txt *.tsv)") -> Any:
    return QgsProcessingParameterFile(
        name, label, optional=True, fileFilter=f"{kinds};;All files (*)"
    )


def _choice(name: str, label: str, options: list[str]) -> Any:
    return QgsProcessingParameterEnum(name, label, options, optional=True, usesStaticStrings=True)


def _map(name: str, label: str) -> Any:
    kinds = [_SOURCE.TypeRaster, _SOURCE.TypeVectorPolygon]
    return QgsProcessingParameterMapLayer(name, label, optional=True, types=kinds)


def _advanced(*parameters: Any) -> list[Any]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(parameters)


def study_file() -> list[Any]:
    return [_file("STUDY", "Study file (what you fill in below wins)", "Study files (*.toml)")]


def basin_table() -> list[Any]:
    return [QgsProcessingParameterFeatureSource("BASINS", "Table of basins", [_SOURCE.TypeVector])]


def maps(required: bool) -> list[Any]:
    # Any vector will do for outlets, because a table of coordinates has no geometry.
    kinds = [_SOURCE.TypeVectorPoint, _SOURCE.TypeVector]
    return [
        QgsProcessingParameterRasterLayer("DEM", "DEM", optional=not required),
        _choice("Z_UNITS", "The DEM's height unit", ["m", "ft"]),
        QgsProcessingParameterFeatureSource("OUTLETS", "Outlets", kinds, optional=not required),
        _map("LAND_COVER", "Land cover"),
        _map("SOILS", "Soils"),
        *_advanced(
            _text("SNAP_RADIUS", "Snap radius, such as 100ft"),
            _text("STREAM_AREA", "Area at which a stream starts, such as 5ac"),
            _text("OUTLETS_ID_FIELD", "Field that names the outlets"),
            _text("OUTLETS_CRS", "CRS of an outlet table's x and y, such as EPSG:2274"),
            QgsProcessingParameterRasterLayer("IMPERVIOUS", "Percent impervious", optional=True),
            _text("LAND_COVER_FIELD", "Land cover class field"),
            _file("LAND_COVER_TABLE", "Land cover lookup table"),
            _text("SOILS_FIELD", "Soil group field"),
            _file("SOILS_TABLE", "Soil code lookup table"),
            QgsProcessingParameterBoolean("DRAINED", "Dual soil groups are drained", False),
            _choice("ENGINE", "Routing engine", ["auto", "pysheds", "native"]),
            QgsProcessingParameterBoolean("CACHE", "Reuse routed terrain", True),
        ),
    ]


def flows() -> list[Any]:
    return [
        _file("RAINFALL", "Rainfall (Atlas 14 export or depth table)"),
        _text("RETURN_PERIODS", "Return periods in years, such as 10,50,100"),
        *_advanced(
            _text("METHODS", "Methods, such as rational,nrcs_uh"),
            _choice("STORM", "Design storm", ["type-i", "type-ia", "type-ii", "type-iii"]),
            _text("TIME_STEP", "Unit hydrograph time step, such as 6min"),
        ),
    ]


def general() -> list[Any]:
    profiles = (ENGINE_FOLDER / "hydrology_core" / "data" / "profiles").glob("*.toml")
    return [
        _choice("PROFILE", "Drainage manual", sorted(path.stem for path in profiles)),
        _text("SET", "Values for every outlet, such as county=Campbell; region=1"),
        *_advanced(
            _file("PROFILE_FILE", "Your own profile, in place of the manual", "Profiles (*.toml)"),
            _choice("UNITS", "Units of the results", ["us", "si"]),
            _text("TITLE", "Title of the study"),
        ),
    ]


def destinations(sinks: tuple[str, ...]) -> list[Any]:
    found = []
    for name in sinks:
        label, kind, by_default = _SINKS[name]
        sink = QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default)
        found.append(sink)
    label = "Folder for the CSV, GeoPackage and JSON results"
    return [*found, QgsProcessingParameterFolderDestination("OUT", label, None, True, False)]

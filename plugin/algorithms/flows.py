"""The algorithms that give flows. Their ids and parameter names are promised to models."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from ..paths import ENGINE_FOLDER
from .base import Algorithm
from .parameters import TABLE, file, study_file
from .terrain import MAP_SINKS, MORE_MAP_SINKS, OVERRIDES

_MAPS = ("land_cover", "soils", "rainfall")
_MANUAL = ("profile", "county", "region", "road_class", "return_periods")
_NETWORK_SINKS = ("HYDROGRAPHS", "ROUTING", "CHANGES", "STAGE_STORAGE")


class Run(Algorithm):
    key = command = "run"
    title = "Run a study (basins and peak flows)"
    heading = "Studies"
    help = (
        "<p>Delineates and measures each outlet's basin, computes its peak flows by each method "
        "that the manual allows, and marks the one that it prefers.</p><p>Give outlets or a "
        "point, and a DEM, land cover, soils and rainfall, or a study file that names them. Tick "
        "the download to get those that you lack. Give a folder too, and "
        f"the report is written there.</p>{OVERRIDES}<p>To try it, use this study file: "
        f"{escape(str(ENGINE_FOLDER / 'sample_data' / 'study.toml'))}</p>"
    )
    first: tuple[str, ...] = ("outlets", "at", "fetch", "dem", *_MAPS, *_MANUAL)
    page = "guides/cross-drain"
    sinks: tuple[str, ...] = (*MAP_SINKS, "PEAKS")
    more_sinks: tuple[str, ...] = (*MORE_MAP_SINKS, *_NETWORK_SINKS, "MESSAGES")

    def own_inputs(self) -> list[Any]:
        return [study_file()]


class Corridor(Run):
    key = "corridor"
    title = "Road corridor (every stream crossing)"
    help = (
        "<p>Finds each place where a stream of at least the given area crosses a road's "
        "centreline, puts an outlet on the upstream side, names it by its station, and runs the "
        "study.</p><p>Stations run in the direction in which the line was drawn. Untick the peak "
        "flows to get only the crossings and their basins.</p>"
    )
    required = ("road",)
    first = ("crossing_area", "fetch", "dem", *_MAPS, *_MANUAL)
    page = "guides/road"

    def own_inputs(self) -> list[Any]:
        flows = QgsProcessingParameterBoolean("FLOWS", "Compute the peak flows", True)
        return [*super().own_inputs(), flows]

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        command = "run" if settings.pop("flows", True) else "delineate"
        return {**super().request(settings, layers), "command": command}


class Hydrographs(Run):
    key = "hydrographs"
    title = "Hydrographs, routing and scenarios"
    help = (
        "<p>Runs a study and gives its hydrographs. Nested outlets are routed down their reaches "
        "and through any ponds. With proposed land use, or a table of scenarios, it also gives "
        "the change in curve number, time of concentration, peak and volume.</p><p>With no DEM, "
        "use <i>Peak flows from a table of basins</i>, which has the same outputs.</p>"
    )
    first = (
        "dem",
        "outlets",
        *_MAPS,
        "profile",
        "return_periods",
        "storm",
        "ponds",
        "proposed_cover",
    )
    page = "guides/pond"
    sinks = (*_NETWORK_SINKS[:3], "PEAKS")
    more_sinks = (*_NETWORK_SINKS[3:], *MAP_SINKS, "MESSAGES")


class Export(Run):
    key = "export"
    title = "Export to SWMM and HEC-HMS"
    help = (
        "<p>Runs a study, and writes its subbasins, reaches and ponds as EPA SWMM input files and "
        "HEC-HMS basin files, in the folder <i>models</i> among the results. Both are written "
        "unless you name one.</p>"
    )
    first = ("dem", "outlets", *_MAPS, "profile", "return_periods", "export", "storm", "ponds")
    page = "formats/models"
    sinks = more_sinks = ()
    needs_folder = True

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        return super().request({"export": "swmm,hms", **settings}, layers)


class Peaks(Algorithm):
    key = command = "peaks"
    title = "Peak flows from a table of basins"
    heading = "Flows"
    help = (
        "<p>Computes peak flows from the basins of an earlier run, or from a table that you "
        "typed, with columns such as area_ac, curve_number, runoff_c and tc_min. Rows with a "
        "downstream_id are routed as a network.</p>"
    )
    first = ("rainfall", *_MANUAL)
    page = "guides/no-maps"
    sinks = ("PEAKS",)
    more_sinks = (*_NETWORK_SINKS, "MESSAGES")

    def own_inputs(self) -> list[Any]:
        return [QgsProcessingParameterFeatureSource("BASINS", "Table of basins", [TABLE])]


class Frequency(Algorithm):
    key = command = "frequency"
    title = "Flood frequency at a gage (Bulletin 17B or 17C)"
    heading = "Flows"
    help = (
        "<p>Fits a log-Pearson type III curve to a gage's annual peaks by Bulletin 17B or "
        "17C, with its confidence limits. The file may be a USGS download (Water Data, RDB or "
        "WATSTORE), PeakFQ's .psf file, or a table of water years and peaks. With no file, "
        "give the gage's number and tick the download.</p><p>The report, in "
        "the Results Viewer, has the probability plot and the steps of the fit.</p>"
    )
    first = (
        "gage_id",
        "fetch",
        "bulletin",
        "thresholds",
        "regional_skew",
        "regional_skew_mse",
        "regional_skew_from",
        "return_periods",
    )
    page = "guides/gage"
    sinks = ("FREQUENCY",)
    more_sinks = ("ANNUAL_PEAKS",)
    output = "REPORT"

    def own_inputs(self) -> list[Any]:
        suffixes = ["rdb", "txt", "csv", "xlsx", "json", "geojson", "pkf", "inp", "psf"]
        return [file("PEAKS_FILE", "Annual peaks", suffixes)]

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        settings["peaks"] = settings.pop("peaks_file", None)
        return {"ask": "frequency", "settings": settings, **layers}


class Report(Algorithm):
    key = command = "report"
    title = "Report from stored results"
    heading = "Studies"
    help = (
        "<p>Writes the calculation package again from a folder of results, as HTML, PDF and a "
        "workbook. Nothing is computed anew. With no other folder given, it replaces the report "
        "among the results.</p>"
    )
    first = ("title", "project", "designer", "checker")
    page = "guides/report"
    output = "REPORT"

    def own_inputs(self) -> list[Any]:
        folder = QgsProcessingParameterFile.Behavior.Folder
        label = "Only these outlets, such as Gap; Town"
        return [
            QgsProcessingParameterFile("RESULTS", "Folder of results", folder),
            QgsProcessingParameterString("OUTLET_IDS", label, optional=True),
        ]

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        return {"ask": "report", "settings": settings}

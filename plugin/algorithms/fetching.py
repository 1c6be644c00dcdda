"""The algorithms that only download."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from ..catalogue import Setting, catalogue
from .base import Algorithm
from .parameters import study_file

# The output of each downloaded input, which a model can pass to the next step.
_FILES = {
    "dem": QgsProcessingOutputRasterLayer,
    "land_cover": QgsProcessingOutputRasterLayer,
    "impervious": QgsProcessingOutputRasterLayer,
    "soils": QgsProcessingOutputVectorLayer,
    "regions": QgsProcessingOutputVectorLayer,
    "rainfall": QgsProcessingOutputFile,
}
_SHOWN = ("dem", "land_cover", "soils")


class Fetch(Algorithm):
    key = "fetch"
    command = "run"
    title = "Get data"
    heading = "Studies"
    help = (
        "<p>Downloads the elevation, land cover, soils, rainfall and regression regions that the "
        "basins of some outlets, or of a road's crossings, need. What you give is not downloaded."
        "</p><p>The folder gets the data, the address and date of each file, and a study file "
        "that then runs with no internet.</p>"
    )
    page = "guides/get-data"
    first = ("at", "outlets", "road", "resolution", "profile")
    output = ""
    needs_folder = True

    def own_inputs(self) -> list[Any]:
        return [study_file()]

    def takes(self, setting: Setting) -> bool:
        return setting.name != "fetch"

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.parameterDefinition("OUT").setDescription("Folder for the data")
        self.addOutput(QgsProcessingOutputFile("FETCHED_STUDY", "Study file"))
        for name, kind in _FILES.items():
            self.addOutput(kind(f"FETCHED_{name.upper()}", catalogue()[name].title))

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        return {"ask": "fetch_study", "settings": settings}

    def own_results(self, answer: dict[str, Any], context: Any) -> dict[str, Any]:
        files = {name: path for name, path in answer["files"].items() if name in _FILES}
        for name in files.keys() & _SHOWN if context.project() else ():
            title, output = catalogue()[name].title, f"FETCHED_{name.upper()}"
            details = QgsProcessingContext.LayerDetails(title, context.project(), output)
            context.addLayerToLoadOnCompletion(files[name], details)
        made = {f"FETCHED_{name.upper()}": path for name, path in files.items()}
        return {**made, "FETCHED_STUDY": answer["study"]}


class Gages(Algorithm):
    key = "gages"
    command = "run"
    title = "Gages near a point"
    heading = "Flows"
    help = (
        "<p>Downloads a list of the 20 nearest USGS gages that have annual peaks, with their "
        "drainage areas and years of record. It goes by distance alone, so check that a gage is "
        "on your stream. Then give its number to Flood frequency at a gage.</p>"
    )
    page = "guides/gage"
    sinks = ("NEARBY_GAGES",)
    output = ""

    def own_inputs(self) -> list[Any]:
        return [
            QgsProcessingParameterPoint("AT", "Point"),
            QgsProcessingParameterString("RADIUS", "Radius, in mi or km", "15mi"),
        ]

    def takes(self, setting: Setting) -> bool:
        return setting.name == "addresses"

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.removeParameter("OUT")

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        del settings["out"]
        return {"ask": "gage_layer", "settings": settings, "geopackage": layers["geopackage"]}

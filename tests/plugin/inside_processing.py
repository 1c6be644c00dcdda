"""The scenes of the Processing algorithms. They run under QGIS's own Python, with no window."""

import os
import sys
from pathlib import Path

from inside_scenes import play

KEPT = "memory:"


class Qgis:
    def __init__(self, plugins, sample, folder):
        from qgis import core

        self.core, self.sample, self.folder = core, sample, folder
        self.study = f"{sample}/study.toml"
        self.application = core.QgsApplication([], False)
        self.application.initQgis()
        sys.path.insert(0, plugins)
        import peakshed

        self.plugin = peakshed.classFactory(None)
        self.plugin.initProcessing()
        self.registry, self.project = (
            self.application.processingRegistry(),
            core.QgsProject.instance(),
        )
        # Settings that would break the engine if it inherited them.
        os.environ.update(PYTHONHOME="/nowhere", PYTHONPATH=plugins)
        self.dem = core.QgsRasterLayer(f"{sample}/dem.tif", "dem")
        self.project.addMapLayer(self.dem)

    def layer(self, kind, shapes):
        """A memory layer in Web Mercator, from shapes in degrees by id."""
        core = self.core
        layer = core.QgsVectorLayer(f"{kind}?crs=EPSG:3857&field=id:string", kind, "memory")
        degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
        for name, wkt in shapes.items():
            feature, shape = core.QgsFeature(layer.fields()), core.QgsGeometry.fromWkt(wkt)
            shape.transform(core.QgsCoordinateTransform(degrees, layer.crs(), self.project))
            feature.setAttributes([name])
            feature.setGeometry(shape)
            layer.dataProvider().addFeature(feature)
        return self.project.addMapLayer(layer)

    def run(self, algorithm, on_progress=None, **values):
        """Each output, with a layer as its rows. If there is none, the log."""
        context, feedback = self.core.QgsProcessingContext(), self.core.QgsProcessingFeedback()
        context.setProject(self.project)
        if on_progress:
            feedback.progressChanged.connect(lambda _: on_progress(feedback))
        if isinstance(algorithm, str):
            algorithm = self.registry.algorithmById(f"peakshed:{algorithm}")
        results, _ = algorithm.run(values, context, feedback)
        found = {}
        for name, value in results.items():
            layer = context.getMapLayer(value) if isinstance(value, str) else None
            found[name] = value if layer is None else [row(f) for f in layer.getFeatures()]
        return found or feedback.textLog()

    def areas(self, outlets, on_progress=None):
        found = self.run("delineate", on_progress, DEM=self.dem.id(), OUTLETS=outlets, BASINS=KEPT)
        return (
            found
            if isinstance(found, str)
            else {r["outlet_id"]: r["area_ac"] for r in found["BASINS"]}
        )

    def two_outlets(self):
        """The layer's id, and a source of the one outlet that is selected in it."""
        places = {"007": "Point(-84.17583 36.5125)", "Town": "Point(-84.165 36.5275)"}
        outlets = self.layer("Point", places)
        outlets.selectByExpression("id = 'Town'")
        return outlets.id(), self.core.QgsProcessingFeatureSourceDefinition(outlets.id(), True)

    def child(self):
        return self.plugin.engine._child.process


def row(feature):
    cells = zip(feature.fields().names(), feature.attributes(), strict=True)
    return {name: cell for name, cell in cells if isinstance(cell, (str, float, bool))}


def memory_layer(qgis, seen):
    outlets, selection = qgis.two_outlets()
    seen["whole"] = qgis.areas(outlets)
    first = qgis.child()
    seen["selection"] = qgis.areas(selection)
    seen["one child served both"] = qgis.child() is first


def kill(qgis, seen):
    _, selection = qgis.two_outlets()
    seen["before"] = qgis.areas(selection)
    child = qgis.child()
    seen["log"] = qgis.areas(selection, lambda _: child.kill())
    seen["after"] = qgis.areas(selection)


def cancel(qgis, seen):
    outlets, selection = qgis.two_outlets()
    seen["before"] = qgis.areas(selection)
    child = qgis.child()
    seen["outputs or log"] = qgis.areas(outlets, lambda feedback: feedback.cancel())
    seen["ended"] = child.poll() is not None
    seen["after"] = qgis.areas(selection)


def assigned_crs(qgis, seen):
    cover = qgis.core.QgsRasterLayer(f"{qgis.sample}/land_cover_illustrative.tif", "cover")
    cover.setCrs(qgis.core.QgsCoordinateReferenceSystem("EPSG:4267"))
    outlets, _ = qgis.two_outlets()
    seen["log"] = qgis.run("delineate", DEM=qgis.dem, OUTLETS=outlets, LAND_COVER=cover)


def model(qgis, seen):
    """Prepare terrain, then delineate, then peaks."""
    core, sample = qgis.core, qgis.sample
    source = core.QgsProcessingModelChildParameterSource
    fixed, output = source.fromStaticValue, source.fromChildOutput
    general = {"PROFILE": fixed("tdot"), "SET": fixed("county=Campbell; region=1")}
    steps = {
        "prepare": {"DEM": source.fromModelParameter("ELEVATION")},
        "delineate": general
        | {
            "DEM": output("prepare", "PREPARED_DEM"),
            "OUTLETS": fixed(f"{sample}/outlets.csv"),
            "LAND_COVER": fixed(f"{sample}/land_cover_illustrative.tif"),
            "SOILS": fixed(f"{sample}/soils_illustrative.gpkg"),
        },
        "peaks": general
        | {
            "BASINS": output("delineate", "BASINS"),
            "RAINFALL": fixed(f"{sample}/rainfall_illustrative.csv"),
        },
    }
    made = core.QgsProcessingModelAlgorithm("Chain", "Tests")
    elevation = core.QgsProcessingParameterRasterLayer("ELEVATION")
    made.addModelParameter(elevation, core.QgsProcessingModelParameter("ELEVATION"))
    for name, sources in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(f"peakshed:{name}")
        child.setChildId(name)
        for parameter, value in sources.items():
            child.addParameterSources(parameter, [value])
        if name == "peaks":
            flows = core.QgsProcessingModelOutput("Flows")
            flows.setChildId(name)
            flows.setChildOutputName("PEAKS")
            child.setModelOutputs({"Flows": flows})
        made.addChildAlgorithm(child)
    made.toFile(f"{qgis.folder}/chain.model3")
    read = core.QgsProcessingModelAlgorithm()
    read.fromFile(f"{qgis.folder}/chain.model3")
    found = qgis.run(read, ELEVATION=qgis.dem.id(), **{"peaks:Flows": KEPT})
    seen["peaks"] = found if isinstance(found, str) else found["peaks:Flows"]


def streams(qgis, seen):
    seen["out"] = qgis.run("streams", DEM=qgis.dem.id(), STREAM_AREA="1000ac", STREAMS=KEPT)


def trace(qgis, seen):
    drop = qgis.layer("Point", {"Drop": "Point(-84.2 36.53)"})
    seen["out"] = qgis.run("trace", DEM=qgis.dem.id(), STARTS=drop.id(), FLOW_PATHS=KEPT)


def polygon(qgis, seen):
    square = "Polygon((-84.21 36.52, -84.2 36.52, -84.2 36.53, -84.21 36.53, -84.21 36.52))"
    own = {"DEM": qgis.dem.id(), "BASIN_POLYGONS": qgis.layer("Polygon", {"Square": square}).id()}
    cover = f"{qgis.sample}/land_cover_illustrative.tif"
    seen["characteristics"] = qgis.run("characteristics", **own, BASINS=KEPT)
    seen["overlay"] = qgis.run("overlay", **own, LAND_COVER=cover, OVERLAY=KEPT)


def corridor(qgis, seen):
    road = qgis.layer("LineString", {"Road": "LineString(-84.16 36.5275, -84.17 36.5275)"})
    inputs = {"DEM": qgis.dem.id(), "ROAD": road.id(), "CROSSING_AREA": "300ac"}
    seen["out"] = qgis.run("corridor", **inputs, FLOWS=False, BASINS=KEPT)


def hydrographs(qgis, seen):
    sinks = {"HYDROGRAPHS": KEPT, "CHANGES": KEPT}
    seen["out"] = qgis.run("hydrographs", STUDY=qgis.study, RETURN_PERIODS="100", **sinks)


def calibration(qgis, seen):
    table = Path(qgis.folder, "published.csv")
    headings = "id,area_ac,cn,tc_min,rain_100yr_24h_in,design_return_period_yr,design_peak_cfs"
    table.write_text(f"{headings}\nA,1500,74,60,7,100,2000\n")
    settings = {"CALIBRATE": "recommended", "CALIBRATION_CN_LIMIT": "5", "RETURN_PERIODS": "100"}
    seen["out"] = qgis.run("peaks", BASINS=str(table), PEAKS=KEPT, **settings)


def export(qgis, seen):
    folder = f"{qgis.folder}/exported"
    seen["export"] = qgis.run("export", STUDY=qgis.study, OUT=folder, REPORT=False)
    more = {"BASE_MAP": str(Path(qgis.study).with_name("dem.tif")), "APPENDIX": True}
    seen["report"] = qgis.run(
        "report", RESULTS=folder, OUTLET_IDS="Town", DESIGNER="A. N. Other", **more
    )


def states(qgis, seen):
    table = Path(qgis.folder, "yadkin.csv")
    table.write_text("id,DRNAREA\nYadkin,1690\n")
    place = {"PROFILE": "usgs", "STATE": "NC", "USGS_REGION": "1:66 2:34"}
    seen["out"] = qgis.run("peaks", BASINS=str(table), RETURN_PERIODS="100", PEAKS=KEPT, **place)


def frequency(qgis, seen):
    """The logarithms are symmetric about that of 1,000 cfs."""
    rows = (f"{2000 + step},{1000 * 10 ** (step / 20)}" for step in range(-7, 8))
    gage = Path(qgis.folder, "gage.csv")
    gage.write_text("water_year,peak_cfs\n" + "\n".join(rows))
    seen["out"] = qgis.run("frequency", PEAKS_FILE=str(gage), RETURN_PERIODS="2", FREQUENCY=KEPT)
    thresholds = gage.with_name("thresholds.csv")
    thresholds.write_text("first_year,last_year,threshold_cfs\n1900,1992,9000")
    files = {"PEAKS_FILE": str(gage), "THRESHOLDS": str(thresholds)}
    skew = {"REGIONAL_SKEW_FROM": "location", "GAGE_LOCATION": "-86.8,36.1"}
    found = qgis.run("frequency", **files, **skew, BULLETIN="17c")
    seen["page"] = Path(found["REPORT"]).read_text(encoding="utf-8")


def toolbox(qgis, seen):
    algorithms = qgis.registry.providerById("peakshed").algorithms()
    seen["help"] = {algorithm.name(): algorithm.shortHelpString() for algorithm in algorithms}
    seen["inputs"] = [
        parameter.name()
        for algorithm in algorithms
        for parameter in algorithm.parameterDefinitions()
        if not parameter.isDestination()
    ]


def unload(qgis, seen):
    qgis.areas(qgis.two_outlets()[1])
    child = qgis.child()
    qgis.plugin.unload()
    seen["ended"] = child.poll() is not None


SCENES = (
    *(memory_layer, kill, cancel, assigned_crs, model, streams, trace, polygon, corridor),
    *(hydrographs, calibration, export, states, frequency, toolbox, unload),
)

if __name__ == "__main__":
    plugins, sample, folder, *wanted = sys.argv[1:]
    play(SCENES, wanted, Qgis(plugins, sample, folder), Path(folder), [])
    os._exit(0)  # PyQGIS can crash while Python tears its objects down

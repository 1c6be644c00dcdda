"""The scenes of the Processing algorithms. They run under QGIS's own Python, with no window."""

import json
import os
import shutil
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from inside_scenes import play
from inside_services import services
from released_values import RELEASED, rounds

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

    def refusal(self, algorithm, **values):
        """What the dialog, and processing.run, say of values that they do not take."""
        context = self.core.QgsProcessingContext()
        context.setProject(self.project)
        found = self.registry.algorithmById(f"peakshed:{algorithm}")
        return found.checkParameterValues(values, context)[1] or self.run(found, **values)

    def saved(self, model):
        model.toFile(f"{self.folder}/saved.model3")
        read = self.core.QgsProcessingModelAlgorithm()
        read.fromFile(f"{self.folder}/saved.model3")
        return read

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
    found = qgis.run(qgis.saved(made), ELEVATION=qgis.dem.id(), **{"peaks:Flows": KEPT})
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
    seen["pages"] = {algorithm.name(): algorithm.helpUrl() for algorithm in algorithms}
    advanced = qgis.core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    seen["in sight"] = {
        algorithm.name(): [
            parameter.name()
            for parameter in algorithm.parameterDefinitions()
            if not (parameter.isDestination() or parameter.flags() & advanced)
        ]
        for algorithm in algorithms
    }
    run = qgis.registry.algorithmById("peakshed:run")
    seen["types"] = {one.name(): one.type() for one in run.parameterDefinitions()}
    seen["orphan fields"] = [
        parameter.name()
        for algorithm in algorithms
        for parameter in algorithm.parameterDefinitions()
        if parameter.type() == "field"
        and algorithm.parameterDefinition(parameter.parentLayerParameterName()) is None
    ]
    site = Path(sys.modules["peakshed"].__path__[0], "site")
    (site / "guides").mkdir(parents=True)
    (site / "guides/cross-drain.html").touch()
    seen["page of the site"] = run.helpUrl()
    shutil.rmtree(site)
    seen["inputs"] = [
        parameter.name()
        for algorithm in algorithms
        for parameter in algorithm.parameterDefinitions()
        if not parameter.isDestination()
    ]


@contextmanager
def overheard(qgis):
    """Gives a list that takes the settings of each request, none of which reaches the engine."""
    heard = []

    def request(python, message, *_):
        heard.append(message["settings"])
        raise sys.modules["peakshed.errors"].CancelledError

    qgis.plugin.engine.request = request
    try:
        yield heard
    finally:
        del qgis.plugin.engine.request


def released_values(qgis, seen):
    """Each value of each released parameter, straight and through a saved model."""
    core, outlets = qgis.core, f"{qgis.sample}/outlets.csv"
    needs = dict.fromkeys(("OUTLETS", "STARTS", "BASINS", "PEAKS_FILE"), outlets)
    needs |= dict.fromkeys(("DEM", "LAND_COVER"), f"{qgis.sample}/dem.tif")
    needs |= dict.fromkeys(("RESULTS", "OUT"), qgis.folder)
    needs["BASIN_POLYGONS"] = f"{qgis.sample}/soils_illustrative.gpkg"
    needs["ROAD"] = qgis.layer("LineString", {"Road": "LineString(-84.16 36.5, -84.17 36.5)"}).id()
    seen["runs"] = []
    for name, old in json.loads(RELEASED.read_bytes())["algorithms"].items():
        required = {key: needs[key] for key, one in old["parameters"].items() if "required" in one}
        for given in rounds(old["parameters"]):
            model = core.QgsProcessingModelAlgorithm("Old", "Tests")
            step = core.QgsProcessingModelChildAlgorithm(name)
            step.setChildId("step")
            for key, value in (required | given).items():
                fixed = core.QgsProcessingModelChildParameterSource.fromStaticValue(value)
                step.addParameterSources(key, [fixed])
            model.addChildAlgorithm(step)
            with overheard(qgis) as heard:
                said = qgis.refusal(name.partition(":")[2], **required, **given)
                qgis.run(qgis.saved(model))
            seen["runs"].append({"algorithm": name, "given": given, "heard": heard, "said": said})


def typed_values(qgis, seen):
    """As the dialog's widgets, or a script, give them."""
    core = qgis.core
    qgis.project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:2274"))
    given = {
        "DEM_CRS": core.QgsCoordinateReferenceSystem("EPSG:26916"),
        "OUTLETS_CRS": "ProjectCrs",
        "REGIONAL_SKEW": 0.0,
        "HISTORIC_START": 1900,
        "REGIONAL_SKEW_MSE": None,
        "WORKERS": core.NULL,
        "UNITS": 1,
        "AT": "-84.2,36.5; -84.1,36.6",
        "COUNTY": "Campbell",
        "REGION": "1",
        "SET": "tc_min=20",
    }
    with overheard(qgis) as seen["heard"]:
        seen["said"] = qgis.refusal("run", STUDY=qgis.study, **given)
        qgis.refusal("run", STUDY=qgis.study, DEM_CRS=core.QgsCoordinateReferenceSystem())


def refusals(qgis, seen):
    empty = qgis.layer("Point", {})
    empty.setName("Culverts <b>2024")
    tries = {
        "unit": {"SNAP_RADIUS": "100"},
        "range": {"REGIONAL_SKEW": "7"},
        "not a number": {"REGIONAL_SKEW": "high"},
        "choice": {"UNITS": "furlongs"},
        "list": {"RETURN_PERIODS": "10,often"},
        "twice": {"COUNTY": "Knox", "SET": "county=Campbell"},
        "point": {"AT": "north,east [EPSG:2274]"},
        "pairs": {"SET": "county"},
        "file": {"PONDS": f"{qgis.folder}/no ponds.csv"},
        "layer": {"SOILS": f"{qgis.folder}/no soils.gpkg"},
        "folder": {"OUT": f"{qgis.study}/results"},
        "sink": {"PEAKS": f"{qgis.study}/peaks.csv"},
        "scratch": {"OUTLETS": empty.id()},
        "field": {"OUTLETS": qgis.two_outlets()[0], "OUTLETS_ID_FIELD": "number"},
    }
    for name, values in tries.items():
        seen[name] = qgis.refusal("run", STUDY=qgis.study, **values)
    seen["nothing"] = qgis.refusal("run")


def fetching(qgis, seen):
    """A point as the dialog's widget gives it, in the map's CRS, and then as a script would."""
    folder = Path(qgis.folder, "fetching")
    with services(folder, qgis.plugin.engine) as server:
        point = "275702.52,3880065.74 [EPSG:26917]"
        seen["not asked"] = qgis.refusal("delineate", AT=point, BASINS=KEPT), server("requests")
        seen["too large"] = qgis.refusal("delineate", AT=point, FETCH=True, DOWNLOAD_LIMIT="0.1MB")
        seen["delineate"] = qgis.run("delineate", AT=point, FETCH=True, BASINS=KEPT)
        context = qgis.core.QgsProcessingContext()
        context.setProject(qgis.project)
        values = {"AT": "-83.4589,35.0384", "OUT": str(folder / "data")}
        fetch = qgis.registry.algorithmById("peakshed:fetch")
        seen["fetch"] = fetch.run(values, context, qgis.core.QgsProcessingFeedback())[0]
        seen["to load"] = sorted(one.name for one in context.layersToLoadOnCompletion().values())
        seen["gage"] = qgis.run("frequency", GAGE_ID="01646500", FETCH=True, ANNUAL_PEAKS=KEPT)
        for name, at in (("gages", "-83.379722,35.15 [EPSG:4269]"), ("no gages", "-30,30")):
            seen[name] = qgis.run("gages", AT=at, RADIUS="8km", NEARBY_GAGES=KEPT)
        seen["gage, not asked"] = qgis.refusal("frequency", GAGE_ID="01646500")
    seen["offline"] = qgis.run("run", STUDY=seen["fetch"]["FETCHED_STUDY"], BASINS=KEPT)


class EmptyService(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_error(404)


def certificates(qgis, seen):
    """A mirror with a certificate of its own, before and after QGIS is told to trust that."""
    from qgis.PyQt.QtNetwork import QSslCertificate

    files = [f"{qgis.folder}/{name}.pem" for name in ("certificate", "key")]
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext"
    names = ["subjectAltName=DNS:localhost", "-out", files[0], "-keyout", files[1]]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    server = ThreadingHTTPServer(("127.0.0.1", 0), EmptyService)
    secure = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    secure.load_cert_chain(*files)
    server.socket = secure.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    mirror, store = os.environ["PEAKSHED_MIRROR"], qgis.application.authManager()
    os.environ["PEAKSHED_MIRROR"] = f"https://localhost:{server.server_port}"
    qgis.plugin.engine.stop()
    try:
        seen["before"] = qgis.run("frequency", GAGE_ID="03599999", FETCH=True)
        store.storeCertAuthority(QSslCertificate(Path(files[0]).read_bytes()))
        store.rebuildCaCertsCache()
        store.rebuildTrustedCaCertsCache()
        seen["after"] = qgis.run("frequency", GAGE_ID="03599999", FETCH=True)
    finally:
        os.environ["PEAKSHED_MIRROR"] = mirror
        qgis.plugin.engine.stop()
        server.shutdown()


def unload(qgis, seen):
    qgis.areas(qgis.two_outlets()[1])
    child = qgis.child()
    qgis.plugin.unload()
    seen["ended"] = child.poll() is not None


SCENES = (
    *(memory_layer, kill, cancel, assigned_crs, model, streams, trace, polygon, corridor),
    *(hydrographs, calibration, export, states, frequency, toolbox),
    *(released_values, typed_values, refusals, fetching, certificates, unload),
)

if __name__ == "__main__":
    plugins, sample, folder, *wanted = sys.argv[1:]
    play(SCENES, wanted, Qgis(plugins, sample, folder), Path(folder), [])
    os._exit(0)  # PyQGIS can crash while Python tears its objects down

"""Run by test_qgis.py under QGIS's own Python. It writes what it sees, for that test to judge."""

import json
import os
import sys
from pathlib import Path


def main(plugins, sample, report):
    from qgis import core

    application = core.QgsApplication([], False)
    application.initQgis()
    sys.path.insert(0, plugins)
    import peakshed

    plugin = peakshed.classFactory(None)
    plugin.initProcessing()
    registry, project = application.processingRegistry(), core.QgsProject.instance()
    # Settings that would break the engine if it inherited them.
    os.environ.update(PYTHONHOME="/nowhere", PYTHONPATH=plugins)

    outlets = core.QgsVectorLayer("Point?crs=EPSG:3857&field=id:string", "outlets", "memory")
    degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
    to_layer = core.QgsCoordinateTransform(degrees, outlets.crs(), project)
    for name, lon, lat in (("007", -84.17583, 36.5125), ("Town", -84.165, 36.5275)):
        feature = core.QgsFeature(outlets.fields())
        feature.setAttributes([name])
        feature.setGeometry(core.QgsGeometry.fromPointXY(to_layer.transform(lon, lat)))
        outlets.dataProvider().addFeature(feature)
    dem = core.QgsRasterLayer(f"{sample}/dem.tif", "dem")
    project.addMapLayers([outlets, dem])
    outlets.selectByExpression("id = 'Town'")
    selection = core.QgsProcessingFeatureSourceDefinition(outlets.id(), True)

    def delineate(source, cancel=False):
        context, feedback = core.QgsProcessingContext(), core.QgsProcessingFeedback()
        context.setProject(project)
        if cancel:
            feedback.progressChanged.connect(feedback.cancel)
        values = {"DEM": dem.id(), "OUTLETS": source, "BASINS": "memory:"}
        results, _ = registry.algorithmById("peakshed:delineate").run(values, context, feedback)
        if "BASINS" not in results:
            return feedback.textLog()
        basins = context.getMapLayer(results["BASINS"])
        return {feature["outlet_id"]: feature["area_ac"] for feature in basins.getFeatures()}

    def child():
        return plugin._engine._child._process

    seen = {"memory layer": delineate(outlets.id())}
    first = child()
    seen["selection"] = delineate(selection)
    seen["one child served both"] = child() is first
    first.kill()
    first.wait()
    seen["after a kill"] = delineate(selection)
    delineate(outlets.id(), cancel=True)
    seen["after a cancel"] = delineate(selection)
    dem.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4267"))
    seen["assigned CRS"] = delineate(selection)
    definitions = registry.algorithmById("peakshed:run").parameterDefinitions()
    seen["parameters"] = [definition.name() for definition in definitions]
    libraries = {"numba", "rasterio", "pyproj", "hydrology_core", "gis"}
    seen["engine libraries in QGIS"] = sorted(libraries & sys.modules.keys())
    last = child()
    plugin.unload()
    seen["no child after unload"] = last.poll() is not None
    Path(report).write_text(json.dumps(seen))
    os._exit(0)  # PyQGIS can crash while Python tears its objects down


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Opening and exporting study files, and writing the results and the report."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from ..catalogue import LAYER_KINDS, catalogue, panel_names
from ..errors import PluginError
from ..paths import ENGINE_FOLDER, private_folder
from ..sources import Copy, crs_text, layer_settings, temporary_file
from ..styles import style_input
from . import edits
from .model import MadeOutlet, Outlet, Study
from .places import dem_crs
from .runs import Call, Reply
from .session import Session


def copy_of_sample() -> Path:
    """Copy the sample to the QGIS profile: an open file would keep the plugin from an upgrade."""
    folder = private_folder() / "sample"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in (ENGINE_FOLDER / "sample_data").iterdir():
            shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise PluginError(f"{folder}: cannot be written ({error.strerror}).") from None
    return folder / "study.toml"


def open_study(session: Session, file: Path, then: Callable[[], None]) -> None:
    def done(answer: Reply) -> None:
        stored = answer["settings"]
        settings = {name: stored[name] for name in panel_names() if name in stored}
        earlier = set(QgsProject.instance().mapLayers())
        for name in list(settings):
            kind = catalogue()[name].kind
            if kind in LAYER_KINDS:
                layer = open_layer(settings[name], kind, settings.get(f"{name}_layer"))
                if layer is not None:
                    settings[name] = {"layer": layer.id()}
                    settings.pop(f"{name}_layer", None)
                    if layer.id() not in earlier:
                        style_input(layer, name)
        outlets = [Outlet(**row) for row in answer["outlets"]]
        study = Study(settings, answer["values"], outlets, prepared=True)
        for name, values in answer["outlet_values"].items():
            if outlet := study.outlet(name):
                outlet.values.update(values)
            else:
                study.made.append(MadeOutlet(name, 0, 0, values, kind=""))
        crs = dem_crs(settings)
        study.crs = crs_text(crs) if crs else "" if "dem" in settings else "EPSG:4326"
        session.replace(study, f"Open {file.name}")
        session.save()
        session.said.emit(" ".join(answer["notices"]), False)
        then()

    session.submit("open", lambda call: call("open", file=str(file)), done, settings={})


def open_layer(path: str, kind: str, name: str | None = None) -> Any:
    """Add a file to the project, unless it is there. None if only the engine can read it."""
    if not Path(path).is_file():
        return None
    project, title = QgsProject.instance(), name or Path(path).stem
    source = f"{path}|layername={name}" if name else path
    for layer in project.mapLayers().values():
        if Path(layer.source()) == Path(source):
            return layer
    layer = QgsRasterLayer(path, title) if kind in ("raster", "map") and not name else None
    if kind != "raster" and not (layer is not None and layer.isValid()):
        layer = QgsVectorLayer(source, title, "ogr")
        several = layer.isValid() and not name and len(layer.dataProvider().subLayers()) > 1
        if several or not layer.isSpatial() or not layer.crs().isValid():
            return None
    if layer is None or not layer.isValid():
        return None
    project.addMapLayer(layer, False)
    project.layerTreeRoot().addLayer(layer).setExpanded(False)
    return layer


def import_outlets(session: Session, layer: Any) -> None:
    """Add a layer's points. The engine reads them, so their fields mean what they do to the CLI."""

    def done(answer: Reply) -> None:
        edits.add_outlets(session, answer["outlets"])
        session.said.emit(" ".join(answer["notices"]), False)

    settings = {**session.inputs.settings(session.study), **layer_settings(layer, "outlets")}
    session.submit("open", lambda call: call("open", file=None), done, settings=settings)


def export_study(session: Session, file: Path) -> None:
    def done(answer: Any) -> None:
        session.said.emit(f'Exported. To run it: peakshed run "{file}" --out results', False)

    export = _exporter(session, file, may_replace=True)  # the file dialog has asked
    session.submit("export", export, done)


def _exporter(session: Session, file: Path, may_replace: bool) -> Callable[[Call], Any]:
    settings, rows = session.inputs.settings(session.study), session.rows()
    if lost := session.inputs.losses:
        raise PluginError(" ".join(["Nothing is written while an input is lost.", *lost]))
    copies = [key for key, value in settings.items() if isinstance(value, Copy)]
    return lambda call: call(
        "export", file=str(file), outlets=rows, copies=copies, may_replace=may_replace
    )


def default_folder() -> Path | None:
    project = QgsProject.instance()
    saved = project.absoluteFilePath()
    return Path(saved).with_name(f"{project.baseName()}_peakshed") if saved else None


def run_all(session: Session, then: Callable[[], None] | None = None) -> None:
    """Export the study into the results folder, and run that file as the CLI would."""
    folder = Path(session.study.out or default_folder() or temporary_file("results"))
    file, revision = folder / "study" / "study.toml", session.revision
    export, selected = _exporter(session, file, may_replace=False), session.study.selected

    def work(call: Call) -> Any:
        export(call)
        settings = {"study": str(file), "out": str(folder)}
        return call("view", settings=settings, outlets=[], selected=selected)

    def done(answer: Reply) -> None:
        if revision != session.revision:
            session.said.emit(f"The study changed during the run, so {folder} is behind.", True)
            return
        session.report = folder / "report.html"
        session.show(answer)
        failed = sum(outlet["status"] == "failed" for outlet in answer["outlets"])
        text = f"The results are in {folder}."
        if not (session.study.out or default_folder()):
            text += " That folder goes when QGIS closes: to keep them, save the project and rerun."
        session.said.emit(f"{failed} of the outlets failed. {text}" if failed else text, failed > 0)
        if then:
            then()

    session.submit("run", work, done)

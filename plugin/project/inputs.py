"""The study's layers and files as the engine's settings, and a watch on them for changes."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, pyqtSignal

from ..catalogue import LAYER_KINDS, catalogue, panel_names
from ..errors import PluginError
from ..sources import Copy, layer_settings, new_feature
from .layers import field, line_geometry
from .model import Study

_SIGNALS = (
    *("dataChanged", "dataSourceChanged", "crsChanged", "willBeDeleted", "layerModified"),
    *("afterCommitChanges", "afterRollBack", "subsetStringChanged", "updatedFields"),
)
# With no addresses of the user's own, a download would go to the public services.
_INDISPENSABLE = ("dem", "addresses")
_ON_INPUTS_PAGE = ("land_cover", "soils", "rainfall")


def layer_of(value: Any) -> Any:
    return QgsProject.instance().mapLayer(value["layer"]) if isinstance(value, dict) else None


class Inputs(QObject):
    """A layer is copied once, and again only when it has `changed`.

    The study goes on without a layer or a file that is `lost`, unless it is the DEM. That says why
    of each, and `missing` has the paths of those files. One is taken up again when it comes back.
    """

    changed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.lost: dict[str, str] = {}
        self.missing: dict[str, str] = {}
        self._made: tuple[list[dict[str, Any]], dict[str, Copy]] = ([], {})
        self._known: dict[str, dict[str, Any]] = {}
        self._connections: dict[str, list[Any]] = {}
        self._files: dict[str, tuple[str, tuple[int, int] | None]] = {}
        self._watcher = QFileSystemWatcher(self, fileChanged=self._file_changed)
        self._watcher.directoryChanged.connect(self._look_for_missing)

    @property
    def losses(self) -> list[str]:
        """What is said of each lost input that can change a result."""
        return [text for name, text in self.lost.items() if name != "base_map"]

    def settings(self, study: Study) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name in panel_names():
            if name not in self._known or name in self.missing:
                self._known[name] = self._resolve(name, study)
            found.update(self._known[name])
        for name in self.lost:
            found.pop(f"{name}_table", None)
            found.pop(f"{name}_layer", None)
        found.update(self._made_values(study))
        return {**found, "set": dict(study.values), "typed": study.typed()}

    def forget(self, *names: str) -> None:
        """Stop watching these inputs, or with no names all of them."""
        for name in names or [*self._known, *self._connections]:
            self._known.pop(name, None)
            self.lost.pop(name, None)
            self.missing.pop(name, None)
            for connection in self._connections.pop(name, []):
                QObject.disconnect(connection)
            for path in [path for path, (owner, _) in self._files.items() if owner == name]:
                del self._files[path]
                self._watcher.removePath(path)
        if not self.missing and (folders := self._watcher.directories()):
            self._watcher.removePaths(folders)

    def _made_values(self, study: Study) -> dict[str, Copy]:
        rows = [{"id": one.id, **one.values} for one in study.made if one.values and not one.lost]
        if rows != self._made[0]:
            self._made = rows, {"outlet_values": _table_of(rows, "outlet_values")} if rows else {}
        return self._made[1]

    def _resolve(self, name: str, study: Study) -> dict[str, Any]:
        self.forget(name)
        value = study.settings.get(name)
        layer = layer_of(value)
        if layer is not None:
            signals = (getattr(layer, signal) for signal in _SIGNALS if hasattr(layer, signal))
            slot = partial(self._touch, name)
            self._connections[name] = [signal.connect(slot) for signal in signals]
        if loss := loss_of(name, study):
            if name == "dem":
                raise PluginError(f"{loss}. Choose another, on the Inputs page.")
            page = "on the Inputs page" if name in _ON_INPUTS_PAGE else "under Settings"
            self.lost[name] = (
                f"{loss}, so the results are without it. Choose another, or none, {page}."
            )
            found, layer = {}, None
            if isinstance(value, str):
                self._await(name, value)
        elif layer is not None:
            found = layer_settings(layer, name)
        else:
            found = {} if value is None or value == "" else {name: value}
        path = found.get(name)
        if isinstance(path, str) and Path(path).is_absolute() and (stamp := _stamp(path)):
            self._files[path] = name, stamp
            self._watcher.addPath(path)
        if name == "culverts" and study.culverts:
            return {name: _all_culverts(study, layer, found)}
        return found

    def _touch(self, name: str, *_: Any) -> None:
        self._known.pop(name, None)
        self.changed.emit(name)

    def _file_changed(self, path: str) -> None:
        if path in self._files and self._files[path][1] != _stamp(path):
            self._touch(self._files[path][0])

    def _await(self, name: str, path: str) -> None:
        """Watch the nearest folder that there is, since a missing file cannot be watched."""
        self.missing[name] = path
        if folder := next(filter(_stamp, map(str, Path(path).parents)), ""):
            self._watcher.addPath(folder)

    def _look_for_missing(self, *_: Any) -> None:
        for name in [name for name, path in self.missing.items() if _stamp(path)]:
            self._touch(name)


def loss_of(name: str, study: Study) -> str:
    """Say why a setting's layer or file cannot be used, or nothing if it can."""
    value, setting = study.settings.get(name), catalogue()[name]
    if isinstance(value, str) and setting.kind in ("file", *LAYER_KINDS):
        is_missing = name not in _INDISPENSABLE and Path(value).is_absolute() and not _stamp(value)
        return f"{setting.title}: the file {value} cannot be found" * is_missing
    if not isinstance(value, dict):
        return ""
    layer = layer_of(value)
    if layer is None:
        cause = "is no longer in the project"
    elif not layer.isValid():
        cause = "has lost its file (Repair Data Source, in its menu, can find it)"
    elif isinstance(layer, QgsVectorLayer) and layer.featureCount() == 0:
        is_scratch = layer.providerType() == "memory"
        cause = "is empty" + " (a project does not keep a scratch layer's features)" * is_scratch
    else:
        return ""
    known = study.layer_names.get(value["layer"]) if layer is None else layer.name()
    title = setting.title
    return f"{title}: the layer “{known}” {cause}" if known else f"{title}: its layer {cause}"


def _table_of(rows: list[dict[str, Any]], key: str) -> Copy:
    names = list(dict.fromkeys(name for row in rows for name in row))
    table = QgsVectorLayer("None", catalogue()[key].title, "memory")
    table.dataProvider().addAttributes([field(name, "text") for name in names])
    table.updateFields()
    cells = ([str(row.get(name, "")) for name in names] for row in rows)
    table.dataProvider().addFeatures([new_feature(QgsGeometry(), line) for line in cells])
    return Copy(table, key)


def _stamp(path: str) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        stat = Path(path).stat()
        return stat.st_size, stat.st_mtime_ns
    return None


def _all_culverts(study: Study, layer: Any, found: dict[str, Any]) -> Copy:
    """The drawn culverts, with those of the chosen layer."""
    if found and layer is None:
        raise PluginError("To draw culverts as well, add the culverts' file to the map as a layer.")
    crs = QgsCoordinateReferenceSystem(study.crs)
    shapes = list(map(line_geometry, study.culverts))
    if layer is not None:
        context = QgsProject.instance().transformContext()
        request = QgsFeatureRequest().setDestinationCrs(crs, context)
        shapes += [feature.geometry() for feature in layer.getFeatures(request)]
    together = QgsVectorLayer("MultiLineString?crs=EPSG:4326", "The culverts", "memory")
    together.setCrs(crs)
    for shape in shapes:
        shape.convertToMultiType()
        together.dataProvider().addFeature(new_feature(shape, []))
    return Copy(together, "culverts")

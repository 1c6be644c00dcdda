"""The open study, and its results. Any change empties the results until the engine has run again,
so that what is shown is always what the study gives."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QTimer, pyqtSignal

from ..catalogue import catalogue
from ..errors import PluginError
from ..runtime.interpreter import find_python
from ..runtime.jobs import Job
from ..sources import crs_text, temporary_file
from . import layers
from .client import Call, Link
from .inputs import layer_of
from .model import Study
from .places import dem_crs, mover

_SETTLE_MS = 400
_SLOW_S = 1.0
# How the names end of the inputs whose choices are one manual's own.
_LOCAL = ("region", "county", "zone", "road_class", "facility", "edition")


class Session(Link):
    """`results` is the engine's view of all outlets, and `details` that of the selected one.

    `outlined` gives a new outlet's basin ahead of the results, when those are slow.
    """

    inputs_changed = pyqtSignal()
    results_changed = pyqtSignal()
    profile_changed = pyqtSignal()
    outlined = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.results: dict[str, Any] | None = None
        self.details: dict[str, Any] | None = None
        self.profile: dict[str, Any] | None = None
        self.report: Path | None = None
        self.snapped: dict[tuple[float, float], Any] = {}  # so that markers stay put during a run
        self.updating = False
        self.revision = 0
        self._seconds = 0.0
        self._needs_streams = False
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self.refresh)
        self.inputs.changed.connect(self._input_changed)

    @property
    def crs(self) -> Any:
        return QgsCoordinateReferenceSystem(self.study.crs)

    @property
    def has_outlets(self) -> bool:
        makers = ("road", "basin_polygons")
        return bool(self.study.outlets or any(map(self.study.settings.get, makers)))

    def require_dem(self) -> None:
        if not self.study.settings.get("dem"):
            raise PluginError("Choose a DEM first, on the Inputs tab.")
        if not self.crs.isValid():
            raise PluginError("The DEM has no CRS. Give its layer one (Set CRS, in its menu).")

    def replace(self, study: Study) -> None:
        self.jobs.abandon()
        self.inputs.forget()
        self.study, self.profile, self._needs_streams = study, None, study.prepared
        self._outdate()
        self.inputs_changed.emit()
        self.profile_changed.emit()
        self.refresh()
        if study.settings:
            self.describe_profile()

    def change(self, settings: dict[str, Any], values: dict[str, Any] | None = None) -> None:
        """Change some settings, and perhaps all of the values that are for every outlet."""
        new = {k: v for k, v in settings.items() if self.study.settings.get(k, "") != v}
        if not new and values in (None, self.study.values):
            return
        dropped = self._drop_local_values() if "profile" in new and values is None else []
        self.study.settings.update(new)
        self.study.values = self.study.values if values is None else values
        for name in new:
            self.touch(name)
            if self.study.settings.pop(f"{name}_layer", None):  # it was of the earlier file
                self.touch(f"{name}_layer")
        self.inputs_changed.emit()
        self.edited()
        if "profile" in new or self.profile is None:
            self.describe_profile()
        if dropped:
            self.said.emit(
                f"Cleared, as they were for the last manual: {', '.join(dropped)}.", False
            )

    def touch(self, name: str) -> None:
        self.inputs.forget(name)
        if "streams" in catalogue()[name].commands:
            self.jobs.drop("streams", "trace")
            layers.empty("streams", "raindrop")
            self._needs_streams = self.study.prepared

    def edited(self, placed: str = "") -> None:
        """Call it after any change to the study. `placed` is an outlet that is new, or moved."""
        self.save()
        self._outdate()
        if placed and self._seconds > _SLOW_S:
            self._outline(placed)
        self.refresh()

    def save(self) -> None:
        if self.study != Study():
            self.study.save(QgsProject.instance())

    def select(self, name: str) -> None:
        if name != self.study.selected:
            self.study.selected, self.details = name, None
            self.results_changed.emit()
            self._fetch_details()

    def refresh(self) -> None:
        self._settle.stop()
        self._follow_dem()
        has_dem = bool(self.study.settings.get("dem"))
        if self.results is None and has_dem and self.has_outlets:
            request = {"outlets": self.rows(), "selected": self.study.selected}
            began = time.monotonic()

            def done(answer: dict[str, Any]) -> None:
                self._seconds = time.monotonic() - began
                self.show(answer)

            self.submit("view", lambda call, job: call("view", **request), done, self._view_failed)
        elif self.results is None:
            self.updating = False
            self.results_changed.emit()
        if self._needs_streams and has_dem:
            self.prepare()

    def show(self, answer: dict[str, Any]) -> None:
        self.results, self.details, self.updating = answer, answer["details"], False
        places = {outlet["id"]: outlet["place"] for outlet in answer["outlets"]}
        self.snapped = {
            (outlet.x, outlet.y): places.get(outlet.id) for outlet in self.study.outlets
        }
        if self.study.selected not in places:
            self.study.selected = next(iter(places), "")
        if not self.details or self.details["id"] != self.study.selected:
            self.details = None
            self._fetch_details()
        self.results_changed.emit()

    def prepare(self) -> None:
        self._needs_streams, geopackage = False, temporary_file("streams.gpkg")
        rehearse = not self.has_outlets

        def work(call: Call, job: Job) -> Any:
            answer = call("streams", geopackage=geopackage, rehearse=rehearse)
            return answer, layers.read_features(geopackage)

        def done(found: Any) -> None:
            answer, (fields, features) = found
            layers.show_features("streams", fields, features, self.crs)
            if not self.study.prepared:
                self.study.prepared = True
                self.save()
            if not self.has_outlets:
                advice = "The streams are drawn. Click one with the outlet tool."
                self.said.emit(" ".join([advice, *answer["notices"]]), False)

        self.submit("streams", work, done)

    def describe_profile(self) -> None:
        def done(answer: dict[str, Any]) -> None:
            self.profile = answer
            self.profile_changed.emit()

        name = self.study.settings.get("profile")
        if find_python():
            settings = {"profile": name} if name else {}
            self.submit("profile", lambda call, job: call("profile"), done, settings=settings)

    def rows(self) -> list[dict[str, Any]]:
        return [outlet.row() for outlet in self.study.outlets]

    def close(self) -> None:
        self._settle.stop()
        super().close()

    def _drop_local_values(self) -> list[str]:
        """Region 1 of one state is not region 1 of the next. Gives the labels of those dropped."""
        holders = [self.study.values, *(outlet.values for outlet in self.study.outlets)]
        return [
            item["label"].lower()
            for item in (self.profile["inputs"] if self.profile else [])
            if item["name"].endswith(_LOCAL)
            and [held.pop(item["name"]) for held in holders if item["name"] in held]
        ]

    def _outdate(self) -> None:
        self.jobs.drop("view", "details", "outline")
        self.results = self.details = self.report = None
        self.updating = True
        self.revision += 1
        self.said.emit("", False)
        self.results_changed.emit()

    def _input_changed(self, name: str) -> None:
        self.touch(name)
        self._outdate()
        self._settle.start()
        if name == "profile":
            self.describe_profile()

    def _view_failed(self, error: PluginError) -> None:
        self.updating = False
        self.results_changed.emit()
        self.tell(error)

    def _follow_dem(self) -> None:
        """Keep what was drawn in the DEM's CRS."""
        crs = dem_crs(layer_of(self.study.settings.get("dem")), self.study.settings)
        if crs is not None and crs != self.crs:
            try:
                self.study.reproject(crs_text(crs), mover(self.crs, crs))
            except PluginError as error:
                self.tell(error)
            self.inputs.forget("culverts")
            self.save()

    def _fetch_details(self) -> None:
        if self.results is None or not self.study.selected:
            return
        request = {"token": self.results["token"], "selected": self.study.selected}

        def done(answer: dict[str, Any]) -> None:
            self.details = answer["details"]
            if self.details is None:  # the engine was started again since
                self._outdate()
                self.refresh()
            self.results_changed.emit()

        self.submit("details", lambda call, job: call("details", **request), done, settings={})

    def _outline(self, name: str) -> None:
        rows = [row for row in self.rows() if row["id"] == name]
        self.submit(
            "outline",
            lambda call, job: call("outline", outlets=rows),
            lambda answer: self.outlined.emit(answer["shape"]),
            lambda error: None,  # the run that follows says why
        )

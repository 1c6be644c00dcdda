"""The engine's runs of a study, and their results. Any change empties the results until the engine
has run again, so that what is shown is always what the study gives."""

from __future__ import annotations

import time
from functools import partial
from pathlib import Path
from typing import Any, Callable, Dict

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..catalogue import catalogue
from ..errors import CancelledError, PluginError
from ..runtime.child import Engine
from ..runtime.interpreter import engine_python, find_python
from ..runtime.jobs import Job, Jobs
from ..sources import crs_text, temporary_file, with_layer_names, written
from . import layers
from .inputs import Inputs
from .made import follow_made_outlets, lost_data
from .model import EXISTING, Study
from .places import dem_crs, mover

Reply = Dict[str, Any]
"""The engine's answer to a request, or a part of one. peakshed/worker makes them."""
Call = Callable[..., Reply]

_SETTLE_MS = 400
_SLOW_S = 1.0


class Runs(QObject):
    """`results` is the engine's view of all outlets, and `details` that of the selected one.

    `outlined` gives a new outlet's basin ahead of the results, when those are slow.
    `said` carries a message for the user, and whether it is a failure.
    A run can change the study too. It is then `amended`, if it must be run again, or `unsaved`.
    """

    said = pyqtSignal(str, bool)

    results_changed = pyqtSignal()
    profile_changed = pyqtSignal()
    outlined = pyqtSignal(str)
    amended = pyqtSignal()
    unsaved = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.study = Study()
        self.engine, self.jobs, self.inputs = Engine(), Jobs(self), Inputs(self)
        self.results: Reply | None = None
        self.details: Reply | None = None
        self.profile: Reply | None = None
        self.report: Path | None = None
        self.snapped: dict[tuple[float, float], Any] = {}  # so that markers stay put during a run
        self.scenario, self.scenarios = EXISTING, [EXISTING]  # the one shown, and all
        self.updating = False
        self.fetching = False  # whether Get data is on
        self.gets_data: Callable[[], bool] = bool  # it may start a download, which a run awaits
        self.problem = ""  # why there are no results, or what they lack, for as long as that holds
        self.revision = 0
        self._seconds = 0.0
        self._needs_streams = False
        self._described = ""  # the manual that `profile` is of
        self._located = ""  # the state that the outlets were last found to lie in
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS, timeout=self.refresh)
        self.inputs.changed.connect(self._input_changed)

    @property
    def crs(self) -> Any:
        return QgsCoordinateReferenceSystem(self.study.crs)

    @property
    def has_outlets(self) -> bool:
        makers = ("road", "basin_polygons")
        is_made = any(map(self.study.settings.get, makers)) or self.study.drawings.get("road")
        return bool(self.study.outlets or is_made)

    @property
    def summaries(self) -> dict[str, Reply]:
        """What the results say of each outlet, by its id. It is empty while there are none."""
        return {outlet["id"]: outlet for outlet in self.results["outlets"]} if self.results else {}

    @property
    def case(self) -> Reply | None:
        """The details of the selected outlet in the chosen scenario."""
        return self.details["scenarios"].get(self.scenario) if self.details else None

    def submit(
        self,
        key: str,
        work: Callable[[Call], Any],
        done: Callable[[Any], None],
        failed: Callable[[PluginError], None] | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        """Run `work` in the background, with a function that sends the engine a request."""
        failed = failed or self.show_error
        try:
            python = engine_python()
            given = self.inputs.settings(self.study) if settings is None else settings
        except PluginError as error:
            failed(error)
            return

        def call(job: Job, name: str, **request: Any) -> Reply:
            if name != "details" and "settings" not in request:
                request["settings"] = written(given)
            message = {"ask": name, **request}
            try:
                return self.engine.request(python, message, job.progress, job.is_cancelled)
            except PluginError as error:
                error.args = (with_layer_names(str(error), given),)
                raise

        self.jobs.submit(Job(key, lambda job: work(partial(call, job)), done, failed))

    def show_error(self, error: PluginError) -> None:
        self.said.emit(str(error), not isinstance(error, CancelledError))

    def require_dem(self) -> None:
        """Get data stands in for a DEM, and places are in degrees until it has brought one."""
        if self.fetching and not self.study.settings.get("dem"):
            self._move_to(QgsCoordinateReferenceSystem("EPSG:4326"))
        elif not self.study.settings.get("dem"):
            raise PluginError("Choose a DEM first, on the Inputs tab, or press Get data.")
        if not self.crs.isValid():
            raise PluginError("The DEM has no CRS. Give its layer one (Set CRS, in its menu).")

    def touch(self, name: str) -> None:
        self.inputs.forget(name)
        if "streams" in catalogue()[name].commands:
            self.jobs.drop("streams", "trace")
            layers.empty("streams", "raindrop")
            self._needs_streams = self.study.prepared

    def select(self, name: str) -> None:
        if name != self.study.selected:
            self.study.selected, self.details = name, None
            self.results_changed.emit()
            self._fetch_details()

    def choose_scenario(self, name: str) -> None:
        if name != self.scenario:
            self.scenario = name
            self.results_changed.emit()

    def _start_afresh(self, study: Study) -> None:
        """Take up a study, and forget all that was found of the last."""
        self.jobs.abandon()
        self.inputs.forget()
        self.fetching = self.fetching and study is self.study
        self.study, self.profile, self._needs_streams = study, None, study.prepared
        self.snapped = {}
        self._located, self.scenario, self.scenarios = "", EXISTING, [EXISTING]
        self._outdate()

    def _run_again(self, placed: str) -> None:
        self._outdate()
        if placed and self._seconds > _SLOW_S and not self.fetching:
            self._outline(placed)
        self.refresh()

    def refresh(self) -> None:
        self._settle.stop()
        self.follow_dem()
        if self.results is None and self.has_outlets and self.gets_data():
            return
        has_dem = bool(self.study.settings.get("dem"))
        if self.results is None and has_dem and self.has_outlets:
            request = {"outlets": self.rows(), "selected": self.study.selected}
            began = time.monotonic()

            def done(answer: Reply) -> None:
                self._seconds = time.monotonic() - began
                self.show(answer)

            def work(call: Call) -> Reply:
                return call("view", **request, lost=[*gone, *self.inputs.lost.copy().values()])

            gone = lost_data(self.study)
            self.submit("view", work, done, self._view_failed)
        elif self.results is None:
            self.updating = False
            self.results_changed.emit()
        if self._needs_streams and has_dem:
            self.prepare()

    def show(self, answer: Reply) -> None:
        if follow_made_outlets(self.study, answer["outlets"]):
            self.amended.emit()
            return
        self.results, self.details, self.updating = answer, answer["details"], False
        self.scenarios = answer["scenarios"]
        self.scenario = self.scenario if self.scenario in self.scenarios else EXISTING
        places = {name: outlet["place"] for name, outlet in self.summaries.items()}
        self.snapped = {(given.x, given.y): places.get(given.id) for given in self.study.outlets}
        if self.study.selected not in places:
            self.study.selected = next(iter(places), "")
        if not self.details or self.details["id"] != self.study.selected:
            self.details = None
            self._fetch_details()
        self.results_changed.emit()
        if self.inputs.lost:
            self.problem = " ".join(self.inputs.lost.values())
            self.said.emit(self.problem, True)
        self._follow_state()

    def prepare(self) -> None:
        self._needs_streams, geopackage = False, temporary_file("streams.gpkg")
        warm_up = not self.has_outlets

        def work(call: Call) -> Any:
            answer = call("streams", geopackage=geopackage, warm_up=warm_up)
            return answer, layers.read_features(geopackage)

        def done(found: Any) -> None:
            answer, (fields, features) = found
            layers.show_features("streams", fields, features, self.crs)
            if not self.study.prepared:
                self.study.prepared = True
                self.unsaved.emit()
            if not self.has_outlets:
                advice = "The streams are drawn. Click one with the outlet tool."
                self.said.emit(" ".join([advice, *answer["notices"]]), False)

        self.submit("streams", work, done)

    def describe_profile(self) -> None:
        def done(answer: Reply) -> None:
            self.profile, self._described = answer, name or ""
            self.profile_changed.emit()

        name = self.study.settings.get("profile")
        if find_python():
            settings = {"profile": name} if name else {}
            if state := self.state:  # its regions and variables are then among the inputs
                settings["set"] = {"state": state}
            self.submit("profile", lambda call: call("profile"), done, settings=settings)

    @property
    def current_profile(self) -> Reply | None:
        """`profile`, unless it is still that of an earlier choice of manual."""
        is_current = self._described == (self.study.settings.get("profile") or "")
        return self.profile if is_current else None

    @property
    def state(self) -> str:
        """The state that was given, or else the one that the outlets lie in."""
        given = self.study.settings.get("state") or self.study.values.get("state")
        return str(given or self._located)

    def _follow_state(self) -> None:
        """Offer the regions of the outlets' state, if they all lie in one."""
        before = self.state
        states = {outlet["state"] for outlet in self.summaries.values()} - {None}
        if states:
            self._located = states.pop() if len(states) == 1 else ""
        inputs = self.profile["inputs"] if self.profile else None
        is_used = inputs is None or any(item["name"] == "usgs_region" for item in inputs)
        if is_used and self.state != before:
            self.describe_profile()

    def rows(self) -> list[dict[str, Any]]:
        return [outlet.row() for outlet in self.study.outlets]

    def close(self) -> None:
        self._settle.stop()
        self.jobs.close()
        self.inputs.forget()
        self.engine.stop()

    def _outdate(self) -> None:
        self.jobs.drop("view", "details", "outline", "fetch")
        self.results = self.details = self.report = None
        self.updating = True
        self.revision += 1
        self.problem = ""
        self.said.emit("", False)
        self.results_changed.emit()

    def _input_changed(self, name: str) -> None:
        self.touch(name)
        self._outdate()
        self._settle.start()
        if name == "profile":
            self.describe_profile()

    def _view_failed(self, error: PluginError) -> None:
        # The fault may lie in a scenario that no run has named yet.
        self.scenarios = list(dict.fromkeys([*self.scenarios, *self.study.scenarios]))
        self.updating = False
        self.results_changed.emit()
        if not isinstance(error, CancelledError):
            self.problem = " ".join([*self.inputs.lost.values(), str(error)])
        self.show_error(PluginError(self.problem) if self.problem else error)

    def follow_dem(self) -> None:
        """Keep what was drawn in the DEM's CRS."""
        self._move_to(dem_crs(self.study.settings))

    def _move_to(self, crs: Any) -> None:
        if crs is not None and crs != self.crs:
            try:
                self.study.reproject(crs_text(crs), mover(self.crs, crs))
            except PluginError as error:
                self.show_error(error)
            self.inputs.forget("culverts")
            self.unsaved.emit()

    def _fetch_details(self) -> None:
        if self.results is None or not self.study.selected:
            return
        request = {"run_id": self.results["run_id"], "selected": self.study.selected}

        def done(answer: Reply) -> None:
            self.details = answer["details"]
            if self.details is None:  # the engine was started again since
                self._outdate()
                self.refresh()
            self.results_changed.emit()

        self.submit("details", lambda call: call("details", **request), done, settings={})

    def _outline(self, name: str) -> None:
        rows = [row for row in self.rows() if row["id"] == name]
        self.submit(
            "outline",
            lambda call: call("outline", outlets=rows),
            lambda answer: self.outlined.emit(answer["shape"]),
            lambda error: None,  # the run that follows says why
        )

"""Get data: while it is on, what the study lacks is downloaded before each run that needs more.

It is never on when a project opens, so only the user's own press starts a request.
"""

from __future__ import annotations

import json
from functools import partial
from typing import Any, Callable, Mapping, NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..catalogue import catalogue
from ..errors import CancelledError, PluginError
from ..runtime.network import download_variables
from . import downloads
from .places import typed_place
from .runs import Reply
from .session import Session

_HINT = "Zoom to your site, or type where it is. Then click the stream there."
_OFFLINE = "This study's data was downloaded for its earlier outlets, and may not suit this change."
_RESUME = "The download was stopped. What has come is kept."
_WHICH_STORM = "Which storm is the design for? Adopt, on the Results page, offers others."
_STORM, _USUAL_STORMS = "design_return_period_yr", (10, 25, 50, 100)
# An outlet's values that change which data it needs.
_PLACING = ("known_area_ac", "area_ac", "outlet_kind", "snap_radius_ft")
_OF_THE_FLOWS = ("profile", "rainfall", "regions", "gages", "gage_peaks")


class Prompt(NamedTuple):
    """Something to say, and what each of its buttons does. With no text, there is none."""

    text: str = ""
    buttons: Mapping[str, Callable[[], None]] | None = None
    tint: str = "info"
    on_typed: Callable[[str], None] | None = None  # it takes a place, from a field


class Fetcher(QObject):
    """`site_typed` gives a longitude and a latitude for the map to go to."""

    prompted = pyqtSignal(object)
    site_typed = pyqtSignal(float, float)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._layers = session, downloads.DownloadLayers()
        self._fetched_for = self._opened_with = ""
        self._may_be_large = False
        session.gets_data = self._get_if_due
        session.inputs.changed.connect(self._input_changed)
        session.inputs_changed.connect(lambda: self._layers.follow(session.study.settings))

    def opening(self, settings: dict[str, Any]) -> None:
        """Call it before the session takes up a project's study."""
        self._layers.opened(settings)
        self._may_be_large, self._opened_with = False, ""
        self.prompted.emit(Prompt())

    def start(self) -> None:
        session = self._session
        session.fetching, self._fetched_for = True, ""
        self.prompted.emit(Prompt())
        if session.has_outlets:
            session.edited("")
            return
        session.said.emit("", False)
        if any(layer.isSpatial() for layer in QgsProject.instance().mapLayers().values()):
            self._ask_for_site()
        else:
            text = "There is no map to click on yet. This one comes from openstreetmap.org."
            self.prompted.emit(Prompt(text, {"Add OpenStreetMap": self._add_base_map}))

    def switch_off(self) -> None:
        """Start no more downloads. One that is under way has its own Cancel."""
        self._session.fetching, self._opened_with = False, self._places()
        self.prompted.emit(Prompt())

    def saving(self) -> None:
        """Bring the downloads beside the project, which is about to be written."""
        try:
            moved = downloads.bring_beside_project(self._session.study.settings)
        except PluginError as error:
            self._session.show_error(error)
            return
        if moved:
            self._take(moved)

    def _add_base_map(self) -> None:
        def done(answer: Reply) -> None:
            try:
                downloads.add_base_map(answer)
                self._ask_for_site()
            except PluginError as error:
                session.show_error(error)

        session = self._session
        addresses = {k: v for k, v in session.study.settings.items() if k == "addresses" and v}
        self.prompted.emit(Prompt())
        session.submit("base_map", lambda call: call("base_map"), done, settings=addresses)

    def _ask_for_site(self) -> None:
        self.prompted.emit(Prompt(_HINT, on_typed=self._go_to))

    def _go_to(self, text: str) -> None:
        try:
            place = typed_place(text)
            self._session.said.emit("", False)
            self.site_typed.emit(*place)
        except PluginError as error:
            self._session.show_error(error)

    def _input_changed(self, name: str) -> None:
        if _bears_on_data(name):
            self._fetched_for = ""

    def _get_if_due(self) -> bool:
        """Start a download if the coming run may need one. Returns whether that run must wait."""
        session = self._session
        if not session.fetching:
            self._opened_with = self._opened_with or self._places()
            is_moved = self._opened_with != self._places()
            if is_moved and downloads.downloaded(session.study.settings).keys() - {"gage_peaks"}:
                self._opened_with = self._places()
                self.prompted.emit(Prompt(_OFFLINE, {"Get data": self.start}, "warning"))
            return False
        if self._fetched_for == self._needs():
            return False
        try:
            settings = self._own_settings()
        except PluginError:
            return False  # the run says what is wrong
        request = {
            "outlets": session.rows(),
            "crs": session.study.crs,
            "earlier": downloads.downloaded(session.study.settings),
            "folder": str(downloads.data_folder()),
            "network": download_variables(),
        }
        self.prompted.emit(Prompt())
        session.submit(
            "fetch", lambda call: call("fetch", **request), self._done, self._failed, settings
        )
        return True

    def _own_settings(self) -> dict[str, Any]:
        """The study's settings, less its downloads. No download is to replace a missing file."""
        study, inputs = self._session.study, self._session.inputs
        held, given = downloads.downloaded(study.settings), inputs.settings(study)
        given.update(inputs.missing)
        own = {k: v for k, v in given.items() if not {k, k.rpartition("_layer")[0]} & held.keys()}
        if "profile" in study.settings:  # the user has chosen the default, and not just left it
            own.setdefault("profile", "generic")
        return {**own, **({"download_limit": "none"} if self._may_be_large else {})}

    def _done(self, answer: Reply) -> None:
        def agree() -> None:
            self._may_be_large = True
            self.start()

        self._may_be_large = False
        if "question" in answer:
            self._stop(Prompt(answer["question"], {"Download it": agree}, "warning"))
            return
        settings = self._session.study.settings
        held = downloads.downloaded(settings)
        new = {**dict.fromkeys(held), **answer["settings"]}
        is_first = held.keys() <= {"dem"} and bool(new.keys() - {"dem", "profile"})
        self._session.study.prepared |= "windows" not in new  # scattered ground is too much to draw
        self._take({k: v for k, v in new.items() if held.get(k, settings.get(k)) != v}, True)
        if answer["failures"]:
            self.prompted.emit(
                Prompt(" ".join(answer["failures"]), {"Try again": self.start}, "error")
            )
        elif is_first and settings.get("profile") == "usgs" and not self._has_design_storm():
            storms = {f"{years}-year": partial(self._design_for, years) for years in _USUAL_STORMS}
            self.prompted.emit(Prompt(" ".join([*answer["notices"], _WHICH_STORM]), storms))
        elif answer["notices"]:
            self.prompted.emit(Prompt(" ".join(answer["notices"])))

    def _has_design_storm(self) -> bool:
        study = self._session.study
        return _STORM in study.values or any(_STORM in one.values for one in study.holders)

    def _design_for(self, years: int) -> None:
        self.prompted.emit(Prompt())
        self._session.change({}, {**self._session.study.values, _STORM: str(years)})

    def _take(self, new: dict[str, Any], is_fetched: bool = False) -> None:
        """Change settings as a part of the user's last step."""
        session = self._session
        session.study.settings.update(new)
        for name in new:
            session.touch(name)
        session.follow_dem()
        if is_fetched:
            self._fetched_for = self._needs()
        session.inputs_changed.emit()
        session.edited("")
        if "profile" in new:
            session.describe_profile()

    def _failed(self, error: PluginError) -> None:
        if isinstance(error, CancelledError):
            self._stop(Prompt(_RESUME, {"Resume": self.start}))
        else:
            self._stop(Prompt(str(error), {"Try again": self.start}, "error"))

    def _stop(self, prompt: Prompt) -> None:
        """Go on with the data that there is. A basin that runs beyond it fails, and says so."""
        self._fetched_for = self._needs()
        self._session.refresh()
        self.prompted.emit(prompt)

    def _places(self) -> str:
        study = self._session.study
        outlets = [[o.x, o.y, *map(o.values.get, _PLACING)] for o in study.outlets]
        makers = [
            (study.settings.get(n), study.drawings.get(n)) for n in ("road", "basin_polygons")
        ]
        return json.dumps([outlets, makers, study.culverts, study.drawings.get("walls")])

    def _needs(self) -> str:
        """Sum up all that decides what is to be downloaded."""
        study = self._session.study
        held = downloads.downloaded(study.settings)
        own = {k: v for k, v in study.settings.items() if _bears_on_data(k) and k not in held}
        gages = [holder.tables["gages"] for holder in study.holders if holder.tables.get("gages")]
        values = {name: value for name, value in study.values.items() if name != _STORM}
        has_rain = bool(study.tables.get("rainfall"))
        return json.dumps([self._places(), own, values, gages, has_rain], sort_keys=True)


def _bears_on_data(name: str) -> bool:
    commands = catalogue()[name].commands if name in catalogue() else ()
    return name in _OF_THE_FLOWS or ("delineate" in commands and "report" not in commands)

"""The stage that fetches what a study lacks: the DEM first, and then the rest for its basins."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geopandas import GeoSeries

from peakshed.delineation.stage import run_on_terrain
from peakshed.errors import InputError
from peakshed.fetch.client import NotPublishedError, ServiceError, mirror
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.seeds import DEGREES, read_seeds, state_of
from peakshed.fetch.sources.base import Site, SiteBasin
from peakshed.fetch.sources.elevation import fetch_dem
from peakshed.fetch.sources.registry import SOURCES
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.run import Command, Run
from peakshed.model.study import Study
from peakshed.progress import Confirm, Progress, stage
from peakshed.readers.citations import check_downloaded_dem, read_citation
from peakshed.readers.inputs import read_basin_inputs
from peakshed.readers.profiles import read_profile
from peakshed.readers.study import validated
from peakshed.readers.values import Vocabulary

# Settings that describe the user's own file, and the values that are true of a download too.
_OF_OWN_FILE: dict[str, dict[str, tuple[str, ...]]] = {
    "dem": {"dem_crs": (), "z_units": ("m",)},
    "land_cover": {"land_cover_legend": ("nlcd",)},
}


class Fetched(NamedTuple):
    """What fetching came to.

    Attributes:
        study: The study, with `settings` added to it.
        notices: What there is to say of the study as a whole.
        warnings: What every outlet is to be warned of.
        failed: The settings for which a service failed.
    """

    study: Study
    settings: dict[str, Any]
    notices: list[Message]
    warnings: list[Message]
    failed: list[str]

    def told(self, run: Run) -> Run:
        """Give the run with all that there is to say."""
        for outlet in run.outlets:
            for said in self.warnings:
                outlet.basin.warn(said)
        chosen = {name: value for name, value in self.settings.items() if name == "profile"}
        return replace(run, notices=self.notices + run.notices, resolved={**run.resolved, **chosen})

    def notes(self) -> list[Message]:
        """Give the messages that go with the downloads, as a run would."""
        paths = (value for value in self.settings.values() if isinstance(value, Path))
        citations = filter(None, (read_citation(path.parent) for path in paths))
        return list(dict.fromkeys(said for one in citations for said in one.messages()))


def fetch_missing(
    command: Command, study: Study, cache: Cache, progress: Progress, confirm: Confirm | None
) -> Fetched:
    """Download the inputs that are not given, or find them in the store."""
    mirror()  # a wrong one is refused before any work
    _refuse_settings_of_own_files(study)
    downloads, added = Downloads(study, progress, confirm), dict[str, Any]()
    try:
        named = "profile" in study.model_fields_set
        profile = read_profile(study.profile if named else "usgs")
        seeds = read_seeds(study, Vocabulary(profile)) if study.dem is None else []
        if seeds:
            added |= fetch_dem(study, profile, seeds, downloads)
        study = _with(study, added)
        site = Site(study, profile, [], command == "run")
        site = replace(site, basins=_basins(site, cache, stage(progress, 0.5, 0.7)))
        if not named and (site.states or any(map(state_of, seeds))):
            added["profile"] = "usgs"
        elif not named:
            site = replace(site, profile=read_profile(study.profile))
        for index, source in enumerate(SOURCES if site.basins else ()):
            site = replace(site, study=_with(study, added))
            if source.wanted(site):
                title = downloads.services[source.service].title
                downloads.report(0.7 + 0.3 * index / len(SOURCES), f"Getting {title}")
                try:
                    added |= source.fetch(site, downloads)
                except ServiceError as error:
                    code = "not_fetched" if source.moves_flows else "extra_not_fetched"
                    code = "not_published" if isinstance(error, NotPublishedError) else code
                    downloads.fail(code, source.service, error, source.setting)
    finally:
        downloads.client.close()
    study = _with(study, added)
    warnings = [said for said in downloads.failures.values() if said.code != "extra_not_fetched"]
    notices = downloads.notices + list(downloads.failures.values())
    brief = [_lack(said, study) for said in warnings]
    failed = [said.values["name"] for said in downloads.failures.values()]
    return Fetched(study, added, notices, brief, failed)


def _lack(failure: Message, study: Study) -> Message:
    """Say what a service's failure means for each outlet."""
    has_stand_in = failure.values["name"] == "impervious" and study.land_cover is not None
    code = "lacks_impervious" if has_stand_in else "lacks_download"
    return Message(code, title=failure.values["title"])


def _with(study: Study, added: dict[str, Any]) -> Study:
    given = {name: getattr(study, name) for name in study.model_fields_set}
    return validated(Study, given | added)


def _refuse_settings_of_own_files(study: Study) -> None:
    for role, settings in _OF_OWN_FILE.items():
        for name, harmless in settings.items():
            if getattr(study, role) is None and getattr(study, name) not in (None, *harmless):
                raise InputError(Message("setting_of_own_file", name=name, role=role))


def _basins(site: Site, cache: Cache, progress: Progress) -> list[SiteBasin]:
    """Delineate the basins, with no maps. The run proper then finds their terrain in the cache."""
    run, maps = read_basin_inputs(site.study, site.profile, cache)
    run = check_downloaded_dem(run_on_terrain(run, maps, cache, progress))
    found = [outlet for outlet in run.outlets if outlet.polygon is not None and not outlet.failed]
    points, polygons = (
        GeoSeries([getattr(outlet, shape) for outlet in found], crs=run.crs).to_crs(DEGREES)
        for shape in ("snapped", "polygon")
    )
    return [
        SiteBasin(outlet, point, polygon, state_of(point) or state_of(polygon))
        for outlet, point, polygon in zip(found, points, polygons, strict=True)
    ]

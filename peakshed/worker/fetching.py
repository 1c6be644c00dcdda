"""The requests that use the network: Get data in the dock, and the gages around an outlet.

Downloads go to the usual store. Those that the study uses are then copied to the project's folder,
which so holds no pieces of tiles, and does not depend on a cache.
"""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from peakshed.errors import InputError, LargeDownloadError, OutputError
from peakshed.model.messages import Message, Wording
from peakshed.model.settings.catalogue import settings_of
from peakshed.model.settings.cover import CoverSettings
from peakshed.pipeline import download, execute
from peakshed.progress import Progress
from peakshed.readers.citations import read_citation
from peakshed.readers.study import build_study
from peakshed.worker.algorithms import CACHE
from peakshed.worker.design import amount
from peakshed.worker.details import OutletRows, Reply, Settings
from peakshed.worker.views import outlet_frame
from peakshed.writers.atomic import try_writing

if TYPE_CHECKING:  # the client is slow to import
    from peakshed.fetch.downloads import Downloads

_RADIUS_MI, _MOST_GAGES = 25.0, 15
_STALE = "Until then the earlier download is used, and it may not suit a new outlet."
_GAGE_HEADINGS = ["Gage", "Distance", "Drainage area", "Peaks", "Years", "Name"]
_GAGE_FIELDS = {
    **dict.fromkeys(("gage_id", "name"), "object"),
    **dict.fromkeys(("distance_mi", "area_mi2", "peaks", "first_year", "last_year"), "float64"),
}


@contextmanager
def through(network: Mapping[str, str]) -> Iterator[None]:
    """Use QGIS's proxy and certificates for one request."""
    before = {name: os.environ.get(name) for name in network}
    os.environ.update(network)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def fetch(
    settings: Settings,
    outlets: OutletRows,
    crs: str,
    earlier: dict[str, str],
    folder: str,
    progress: Progress,
) -> Reply:
    """Give the settings that a study lacks, or else the `question` that a large download needs.

    `earlier` has the study's downloads so far. One stays if it still serves, or its service fails.
    """
    with _keeping_in(Path(folder)):
        try_writing(Path(folder))
    given = {"outlets": outlet_frame(outlets), "outlets_crs": crs} if outlets else {}
    words = Wording(settings.get("units", "us"), in_form=True)
    try:
        found = download(settings | given, progress, CACHE)
    except LargeDownloadError as error:
        return {"question": words.text(Message("download_question", **_asked(error)))}
    added: Settings = {name: Path(earlier[name]) for name in found.failed if name in earlier}
    if "land_cover" in added and "land_cover_legend" in earlier:
        added["land_cover_legend"] = earlier["land_cover_legend"]
    added |= found.settings
    dem = Path(earlier.get("dem", ""))
    if "dem" in added.keys() & earlier and _serves(dem, added["dem"], settings | given):
        added["dem"] = dem  # its streams are drawn, and the project needs no other copy
    kept = {
        name: str(_kept(value, Path(folder))) if isinstance(value, Path) else value
        for name, value in added.items()
    }
    failures = [said for said in found.notices if "cause" in said.values]
    # The run itself gives the notes that are kept with a download.
    cited = (read_citation(path.parent) for path in added.values() if isinstance(path, Path))
    told = {*failures, *(said for one in cited if one for said in one.messages())}
    is_new = kept.get("dem") != earlier.get("dem")
    notices = [said for said in found.notices if is_new and said not in told]
    failed = words.texts(failures) + [_STALE] * bool(earlier.keys() & found.failed)
    return {"settings": kept, "failures": failed, "notices": words.texts(notices)}


def _asked(error: LargeDownloadError) -> dict[str, Any]:
    return {name: error.args[0].values[name] for name in ("title", "size_mb")}


def _serves(earlier: Path, new: Path, settings: Settings) -> bool:
    """Whether an earlier DEM gives the basins, warnings and errors of a new one, and its doubts."""
    old, now = read_citation(earlier.parent), read_citation(new.parent)
    if not (old and now and old.service == now.service and old.is_whole_in(earlier.parent)):
        return False
    if any(doubt not in old.facts.get("doubts", ()) for doubt in now.facts.get("doubts", ())):
        return False
    if earlier.parent.name == new.parent.name:
        return True
    of_basins = {one.name for one in settings_of("delineate")} - {*CoverSettings.model_fields}
    bare = {name: value for name, value in settings.items() if name in of_basins}

    def basins(dem: Path) -> list[tuple[str, set[str], float]]:
        run = execute("delineate", bare | {"dem": dem, "report": False}, cache=CACHE)
        return [
            (o.id, {w.code for w in o.basin.warnings}, round(o.basin.optional("area_ac") or 0, 2))
            for o in run.outlets
        ]

    try:
        return basins(new) == basins(earlier)
    except InputError:  # no outlet lies on the earlier one
        return False


def _kept(file: Path, folder: Path) -> Path:
    """Copy a download's whole folder into `folder`, unless the same is there. Gives its file."""
    citation = read_citation(file.parent)
    if citation is None or file.parent.parent == folder:
        return file
    copy, draft = folder / file.parent.name, folder / f".draft-{uuid.uuid4().hex[:8]}"
    while copy.exists():
        if citation.is_whole_in(copy):
            return copy / file.name
        copy = copy.with_name(f"{copy.name}+")  # the user may have edited that one
    with _keeping_in(folder):
        try:
            shutil.copytree(file.parent, draft)
            draft.rename(copy)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return copy / file.name


@contextmanager
def _keeping_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or "a file was refused"
        raise OutputError(
            f"{folder}: the downloads cannot be kept there ({cause}). Save the project elsewhere."
        ) from None


def fetch_study(settings: Settings, progress: Progress) -> Reply:
    """Download into a folder, with a study file, for the Processing algorithm."""
    found = download(settings, progress, CACHE)
    texts = Wording(settings.get("units", "us"), in_form=True).texts
    warnings = [said for said in found.notices if said.declaration.severity == "warning"]
    return {
        "notices": texts(said for said in found.notices if said not in warnings),
        "warnings": texts(warnings),
        "study": str(found.study_file),
        "files": {name: str(at) for name, at in found.settings.items() if isinstance(at, Path)},
    }


def base_map(settings: Settings, progress: Progress) -> Reply:
    """Give the address of the base map's tiles, which QGIS itself then asks for."""
    from peakshed.fetch.addresses import read_addresses
    from peakshed.fetch.client import mirrored

    service = read_addresses(build_study(None, settings).addresses).services["base_map"]
    return {"url": mirrored(service.url), "title": service.title, "credit": service.credit}


@contextmanager
def _asking_for_gages(settings: Settings, progress: Progress) -> Iterator["Downloads"]:
    from peakshed.fetch.client import ServiceError
    from peakshed.fetch.downloads import Downloads
    from peakshed.fetch.sources.gages import failure

    downloads = Downloads(build_study(None, settings), progress)
    downloads.report(0.1, "Asking for USGS's gages")
    try:
        yield downloads
    except ServiceError as error:
        raise failure(error, downloads) from None
    finally:
        downloads.client.close()


def nearby_gages(settings: Settings, lon: float, lat: float, progress: Progress) -> Reply:
    """List the gages around a point as rows of text, each of which starts with its number."""
    from peakshed.fetch.sources.gages import nearby

    with _asking_for_gages(settings, progress) as downloads:
        gages = nearby(lon, lat, _RADIUS_MI, _MOST_GAGES, downloads)
    units = settings.get("units", "us")
    rows = [
        [
            gage.gage_id,
            amount(gage.distance_mi, "distance_mi", units),
            amount(gage.area_mi2, "area_mi2", units) if gage.area_mi2 else "",
            str(gage.peaks),
            f"{gage.first_year} to {gage.last_year}",
            gage.name,
        ]
        for gage in gages
    ]
    radius = amount(_RADIUS_MI, "distance_mi", units)
    return {"headings": _GAGE_HEADINGS, "rows": rows, "radius": radius}


def gage_layer(settings: Settings, geopackage: str, progress: Progress) -> Reply:
    """Write the gages around a point as a layer, for the Processing algorithm."""
    import numpy as np
    import shapely
    from pyproj import CRS

    from gis.io.geopackage import add_layer
    from peakshed.gage_search import fetch_gages

    progress(0.1, "Asking for USGS's gages")
    found = fetch_gages(**settings)
    columns = {
        name: np.ma.array(found[name].to_numpy(kind), mask=found[name].isna().to_numpy())
        for name, kind in _GAGE_FIELDS.items()
    }
    shapes = shapely.to_wkb(shapely.points(found[["lon", "lat"]].to_numpy("float64")))
    add_layer(Path(geopackage), "nearby_gages", columns, shapes, "Point", CRS(4326))
    none = "No gage within the radius has annual peaks. Try a larger one."
    return {"warnings": [none] * found.empty}


def gage_peaks(settings: Settings, numbers: list[str], folder: str, progress: Progress) -> Reply:
    from peakshed.fetch.sources.gages import annual_peaks
    from peakshed.readers.gages.records import usgs_number

    with _keeping_in(Path(folder)):
        try_writing(Path(folder))
    with _asking_for_gages(settings, progress) as downloads:
        file = annual_peaks(sorted(set(filter(None, map(usgs_number, numbers)))), downloads)
    return {"settings": {"gage_peaks": str(_kept(file, Path(folder)))}}

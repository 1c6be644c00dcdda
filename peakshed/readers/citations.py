"""The record that lies beside each download: its address, date, hash and credit."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from peakshed.model.messages import Message
from peakshed.model.run import Run
from peakshed.readers.files import fingerprint

RECORD = "peakshed-source.json"
_GAPS = {"land_cover": "no_cover", "soils": "no_soil"}
_DOUBTS = {"cut": "basin_too_large", "unsettled": "download_in_doubt", "rival": "neighbour_cut"}


class Citation(BaseModel):
    """One download, which is the files of one folder.

    Attributes:
        urls: The service's own addresses that were read.
        retrieved: When, in UTC.
        mirror: The server that answered in the service's place, if any.
        files: Each file's SHA-256, by its name. The first is the one that a setting names.
        notes: The code and values of each message that goes with the data, wherever it is used.
        facts: Whatever else the source must remember.
    """

    format_version: Literal[1] = 1
    service: str
    title: str
    credit: str
    urls: list[str]
    retrieved: str
    mirror: str = ""
    files: dict[str, str | None]
    notes: list[tuple[str, dict[str, Any]]] = []
    facts: dict[str, Any] = {}

    def messages(self) -> list[Message]:
        """Give the notes, less any that this release cannot put into words."""
        found = []
        for code, values in self.notes:
            try:
                said = Message(code, **{key: _hashable(value) for key, value in values.items()})
                found += [said] if str(said) else []
            except (KeyError, TypeError, ValueError):
                continue
        return found

    def is_whole_in(self, folder: Path) -> bool:
        """Whether each of its files is in a folder, unchanged."""
        return bool(self.files) and all(
            (folder / name).is_file() and fingerprint(folder / name)["sha256"] == digest
            for name, digest in self.files.items()
        )


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def read_citation(folder: Path) -> Citation | None:
    try:
        return Citation.model_validate(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, ValidationError, RecursionError):
        return None


def cite(run: Run) -> Run:
    """Add its source to each input that was downloaded, and say what goes with that."""
    read, inputs, notices = cache(read_citation), [], list(run.notices)
    for item in run.inputs:
        file = Path(item["path"] or "")
        citation = read(file.parent) if item["path"] else None
        if citation and file.name in citation.files:
            source = citation.model_dump(include={"title", "credit", "urls", "retrieved", "mirror"})
            source["edited"] = item["sha256"] != citation.files[file.name]
            item = {**item, "source": source}
            notices += citation.messages()
            if source["edited"]:
                notices.append(Message("download_edited", file=str(file), title=citation.title))
        inputs.append(item)
    return replace(run, inputs=inputs, notices=list(dict.fromkeys(notices)))


def check_downloaded_dem(run: Run) -> Run:
    """Fail each basin that runs off the ground that was downloaded, since it would look whole."""
    dem = run.study.dem
    citation = read_citation(dem.parent) if dem else None
    if not (dem and citation and dem.name in citation.files and "windows" in citation.facts):
        return run
    import shapely  # `peaks` imports no GIS

    try:
        cell = float(citation.facts["cell"])
        ground = shapely.union_all([shapely.box(*bounds) for bounds in citation.facts["windows"]])
        doubts = [(shapely.Point(x, y), _DOUBTS[why]) for x, y, why in citation.facts["doubts"]]
    except (KeyError, TypeError, ValueError):
        return run
    inner = ground.buffer(cell / 2, join_style="mitre").buffer(-2 * cell, join_style="mitre")
    shapely.prepare(inner)
    for outlet in run.outlets:
        if outlet.failed or outlet.polygon is None or outlet.own_polygon is not None:
            continue
        codes = {code for at, code in doubts if outlet.point.dwithin(at, cell)}
        if "basin_too_large" in codes:
            outlet.fail(Message("basin_too_large_to_fetch"))
        elif not inner.covers(outlet.polygon):
            outlet.fail(Message("basin_beyond_download"))
        else:
            for code in sorted(codes):
                outlet.basin.warn(Message(code))
            if outlet.basin.values.get("touches_edge") and citation.service != "copernicus":
                outlet.basin.warn(Message("basin_at_end_of_data"))
    return run


def check_downloaded_maps(run: Run) -> Run:
    """Say why a basin has a gap, if its map was downloaded for other basins."""
    for role, gap in _GAPS.items():
        file = getattr(run.study, role)
        citation = read_citation(file.parent) if isinstance(file, Path) else None
        if not (citation and file.name in citation.files):
            continue
        import shapely  # `peaks` imports no GIS
        from geopandas import GeoSeries
        from pyproj.exceptions import CRSError

        gapped = [o for o in run.outlets if any(said.code == gap for said in o.basin.warnings)]
        try:
            ground = shapely.union_all([shapely.box(*box) for box in citation.facts["boxes"]])
            basins = GeoSeries([outlet.polygon for outlet in gapped], crs=run.crs)
            basins = basins.to_crs(citation.facts.get("crs", 4326))
        except (KeyError, TypeError, ValueError, CRSError):
            continue
        for outlet, basin in zip(gapped, basins, strict=True):
            if not ground.covers(basin):
                outlet.basin.warn(Message("basin_beyond_map", title=citation.title))
    return run

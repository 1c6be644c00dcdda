"""The report that USGS's StreamStats downloads for one basin, as CSV or GeoJSON."""

import csv
import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hydrology_core.errors import HydrologyError
from hydrology_core.regression.states import REGION, StateSet, find_state, postal_code
from hydrology_core.regression.variables import variables
from hydrology_core.units import AC_PER_MI2
from peakshed.errors import InputError
from peakshed.model.messages import Message, some_of
from peakshed.model.outlet import Outlet, by_known_id
from peakshed.readers.coded import AREA_CODES
from peakshed.readers.files import decode, read_decoded
from peakshed.readers.tables.tables import Row, Table, cell_text, key_of
from peakshed.readers.values import Vocabulary

_SUFFIXES = (".csv", ".txt", ".geojson", ".json")
_TITLE = "streamstats output report"
_PEAKS = "peak-flow statistics"
_SITE = {"state_region_id": "state", "latitude": "outlet_lat", "longitude": "outlet_lon"}
_NAMED_SET = re.compile(r"(?:(\d+\.?\d*) Percent )?(?:\([^()]*\) )?(.+)")
_NOT_COMPUTED = re.compile(r"-999(\.\d*)?|-*|undefined|null", re.IGNORECASE)
_HEAD_BYTES = 400


@dataclass
class _Download:
    """A basin's values as text, by code, and its peak flow sets, each with its percent."""

    site: dict[str, str] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=dict)
    sets: dict[str, float] = field(default_factory=dict)


def is_download(source: Path) -> bool:
    """Test whether a table of basins is really a StreamStats download."""
    if source.suffix.lower() not in _SUFFIXES:
        return False
    with suppress(OSError), source.open("rb") as file:
        head = decode(file.read(_HEAD_BYTES))
        text = head.text.lstrip().casefold() if head else ""
        if {"parameter_code", "value"} <= {
            *map(key_of, re.split("[,;\t]", text.partition("\n")[0]))
        }:
            return True  # only its table of characteristics
        return _TITLE in text or (text.startswith("{") and source.suffix.lower().endswith("json"))
    return False


def download_table(path: Path, vocabulary: Vocabulary, notices: list[Message]) -> Table:
    """Read a download as a table of one basin, which is named for the file."""
    cells = {"outlet_id": path.stem, **_read(path, vocabulary, notices)}
    return Table(str(path), list(cells), [Row(1, list(cells.values()))], delimiter=",")


def apply_downloads(
    source: object, outlets: Sequence[Outlet], vocabulary: Vocabulary, notices: list[Message]
) -> None:
    """Give each outlet the values of the file that is named for it. Its own values stay."""
    if not isinstance(source, Path):
        raise InputError("streamstats: give a file, or a folder of them.")
    files = [source] if source.is_file() else sorted(source.iterdir())
    by_name = {key_of(file.stem): file for file in files if file.suffix.lower() in _SUFFIXES}
    known = by_known_id(outlets).items()
    pairs = [(one, by_name[key_of(name)]) for name, one in known if key_of(name) in by_name]
    if source.is_file() and len(outlets) == 1:
        pairs = [(outlets[0], source)]
    if outlets and not pairs:
        raise InputError(
            f"{source}: is not named for any outlet. Name each StreamStats file for its outlet, "
            f"such as {outlets[0].id}.csv, and give the file or the folder."
        )
    for outlet, file in pairs:
        cells = _read(file, vocabulary, notices)
        # Its other measurements would displace those from which Tc is worked out.
        cells = {k: v for k, v in cells.items() if k in variables() or k in ("state", REGION)}
        try:
            # Its areas serve the regression, and the basin keeps its own for all else.
            areas = {c: vocabulary.settings({c: cells.pop(c)}) for c in AREA_CODES if c in cells}
            values = vocabulary.settings(cells)
        except InputError as error:
            raise InputError(f"{file}: {str(error).removeprefix('set: ')}") from None
        values |= {code: float(cell["area_ac"]) / AC_PER_MI2 for code, cell in areas.items()}
        outlet.give({k: v for k, v in values.items() if not outlet.basin.is_given(k)})
    if unused := sorted({*by_name.values()} - {file for _, file in pairs}):
        notices.append(Message("downloads_unused", files=some_of([it.name for it in unused])))


def _read(path: Path, vocabulary: Vocabulary, notices: list[Message]) -> dict[str, str]:
    """Give the cells of those of a download's values that the profile knows, by heading."""
    text = read_decoded(path).text
    try:
        found = _from_geojson(text) if text.lstrip().startswith("{") else _from_csv(text)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, csv.Error):
        found = _Download()
    cells = {
        code: cell
        for code, cell in found.codes.items()
        if not _NOT_COMPUTED.fullmatch(cell) and vocabulary.meaning(code)
    }
    if not cells:
        raise InputError(
            f"{path}: holds no basin characteristics. In StreamStats, compute them, open the "
            "report and download it as CSV or GeoJSON."
        )
    state = postal_code(found.site.pop("state", ""))
    cells |= found.site | ({"state": state} if state else {})
    if region := _region(state, found.sets):
        cells[REGION] = region
    elif found.sets:
        notices.append(Message("download_sets_unknown", file=path.name, sets=tuple(found.sets)))
    return cells


def _region(state: str | None, listed: dict[str, float]) -> str:
    """Word a download's regions as `usgs_region`. It lists sets of every kind, which overlap."""
    if not (known := find_state(state or "")):
        return "" if not listed or not all(map(_is_code, listed)) else _only(listed)
    sets: list[tuple[StateSet, float]] = []
    for name, pct in listed.items():
        with suppress(HydrologyError):
            sets += [(part.named, pct) for part in known.shares(name) if part.named]
    if not (rural := [pair for pair in sets if pair[0].kind == "rural"]):
        return _only({item.code: pct for item, pct in sets})
    return _only({item.region or "statewide": pct for item, pct in rural})


def _is_code(name: str) -> bool:
    return bool(re.fullmatch(r"GC\d+", name))


def _only(percents: dict[str, float]) -> str:
    """Word some regions, if they make up the basin just once."""
    if len(percents) == 1:
        return next(iter(percents))
    is_whole = abs(sum(percents.values()) - 100) <= len(percents)
    return ", ".join(f"{name} ({pct:g} %)" for name, pct in percents.items()) if is_whole else ""


def _from_csv(text: str) -> _Download:
    delimiter = max(",;\t", key=text.count)
    found, at = _Download(), None
    for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter):
        cells = [cell.strip() for cell in row]
        keys = [key_of(cell) for cell in cells]
        if "parameter_code" in keys and "value" in keys:
            at = keys.index("parameter_code"), keys.index("value")
        elif at and len(cells) > max(at) and cells[at[0]].isidentifier():
            value = cells[at[1]] if delimiter == "," else cells[at[1]].replace(",", ".")
            found.codes.setdefault(cells[at[0]], value)
        elif any(cells):
            at = None
            if cells[1:] and keys[0] in _SITE:
                found.site[_SITE[keys[0]]] = cells[1].replace(",", ".")
            elif cells[0].casefold() == f"{_PEAKS} parameters" and (
                named := _NAMED_SET.fullmatch(" ".join(filter(None, cells[1:])))
            ):
                found.sets[named[2]] = float(named[1] or 100)
    return found


def _from_geojson(text: str) -> _Download:
    found = _Download()
    for feature in json.loads(text)["features"]:
        if feature.get("id") == "globalwatershed":
            own = feature["properties"]
            # The workspace's name starts with the state's code.
            found.site["state"] = str(own.get("Name", ""))[:2]
            found.codes = {k: cell_text(v) for k, v in own.items() if k[:3].isupper()}
            for group in own.get("FlowStatistics") or ():
                if str(group.get("name")).casefold() == _PEAKS:
                    listed = (one for one in group["regressionRegions"] if _is_code(one["code"]))
                    found.sets = {
                        it["code"]: float(it.get("percentWeight") or 100) for it in listed
                    }
        elif feature.get("id") == "globalwatershedpoint":
            lon, lat = feature["geometry"]["coordinates"][:2]
            found.site |= {"outlet_lon": cell_text(lon), "outlet_lat": cell_text(lat)}
    return found

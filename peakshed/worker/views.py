"""What the dock shows. All outlets are run together, since nested ones depend on each other."""

import itertools
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydrology_core.model.basin import EXISTING
from peakshed.errors import InputError, PeakshedError
from peakshed.model.messages import Message, Wording
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.model.settings.catalogue import settings_of
from peakshed.pipeline import execute
from peakshed.progress import Progress, silent, stage
from peakshed.worker.algorithms import CACHE
from peakshed.worker.design import amount
from peakshed.worker.details import OutletRows, Reply, Settings, outlet_details
from peakshed.worker.made import basin_identity
from peakshed.worker.summaries import case_summaries, listed_columns
from peakshed.writers.formats import write_layer
from peakshed.writers.table import ResultTable
from peakshed.writers.tables import result_table

_LAYERS = ("basins", "flow_paths", "noncontributing", "missing_culverts")
_WARM_UP_OUTLETS = 16
_MOST_PLOTTED = 500
_counter = itertools.count()
_last: dict[str, Run] = {}


def view(
    settings: Settings,
    outlets: OutletRows,
    selected: str,
    progress: Progress,
    lost: Sequence[str] = (),
) -> Reply:
    """Run the study, and give its layers and one outlet's details. It is kept under `run_id`.

    `lost` says what the study had, and is run without.
    """
    from gis.io.layers import samples_kept

    given = {"outlets": outlet_frame(outlets)} if outlets else {}
    quick: Settings = {} if settings.get("out") else {"report": False}
    if quick and settings.get("hydrographs", "auto") == "auto" and len(outlets) <= _MOST_PLOTTED:
        quick["hydrographs"] = "thinned"  # for the plots, since no file grows with them
    with samples_kept():
        run = execute("run", settings | given | quick, progress, CACHE)
    run.notices[:0] = (Message("input_lost", text=text) for text in lost)
    run_id = f"{os.getpid()}-{next(_counter)}"
    _last.clear()
    _last[run_id] = run
    layers = {name: result_table(run, name) for name in _LAYERS}
    scenarios = list(dict.fromkeys(name for one in run.outlets for name in one.scenarios))
    return {
        "run_id": run_id,
        "notices": Wording(run.study.units, in_form=True).texts(run.notices),
        "scenarios": [EXISTING, *scenarios],
        "columns": listed_columns(run.study.units),
        "layers": {name: _plain(table) for name, table in layers.items()},
        "changed_basins": {name: _changed(run, name, layers["basins"]) for name in scenarios},
        "outlets": [_summary(outlet, run) for outlet in run.outlets],
        **details(run_id, selected, progress),
    }


def details(run_id: str, selected: str, progress: Progress) -> Reply:
    """Give an outlet's details, or None if this process did not make that run."""
    run = _last.get(run_id)
    found = [outlet for outlet in run.outlets if outlet.id == selected] if run else []
    return {"details": outlet_details(found[0], run) if run and found else None}


def kept_outlet(run_id: str, name: str) -> Outlet | None:
    """Find an outlet of the last run, or None if this process did not make that run."""
    outlets = _last[run_id].outlets if run_id in _last else []
    return next((outlet for outlet in outlets if outlet.id == name), None)


def outline(settings: Settings, outlets: OutletRows, progress: Progress) -> Reply:
    """Delineate one outlet alone. Only its basin's shape does not depend on the others."""
    taken = _taken_by("streams", settings) | {"snap_radius": settings.get("snap_radius")}
    place = [
        {key: row.get(key) for key in ("id", "x", "y", "known_area_ac", "outlet_kind")}
        for row in outlets
    ]
    alone = taken | {"outlets": outlet_frame(place), "report": False}
    [outlet] = execute("delineate", alone, progress, CACHE).outlets
    return {"shape": outlet.polygon.wkb_hex if outlet.polygon else ""}


def streams(settings: Settings, geopackage: str, warm_up: bool, progress: Progress) -> Reply:
    """Write the streams. To `warm_up` loads the code and the maps, for a quick first click."""
    run = execute("streams", _taken_by("streams", settings), stage(progress, 0, 0.8), CACHE)
    progress(0.8, "Drawing the streams")
    table = result_table(run, "streams")
    write_layer(table, run.crs, Path(geopackage), "streams")
    if warm_up and table.rows and table.shapes is not None:
        progress(0.9, "Getting ready for the first outlet")
        with suppress(PeakshedError):
            view(settings, _scattered_outlets(table, table.shapes), "0", silent)
    return {"notices": Wording(run.study.units, in_form=True).texts(run.notices)}


def _scattered_outlets(links: ResultTable, lines: Any) -> OutletRows:
    """Outlets at the heads of some small streams, spread over the DEM."""
    areas = [next(iter(row.values())) for row in links.rows]
    least = min(areas)
    small = [line for line, area in zip(lines, areas, strict=True) if area <= 2 * least]
    heads = [line.coords[0] for line in small[:: len(small) // _WARM_UP_OUTLETS + 1]]
    return [{"id": str(index), "x": x, "y": y} for index, (x, y) in enumerate(heads)]


def trace(settings: Settings, x: float, y: float, progress: Progress) -> Reply:
    starts = {"starts": outlet_frame([{"id": "Raindrop", "x": x, "y": y}])}
    run = execute("trace", _taken_by("trace", settings) | starts, progress, CACHE)
    [drop], units = run.outlets, run.study.units
    if drop.failed:
        raise InputError(Message("raindrop_failed", causes=tuple(drop.basin.warnings)))
    length_ft, slope = map(drop.basin.number, ("flow_length_ft", "flow_path_slope_ft_ft"))
    length, fall = (amount(feet, "length_ft", units) for feet in (length_ft, length_ft * slope))
    return {
        "layer": _plain(result_table(run, "flow_paths")),
        "text": f"The raindrop runs {length} and falls {fall}.",
    }


def _taken_by(command: str, settings: Settings) -> Settings:
    return {one.name: settings[one.name] for one in settings_of(command) if one.name in settings}


def outlet_frame(rows: OutletRows) -> Any:
    import pandas

    return pandas.DataFrame(rows, dtype=object)


def _plain(table: ResultTable) -> Reply:
    return {
        "kinds": dict(table.kinds),
        "rows": [[row.get(name) for name in table.kinds] for row in table.rows],
        # GEOS takes four times as long to write the hex itself.
        "shapes": [shape.wkb.hex().upper() if shape else "" for shape in table.shapes or []],
    }


def _changed(run: Run, scenario: str, basins: ResultTable) -> list[Reply]:
    """Give the cells of each row of the layer of basins that differ in a scenario."""
    cases = [outlet.scenarios.get(scenario, outlet) for outlet in run.outlets]
    rows = result_table(replace(run, outlets=cases), "basins").rows
    return [
        {name: row.get(name) for name in basins.kinds if row.get(name) != old.get(name)}
        for row, old in zip(rows, basins.rows, strict=True)
    ]


def _summary(outlet: Outlet, run: Run) -> Reply:
    place, values = outlet.snapped or outlet.point, outlet.basin.values
    centroid = [values[name] for name in ("centroid_x", "centroid_y") if name in values]
    return {
        "id": outlet.id,
        "status": outlet.status,
        "cases": case_summaries(outlet, run.profile, run.study.units),
        "place": [place.x, place.y] if place else None,
        "centroid": centroid or None,
        "state": values.get("state"),
        **basin_identity(outlet, run),
    }

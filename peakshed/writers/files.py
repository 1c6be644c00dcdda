"""A study's tables, layers and models as files. A table with no rows is not written."""

import csv
import io
from itertools import chain
from pathlib import Path

from peakshed.model.columns import in_units
from peakshed.model.run import Run
from peakshed.writers.export import models
from peakshed.writers.formats import csv_cell, write_layer, write_parts, write_table
from peakshed.writers.hms import hms_basin, hms_tables
from peakshed.writers.hydrographs import (
    HYDROGRAPH_KEYS,
    changes_table,
    each_hydrograph,
    routing_table,
    stage_storage_table,
)
from peakshed.writers.swmm import swmm_input
from peakshed.writers.tables import LAYERS, result_table, table_in_parts

_EVEN_IF_EMPTY = ("basins", "outlets", "flow_paths", "streams", "overlay")
_TABLES = {
    "changes.csv": changes_table,
    "routing.csv": routing_table,
    "stage_storage.csv": stage_storage_table,
}


def write_csv(run: Run, path: Path) -> None:
    write_parts(table_in_parts(run, path.stem), path)


def write_geopackage(run: Run, path: Path) -> None:
    for name in LAYERS:
        table = result_table(run, name)
        if table.rows or name in _EVEN_IF_EMPTY or (name == "peaks" and run.has_flows):
            write_layer(table, run.crs, path, name)


def write_hydrograph_files(run: Run, draft: Path) -> None:
    _write_ordinates(run, draft / "hydrographs.csv")
    for name, make in _TABLES.items():
        if (table := make(run)).rows:
            write_table(table.in_units(run.study.units), draft / name)
    if run.networks:
        _write_models(run, draft / "models")


def _write_ordinates(run: Run, path: Path) -> None:
    """The keys are made once for each hydrograph, since there can be millions of rows."""
    found = each_hydrograph(run)
    if (first := next(found, None)) is None:
        return
    flow_name, factor = in_units("flow_cfs", run.study.units)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow([*HYDROGRAPH_KEYS, "time_min", flow_name])
        for key, times, flows in chain([first], found):
            line = io.StringIO()
            csv.writer(line).writerow(csv_cell(name, key[name]) for name in HYDROGRAPH_KEYS)
            start = line.getvalue().removesuffix("\r\n")
            points = zip(times.tolist(), (flows * factor).tolist(), strict=True)
            file.write("".join([f"{start},{time:.7g},{flow:.7g}\r\n" for time, flow in points]))


def _write_models(run: Run, folder: Path) -> None:
    study = run.study
    folder.mkdir()
    for stem, model in models(run.networks, study.units).items():
        if "swmm" in (study.export or ()):
            for period in sorted({p for network in model.networks for p in network.durations_min}):
                (folder / f"{stem}_{period:g}yr.inp").write_text(swmm_input(model, period), "ascii")
        if "hms" in (study.export or ()):
            (folder / f"{stem}_model.basin").write_text(hms_basin(model, stem), "ascii")
            if (table := hms_tables(model)).rows:
                write_table(table.in_units(study.units), folder / f"{stem}_tables.csv")

"""Running the `peakshed peaks` command itself on one typed basin, without a new process."""

import json
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
from typer.testing import CliRunner

from peakshed.cli import app


def typed_peaks(settings=None, **row):
    """A setting that is a DataFrame or a list of rows is saved as a file first."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pd.DataFrame([{"outlet_id": "A", **row}]).to_csv(folder / "basins.csv", index=False)
        settings = {"out": folder / "out", **(settings or {})}
        arguments = ["peaks", str(folder / "basins.csv"), "--no-report"]
        for name, value in settings.items():
            if isinstance(value, list) and isinstance(value[0], dict):
                value = pd.DataFrame([{"outlet_id": "A", **line} for line in value])
            if isinstance(value, pd.DataFrame):
                value.to_csv(folder / f"{name}.csv", index=False)
                value = folder / f"{name}.csv"
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            arguments += [f"--{name.replace('_', '-')}", text]
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code in (0, 1), done.output
        out = settings["out"]
        [outlet] = json.loads((out / "results.json").read_bytes())["outlets"]
        tables = {name: pd.read_csv(out / f"{name}.csv") for name in ("basins", "peaks")}
        return SimpleNamespace(**tables, outlet=outlet)


def entry(results, method, period=None):
    """An estimate as results.json holds it."""
    return next(
        item
        for item in results.outlet["peaks"]
        if item["method"] == method and period in (None, item["return_period_yr"])
    )


def times_min(segments):
    return [segment["time_min"] for segment in segments]

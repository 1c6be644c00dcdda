"""Store what a release's users may keep, and its public names, for tests/promises to hold us to.

Usage: python scripts/store_release.py CHECKOUT

It runs the code of CHECKOUT on tests/promises/inputs, on the command line and in a real QGIS
window, and writes tests/promises/releases/VERSION. Run it once for each release, after adding that
release's new settings to the inputs. A stored release is never made again.
"""

import argparse
import csv
import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rasterio
from rasterio import warp, windows

PROMISES = Path(__file__).resolve().parents[1] / "tests" / "promises"
EXTENT = (-84.21, 36.502, -84.185, 36.523)  # it cuts the top off the sample's basins, for a warning
ELSEWHERE = "/projects/hollow_road"  # in place of the folder that the files were made in


class Release:
    """A checkout, whose code runs in `folder`."""

    def __init__(self, checkout: Path, folder: Path) -> None:
        self.checkout, self.folder = checkout, folder

    def python(self, *arguments: str | Path) -> str:
        own = {"PYTHONPATH": str(self.checkout), "PEAKSHED_CACHE_DIR": str(self.folder / "cache")}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, env=os.environ | own, cwd=self.folder, capture_output=True, text=True
        )
        if done.returncode > (command[1] == "-m"):  # the study has an outlet that fails
            sys.exit(done.stderr)
        return done.stdout

    def peakshed(self, *arguments: str | Path) -> str:
        return self.python("-m", "peakshed", *arguments)


def clip(source: Path, target: Path) -> None:
    with rasterio.open(source) as raster:
        bounds = warp.transform_bounds("EPSG:4326", raster.crs, *EXTENT)
        window = windows.from_bounds(*bounds, raster.transform).round_offsets().round_lengths()
        shape = {"width": window.width, "height": window.height}
        profile = raster.profile | shape | {"transform": raster.window_transform(window)}
        with rasterio.open(target, "w", **profile) as out:
            out.write(raster.read(window=window))
            out.units = raster.units


def warnings_in(folder: Path) -> dict[str, list[str]]:
    with (folder / "basins.csv").open(encoding="utf-8", newline="") as file:
        return {row["outlet_id"]: row["warnings"].split(" | ") for row in csv.DictReader(file)}


def map_warnings(release: Release, kept: Path) -> dict[str, list[str]]:
    """Those that come from the maps, and that `peaks` keeps."""
    mapped, again = release.folder / "mapped", release.folder / "again"
    release.peakshed("delineate", kept / "inputs/study.toml", "--no-report", "--out", mapped)
    release.peakshed("peaks", kept / "results/basins.csv", "--profile", "tdot", "--out", again)
    later = warnings_in(again)
    return {
        outlet: [text for text in texts if text and text in later[outlet]]
        for outlet, texts in warnings_in(mapped).items()
    }


def in_qgis(release: Release, project: Path) -> dict[str, Any]:
    launch = runpy.run_path(str(release.checkout / "scripts/qgis_launch.py"))["launch"]
    script, folder = PROMISES / "inside_project.py", release.folder / "qgis"
    seen: dict[str, Any] = launch(script, folder, make=True, projects={"project": project})
    if seen["without the culvert"]["peaks"] == seen["project"]["docks"]["Hollow"]["peaks"]:
        sys.exit("The drawn culvert changes no flow, so no test could tell if it were lost.")
    shutil.rmtree(Path(seen["project"].pop("exported")).parent)
    return seen


def contents(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """A file, and those within it if it is a workbook, a project or another zip."""
    yield name, data
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                yield from contents(f"{name}/{member}", archive.read(member))


def store(release: Release, target: Path) -> None:
    kept, sample = release.folder / "kept", release.checkout / "sample_data"
    inputs = Path(shutil.copytree(PROMISES / "inputs", kept / "inputs"))
    clip(sample / "dem.tif", inputs / "dem.tif")
    clip(sample / "land_cover_illustrative.tif", inputs / "land_cover.tif")
    out = release.folder / "out"
    names = json.loads(release.python(PROMISES / "public_names.py", inputs, out))
    release.peakshed("run", inputs / "study.toml", "--out", kept / "results")
    for name in ("county", "frequency"):
        shutil.copytree(out / name, kept / name)
    seen = in_qgis(release, inputs / "project.qgz")
    names["algorithms"] = seen["algorithms"]
    expected = {"project": seen["project"], "map_warnings": map_warnings(release, kept)}
    (kept / "expected.json").write_text(json.dumps(expected))

    for index in kept.glob("*/*.json"):
        index.write_bytes(index.read_bytes().replace(bytes(kept), ELSEWHERE.encode()))
    release.peakshed("report", kept / "results")  # again, since it lists the inputs' paths
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for file in sorted(kept.rglob("[!.]*")):
            if file.is_file() and not file.name.endswith(".aux.xml"):
                archive.write(file, file.relative_to(kept))
    files = {"files.zip": packed.getvalue(), "names.json": as_lines(names).encode()}
    local = (release.folder, release.checkout, PROMISES, Path(sys.prefix), Path.home())
    for name, data in (part for file in files.items() for part in contents(*file)):
        if found := [path for path in local if bytes(path) + b"/" in data]:
            sys.exit(f"{name} holds a path of this computer: {found[0]}")
    target.mkdir(parents=True)
    for name, data in files.items():
        (target / name).write_bytes(data)


def as_lines(names: dict[str, Any]) -> str:
    """JSON with a line for each function, command, table and algorithm."""

    def section(entries: Any) -> str:
        if isinstance(entries, list):
            return json.dumps(entries)
        lines = (f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
        return "{\n" + ",\n".join(lines) + "\n}"

    return "{\n" + ",\n".join(f'"{key}": {section(part)}' for key, part in names.items()) + "\n}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    checkout = parser.parse_args().checkout.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        release = Release(checkout, Path(scratch).resolve())
        target = PROMISES / "releases" / release.peakshed("--version").split()[-1]
        if target.exists():
            sys.exit(f"{target} is stored already. Give the checkout of a new release.")
        store(release, target)
    print(target)


if __name__ == "__main__":
    main()

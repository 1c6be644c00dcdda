"""What works on this computer. Each part imports what it needs, so that a broken one is named."""

import os
import platform
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from peakshed.errors import PeakshedError
from peakshed.version import __version__

_PACKAGES = "numpy scipy pandas numba pysheds rasterio pyogrio pyproj shapely geopandas pydantic"
_PACKAGES += " typst jinja2 xlsxwriter openpyxl requests truststore"
_VARIABLES = ("PEAKSHED_", "NUMBA_", "PROJ_", "GDAL_", "PYTHON")
_REINSTALL = (
    "Install the packages again: in QGIS, under Settings > Engine; elsewhere, in a new virtual "
    "environment."
) + (sys.platform == "win32") * (
    " If a DLL does not load, install the Microsoft Visual C++ Redistributable (x64), and ask for "
    "the folder to be allowed by the virus scanner."
)
_UNSET = f"Unset PROJ_LIB, PROJ_DATA and GDAL_DATA, which other programs set. Or else: {_REINSTALL}"
_TEMPORARY = f"Free some space in the temporary folder. Or else: {_REINSTALL}"


@dataclass(frozen=True)
class Checkup:
    """`text` is fit to paste into a bug report. `failed` names the parts that a study lacks."""

    text: str
    failed: list[str]

    def __str__(self) -> str:
        return self.text


def doctor(
    on_line: Callable[[str], object] | None = None,
    *,
    fetch: bool = False,
    addresses: str | os.PathLike[str] | None = None,
) -> Checkup:
    """List versions and paths, and try each part of Peakshed on the sample study.

    It writes only to the cache and a temporary folder.

    Args:
        on_line: Called with each line of the text, as soon as it is known.
        fetch: Also ask each data service for a little data. Otherwise no network is used.
        addresses: A file of your own addresses of the services.
    """
    lines: list[str] = []
    failed: list[str] = []
    home = os.path.expanduser("~")  # noqa: PTH111, since Path's raises where there is none
    for line in _lines(failed, _service_lines(failed, addresses) if fetch else ()):
        lines.append(line.replace(home + os.sep, "~" + os.sep) if len(home) > 1 else line)
        if on_line:
            on_line(lines[-1])
    return Checkup("\n".join(lines), failed)


def _lines(failed: list[str], services: Iterable[str]) -> Iterator[str]:
    yield f"Peakshed {__version__}, in {Path(__file__).parent}"
    yield f"Python {platform.python_version()}, at {sys.executable}"
    yield f"{platform.platform()}, with {os.cpu_count()} cores"
    for name in sorted(name for name in os.environ if name.startswith(_VARIABLES)):
        yield f"{name}={os.environ[name].rpartition('@')[2]}"  # less any login
    yield ""
    with tempfile.TemporaryDirectory(prefix="peakshed-", ignore_cleanup_errors=True) as scratch:
        for part, (trial, fix) in _TRIALS.items():
            began = time.perf_counter()
            try:
                found = trial(Path(scratch))
            except Exception as error:
                is_vital = trial not in (_cache, _secure_connections)
                kind = "" if type(error) is RuntimeError else f"{type(error).__name__}: "
                yield f"{'FAILED' if is_vital else 'warning':8}{part}: {kind}{error}"
                if not failed:  # or else the earlier failure is the likely cause
                    yield f"{'':8}Fix: {fix}"
                failed += [part] * is_vital
            else:
                yield f"{'ok':8}{part}: {found} ({time.perf_counter() - began:.1f} s)"
    yield from services
    yield ""
    yield f"Not working: {', '.join(failed)}. Mend the first." if failed else "Peakshed works here."


def _service_lines(failed: list[str], addresses: Any) -> Iterator[str]:
    yield ""
    try:
        from peakshed.fetch.probes import try_services

        for service, cause, seconds in try_services(addresses and Path(addresses)):
            if cause:
                failed.append(service.title)
                yield f"{'FAILED':8}{service.title}: {cause}"
                yield f"{'':8}Fix: Try again later, or get it by hand from {service.by_hand}"
            else:
                yield f"{'ok':8}{service.title}: {service.url.rpartition('@')[2]} ({seconds:.1f} s)"
    except (ImportError, PeakshedError) as error:
        failed.append("Downloads")
        yield f"{'FAILED':8}Downloads: {error}"


def _expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)


def _sample() -> Path:
    from peakshed.readers.sample import sample_study

    return sample_study()


def _areas(**settings: Any) -> list[float]:
    from peakshed.api import delineate

    dem, outlets = (_sample().with_name(name) for name in ("dem.tif", "outlets.csv"))
    return list(delineate(dem, outlets, **settings).basins.area_ac)


def _packages(_: Path) -> str:
    found, broken = [], []
    for name in _PACKAGES.split():
        try:
            found.append(f"{name} {getattr(import_module(name), '__version__', '')}".strip())
        except Exception as error:
            broken.append(f"{name} does not load ({error})")
    _expect(not broken, ", ".join(broken + found))
    return ", ".join(found)


def _projections(_: Path) -> str:
    import pyproj
    import rasterio.warp

    # By definition, UTM zone 17 puts 81° W at 500 km east. Each package has its own PROJ.
    first = pyproj.Transformer.from_crs(4326, 32617, always_xy=True).transform(-81, 36)[0]
    [second] = rasterio.warp.transform("EPSG:4326", "EPSG:32617", [-81], [36])[0]
    _expect(round(first) == round(second) == 500_000, f"81° W came out at {first} and {second} m")
    return f"PROJ {pyproj.proj_version_str}, GDAL {rasterio.__gdal_version__}"


def _routing(_: Path) -> str:
    first, second = (_areas(engine=engine, cache=False) for engine in ("pysheds", "native"))
    _expect(first == second and min(first) > 0, f"the engines give {first} and {second} ac")
    return f"both engines give the same {len(first)} basins"


def _cache(_: Path) -> str:
    from peakshed.model.cache import cache_folder

    def stamps() -> dict[Path, int]:
        return {file: file.stat().st_mtime_ns for file in folder.rglob("*") if file.is_file()}

    folder = cache_folder()
    before = stamps()
    _expect(_areas() == _areas(), f"{folder} gives other basins than the DEM does. Delete it.")
    _expect(stamps() != before, f"{folder} took no file, so each run routes its DEM again")
    return str(folder)


def _study(scratch: Path) -> str:
    from peakshed.api import run

    peaks = run(_sample(), out=scratch, export="swmm,hms", report=False, cache=False).peaks
    _expect(len(peaks) and peaks.peak_cfs.notna().all(), "some peak flows are missing")
    files = [file for file in scratch.rglob("[!.]*") if file.is_file()]
    return f"{len(peaks)} peak flows, in {len(files)} files"


def _geopackage(scratch: Path) -> str:
    from gis.io import ogr

    pyogrio = ogr.for_frames()
    basins = pyogrio.read_dataframe(scratch / "results.gpkg", layer="basins")
    _expect(len(basins) and basins.crs and basins.is_valid.all(), "its basins are damaged")
    return f"{len(basins)} basins read back, by GDAL {pyogrio.__gdal_version_string__}"


def _report(scratch: Path) -> str:
    from peakshed.report.files import write_report

    page = write_report(scratch)
    pdf = page.with_suffix(".pdf").read_bytes()
    _expect(pdf.startswith(b"%PDF") and b"%%EOF" in pdf[-20:], "the PDF is cut short")
    _expect(zipfile.is_zipfile(page.with_suffix(".xlsx")), "the workbook is damaged")
    return f"a PDF of {len(pdf) / 1e6:.1f} MB, a web page and a workbook"


def _secure_connections(_: Path) -> str:
    import ssl

    return ssl.OPENSSL_VERSION


_TRIALS: dict[str, tuple[Callable[[Path], str], str]] = {
    "Packages": (_packages, _REINSTALL),
    "Projections": (_projections, _UNSET),
    "Routing": (_routing, _REINSTALL),
    "Cache": (_cache, "Make it writable with 2 GB free, or set PEAKSHED_CACHE_DIR to another."),
    "Study": (_study, _TEMPORARY),
    "GeoPackage": (_geopackage, _TEMPORARY),
    "Report": (_report, _TEMPORARY),
    "Secure connections": (_secure_connections, "Only downloads need them. Use another Python."),
}

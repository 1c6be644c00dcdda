"""The pinned packages of each platform, and a bundle of their wheels for an install offline."""

from __future__ import annotations

import zipfile
from pathlib import Path

from ..errors import PluginError
from ..paths import PINNED


def pins_of(platform: str) -> str:
    """The text of the platform's requirements file. It is empty if there is none."""
    file = PINNED / f"{platform}.txt"
    return file.read_text(encoding="utf-8") if file.is_file() else ""


def served() -> dict[str, list[str]]:
    """Each platform, with the Pythons for which all its wheels exist."""
    return {file.stem: _pythons_in(pins_of(file.stem)) for file in PINNED.glob("*-*.txt")}


def _pythons_in(pins: str) -> list[str]:
    """From a first line like "# Python 3.11 3.12"."""
    return pins.partition("\n")[0].split()[2:]


def unpack_bundle(bundle: Path, folder: Path) -> dict[str, list[str]]:
    """Put the wheels in the folder. Gives their platform, with the Pythons that they serve."""
    fix = "Choose a peakshed-wheels zip, as this release's scripts/make_bundle.py makes."
    try:
        archive = zipfile.ZipFile(bundle)
    except (OSError, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", "It is not a zip file")
        raise PluginError(f"{bundle}: cannot be opened. {cause}. {fix}") from None
    with archive:
        names = set(archive.namelist())
        platform = next((name for name in served() if f"{name}.txt" in names), "")
        if not platform:
            raise PluginError(f"{bundle}: is not a bundle of Peakshed's packages. {fix}")
        try:
            pins = archive.read(f"{platform}.txt").decode(errors="replace")
            if pins.splitlines()[1:] != pins_of(platform).splitlines()[1:]:
                raise PluginError(f"{bundle}: is for another release of Peakshed. {fix}")
            archive.extractall(folder, [name for name in names if name.endswith(".whl")])
        except zipfile.BadZipFile as error:
            raise PluginError(f"{bundle}: is damaged ({error}). Copy it again.") from None
    return {platform: _pythons_in(pins)}

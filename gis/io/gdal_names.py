"""Paths as pyogrio must be given them."""

import sys
import tempfile
from functools import cache
from pathlib import Path


def gdal_name(path: Path) -> str:
    """Return the name by which pyogrio can open a path.

    pyogrio reads "!" as separating an archive from its member, so such a folder gets an alias.
    """
    whole = path.absolute()
    if "!" not in str(whole.parent) or sys.platform == "win32":
        return str(whole)
    return str(Path(_alias(whole.parent).name, "folder", whole.name))


@cache
def _alias(folder: Path) -> tempfile.TemporaryDirectory[str]:
    holder = tempfile.TemporaryDirectory(prefix="peakshed-")
    Path(holder.name, "folder").symlink_to(folder, target_is_directory=True)
    return holder

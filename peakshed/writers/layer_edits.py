"""Noticing edits inside a GeoPackage of results.

Opening one in QGIS changes its bytes, and may save styles in it. So what is compared is each
layer's content: its fields, values and shapes.
"""

from collections.abc import Hashable, Mapping
from pathlib import Path

from peakshed.errors import OutputError

# A run asks of the earlier results before its work and after it, and of its draft between them.
_MOST_KNOWN = 4
_known: dict[Hashable, dict[str, str]] = {}


def layer_checksums(path: Path, foreseen: Mapping[str, str | None] | None = None) -> dict[str, str]:
    """Give the hash of each layer of a GeoPackage, if there is one.

    Whoever has just written the file gives each layer's `foreseen` hash, or None. That spares
    reading them, now and for as long as the file stays as it is.
    """
    if not path.is_file():
        return {}
    from gis.io.geopackage import layer_digest, table_names

    files = (path, path.with_name(f"{path.name}-wal"))  # edits lie in the second while it is open
    stats = (file.stat() for file in files if file.exists())
    stamp = path, *((stat.st_ino, stat.st_size, stat.st_mtime_ns) for stat in stats)
    if (sums := _known.get(stamp)) is None:
        layers = foreseen or dict.fromkeys(table_names(path))
        sums = {name: layers[name] or layer_digest(path, name) for name in sorted(layers)}
        if len(_known) >= _MOST_KNOWN:
            _known.clear()
        _known[stamp] = sums
    return dict(sums)


def refuse_edited_layers(path: Path, written: object, written_at: float) -> None:
    """Refuse to replace a GeoPackage in which a layer was changed or added.

    Args:
        path: The file.
        written: Its `layer_checksums` when it was written. Results that were stored without them
            go by the times at which the file says that its layers changed.
        written_at: When its results.json was written, in seconds since 1970.
    """
    if not path.is_file():
        return
    from gis.io.geopackage import change_times

    try:
        if isinstance(written, Mapping):
            sums = layer_checksums(path).items()
            edited = [name for name, digest in sums if digest != written.get(name)]
        else:
            times = change_times(path)
            edited = [name for name, time in times.items() if time > written_at + 2]
            edited = edited if len(edited) < len(times) else []  # or else the clock has moved
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be read ({error}), so it may hold edits that the results would "
            "replace. Close it, rename or delete it, or write them to another folder."
        ) from None
    if edited:
        raise OutputError(
            f"{path}: was changed after Peakshed wrote it (in {', '.join(edited)}), and the "
            "results would replace it. Rename or delete it, or write them to another folder."
        )

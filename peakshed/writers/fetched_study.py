"""The folder that `peakshed fetch` leaves: the downloads, and a study file that names them."""

import hashlib
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from peakshed.errors import OutputError
from peakshed.model.study import Study
from peakshed.readers.citations import read_citation
from peakshed.writers.atomic import unwritable
from peakshed.writers.toml import toml_value

STUDY = "study.toml"
_MARK = "# Written by peakshed fetch, which replaces it only while it is unchanged: "
_OF_THIS_COMPUTER = ("format_version", "fetch", "data_folder", "addresses", "download_limit")


def check_study_folder(out: Path, source: Path | None) -> None:
    """Refuse a folder whose study file would be lost. `source` is the one that is being read."""
    file = out / STUDY
    try:
        if out.exists() and not out.is_dir():
            raise OutputError(f"{out}: is a file. Give a folder.")
        if not file.exists():
            return
        first, _, rest = file.read_text("utf-8", "replace").partition("\n")
        is_carried_over = source and file.samefile(source) and first.startswith(_MARK)
    except OSError as error:
        raise unwritable(out, error) from None
    if first != _MARK + _digest(rest) and not (is_carried_over and "#" not in rest):
        raise OutputError(
            f"{file}: holds work of your own, and would be replaced. Move it, or choose another "
            "folder."
        )


def write_fetched_study(
    study: Study, added: Mapping[str, Any], is_whole: bool, out: Path
) -> tuple[Path, dict[str, Any]]:
    """Copy the downloads to `out`, and write the study. Gives its file, and `added` as it now is.

    A study that lacks a download keeps `fetch`, so that it tries again, and says so if that fails.
    """
    out = out.absolute()
    try:
        out.mkdir(parents=True, exist_ok=True)
        moved = {k: _copied(v, out) if isinstance(v, Path) else v for k, v in added.items()}
        names = (name for name in Study.model_fields if name in study.model_fields_set)
        own = {
            name: _as_file(name, value, out)
            for name in names
            if (value := getattr(study, name)) is not None
            and (name not in _OF_THIS_COMPUTER or (name == "addresses" and not is_whole))
        }
        settings = {"format_version": 1, **({} if is_whole else {"fetch": True}), **own, **moved}
        body = "".join(f"{key} = {toml_value(value, out)}\n" for key, value in settings.items())
        draft = _draft_in(out)
        draft.write_text(f"{_MARK}{_digest(body)}\n{body}", "utf-8")
        draft.replace(out / STUDY)
    except OSError as error:
        raise unwritable(out, error) from None
    return out / STUDY, moved


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _draft_in(out: Path) -> Path:
    return out / f".draft-{uuid.uuid4().hex[:8]}"


def _copied(path: Path, out: Path) -> Path:
    """Copy a download's folder, under a new name if a copy that is there has been changed."""
    source = path if path.is_dir() else path.parent
    target, record, number = out / source.name, read_citation(source), 1
    while target.exists():
        found = read_citation(target)
        if found and record and found.files == record.files and found.is_whole_in(target):
            return target / path.relative_to(source)
        target = out / f"{source.name}-{(number := number + 1)}"
    draft = _draft_in(out)
    try:
        shutil.copytree(source, draft)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return target / path.relative_to(source)


def _as_file(name: str, value: Any, out: Path) -> Any:
    """Give a path whole, and write a table that was given in Python to a file."""
    if isinstance(value, Path):
        return value.absolute()
    if not hasattr(value, "columns"):
        return value
    is_layer, table = hasattr(value, "crs"), value.reset_index() if value.index.name else value
    file = out / f"{name}-{_digest(table.to_csv())}.{'gpkg' if is_layer else 'csv'}"
    if not file.exists():
        table.to_file(file) if is_layer else table.to_csv(file, index=False)
    return file

"""Reading a study file, and checking it together with the settings given beside it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from peakshed.errors import InputError, explain
from peakshed.model.settings.kinds import is_path
from peakshed.model.study import SOURCES, Study
from peakshed.readers.files import existing, read_toml

_NAMES_OR_PATHS = ("profile", "storm")
_Model = TypeVar("_Model", bound=BaseModel)


def build_study(file: Path | None, settings: Mapping[str, Any]) -> Study:
    """`settings` win over the study file, whose paths are relative to it."""
    given = dict(settings)
    stored: dict[str, Any] = {}
    if file:
        stored = read_toml(existing(file, "study"))
        for key, value in stored.items():
            if isinstance(value, str) and (
                key in (*SOURCES, "data_folder") or (key in _NAMES_OR_PATHS and is_path(value))
            ):
                stored[key] = _found(file, Path(value.replace("\\", "/")).expanduser())
        validated(Study, stored, f"{file}: ")
        if isinstance(given.get("set"), Mapping):
            given["set"] = {**stored.get("set", {}), **given["set"]}
    return validated(Study, stored | given)


def origin_file(study: Path) -> Path:
    """Name the file in which an export notes the folder that it was written to."""
    return study.with_name(f"{study.stem}_origin.txt")


def _found(study: Path, path: Path) -> Path:
    """Find an input from the study file, or if that has moved away alone, from where it was."""
    usual = study.parent / path
    with suppress(OSError, ValueError):
        if path.parts[:1] == ("..",) and not usual.exists():
            origin = origin_file(study).read_text("utf-8").splitlines()[-1:]
            left = Path(os.path.normpath(Path(*origin, path)))
            return left if origin and left.exists() else usual
    return usual


def validated(model: type[_Model], data: Mapping[str, Any], where: str = "") -> _Model:
    """Check some values against a model, and refuse them in sentences that name each key."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(where + explain(error, model.model_fields)) from None

"""The kinds of value that settings of several topics share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from peakshed.model.quantities import AREA_M2, LENGTH_M, parse_quantity
from peakshed.model.settings.catalogue import Form


class Settings(BaseModel):
    """The base of each topic, whose `topic` gives its heading and the commands that take it."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )
    topic: ClassVar[Form]


def as_source(value: Any) -> Any:
    """A path, or a (Geo)DataFrame."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if value is None or hasattr(value, "columns"):
        return value
    raise ValueError(f"give a path or a DataFrame, not {type(value).__name__}")


def is_path(value: str | Path) -> bool:
    """Whether a profile or a storm is the user's file, and not the name of a built-in one."""
    return isinstance(value, Path) or any(mark in value for mark in "./\\")


def name_or_path(named: Callable[[str], str] = str) -> AfterValidator:
    """Makes a path of the user's file, and passes any other name to `named` in lower case."""
    return AfterValidator(lambda value: Path(value) if is_path(value) else named(value.lower()))


def listed(value: object) -> object:
    """A list of one number, or of the words in a text."""
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int | float) else value


def checked(parse: Callable[[Any], object]) -> AfterValidator:
    """Checks that a value parses. The value is kept, so that the results show it as given."""

    def check(value: object) -> object:
        parse(value)
        return value

    return AfterValidator(check)


def quantity(factors: dict[str, float], may_be_zero: bool = False) -> AfterValidator:
    """Checks a number with its unit."""

    def parse(text: str) -> None:
        if not parse_quantity(text, factors) and not may_be_zero:
            raise ValueError("must be above 0")

    return checked(parse)


Name: TypeAlias = str
Crs: TypeAlias = str
Source = Annotated[Any, BeforeValidator(as_source)]
Area = Annotated[str, quantity(AREA_M2)]
Length = Annotated[str, quantity(LENGTH_M)]

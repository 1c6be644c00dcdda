"""The kinds of value that settings of several topics share."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from peakshed.model.quantities import AREA_M2, LENGTH_M, parse_quantity


class Settings(BaseModel):
    """The base of each topic."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


def as_source(value: Any) -> Any:
    """A path, or a (Geo)DataFrame."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if value is None or hasattr(value, "columns"):
        return value
    raise ValueError(f"give a path or a DataFrame, not {type(value).__name__}")


def listed(value: Any) -> Any:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int | float) else value


def quantity(factors: dict[str, float], may_be_zero: bool = False) -> AfterValidator:
    """Checks a number with its unit. The text is kept, so that the results show it as given."""

    def check(text: str) -> str:
        if not parse_quantity(text, factors) and not may_be_zero:
            raise ValueError("must be above 0")
        return text

    return AfterValidator(check)


Source = Annotated[Any, BeforeValidator(as_source)]
Length = Annotated[str, quantity(LENGTH_M, may_be_zero=True)]
Area = Annotated[str, quantity(AREA_M2)]

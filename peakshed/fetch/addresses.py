"""The services' addresses and the limits on a request: Peakshed's own, or the user's."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from peakshed.errors import InputError, suggestion
from peakshed.readers.files import existing, read_toml
from peakshed.readers.study import validated


def is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _web_address(text: str) -> str:
    if not is_web_address(text):
        raise ValueError(f"must be an address that starts with https://, not {text!r}")
    return text.rstrip("/")


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Limits(_Table):
    timeout_s: float = Field(gt=0, le=3600)
    longest_s: float = Field(gt=0)
    tries: int = Field(ge=1, le=10)
    wait_s: float = Field(ge=0, le=600)
    reply_mb: float = Field(gt=0)


class Service(_Table):
    """`by_hand` is the page where a person can download the same data."""

    url: Annotated[str, AfterValidator(_web_address)]
    title: str
    credit: str
    by_hand: str


class Addresses(BaseModel):
    format_version: Literal[1]
    limits: Limits
    services: dict[str, Service]


def read_addresses(file: Path | None = None) -> Addresses:
    """Read Peakshed's addresses, and over them the user's: `file`, or PEAKSHED_ADDRESSES."""
    tables: dict[str, Any] = read_toml(Path(__file__).with_suffix(".toml"))
    if not file and (named := os.environ.get("PEAKSHED_ADDRESSES")):
        file = Path(named)
    for name, table in read_toml(existing(file, "addresses")).items() if file else ():
        if name not in tables:
            raise InputError(f"{file}: {name} is not a known service.{suggestion(name, tables)}")
        are_tables = isinstance(table, dict) and isinstance(tables[name], dict)
        tables[name] = tables[name] | table if are_tables else table
    own = {name: tables.pop(name) for name in ("format_version", "limits")}
    return validated(Addresses, own | {"services": tables}, f"{file}: ")

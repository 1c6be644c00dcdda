"""The published tables that a profile's curve numbers, coefficients and roughness are from."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from hydrology_core.model.limits import Model
from hydrology_core.runoff.land_cover import C_KEYS, CN_KEYS

_UNSTATED = "the profile's own values"
_OF_CLASSES = {
    "cn_source": ("curve_number", CN_KEYS),
    "c_source": ("runoff_c", C_KEYS),
    "n_source": ("sheet_n", ("sheet_n",)),
}


class Sources(Model):
    """A file's [sources]. Each is for the values that the same file gives, and for no others.

    Attributes:
        curve_number, runoff_c, sheet_n: Of the land cover classes.
        others: Classes whose C has another source, under that source.
        roughness: Of each table under [tc.roughness], and of the `assumed_sheet` and
            `assumed_channel` values.
    """

    curve_number: str = _UNSTATED
    runoff_c: str = _UNSTATED
    sheet_n: str = _UNSTATED
    others: dict[str, list[str]] = Field(default_factory=dict)
    roughness: dict[str, str] = Field(default_factory=dict)


def with_sources(data: Mapping[str, Any]) -> dict[str, Any]:
    """One file's data, with each value's source beside it, so that both are inherited alike.

    >>> data = {"sources": {"runoff_c": "table 4"}, "land_cover": {"roof": {"runoff_c": 0.9}}}
    >>> with_sources(data)["land_cover"]
    {'roof': {'c_source': 'table 4', 'runoff_c': 0.9}}
    """
    own = dict(data)
    sources = _Stated.model_validate({"sources": own.get("sources", {})}).sources
    others = {key: source for source, keys in sources.others.items() for key in keys}

    def sourced(key: str, row: Mapping[str, Any]) -> dict[str, Any]:
        given = ((name, of) for name, (of, keys) in _OF_CLASSES.items() if row.keys() & keys)
        found = {name: getattr(sources, of) for name, of in given}
        return found | ({"c_source": others[key]} if key in others else {}) | dict(row)

    if classes := _table(own, "land_cover"):
        own["land_cover"] = {
            key: sourced(key, row) if isinstance(row, dict) else row for key, row in classes.items()
        }
    tc = _table(own, "tc")
    assumed = (f"assumed_{kind}" for kind in ("sheet", "channel") if f"{kind}_n" in tc)
    unstated = dict.fromkeys([*_table(tc, "roughness"), *assumed], _UNSTATED)
    own["sources"] = {"roughness": unstated | sources.roughness}
    return own


class _Stated(Model):
    """So that a fault is reported under its full key."""

    sources: Sources


def _table(data: Mapping[str, Any], key: str) -> dict[str, Any]:
    """A table, or nothing if it is of another kind, which the profile's own check reports."""
    return found if isinstance(found := data.get(key), dict) else {}

"""Telling the engineer's choice of design flow from an earlier run's, in a table of basins."""

from collections.abc import Mapping

from hydrology_core.methods.adoption import PUBLISHED
from hydrology_core.model.basin import Basin, agree
from hydrology_core.model.limits import Value
from peakshed.model.columns.design import COLUMNS
from peakshed.model.messages import Message

_RESULTS = [name for name, column in COLUMNS.items() if not column.settable]
_SOURCES = {"design_tc_min": "tc_min", "design_runoff_c": "runoff_c", "design_area_ac": "area_ac"}


def warn_of_typed_results(basin: Basin, written: Mapping[str, Value]) -> None:
    """Warn of each result about the design flow that is not as a run had `written` it."""
    for name in _RESULTS:
        if name in basin.values and not agree(basin.values[name], written.get(name, "")):
            usual = "design_method" if name == "manual_method" else "design_peak_cfs"
            basin.warn(
                Message("design_result_ignored", name=name, source=_SOURCES.get(name, usual))
            )


def keep_own_design(basin: Basin, has_manual_columns: bool, was_adopted: bool) -> None:
    """Keep a design method or flow that was typed, and drop what an earlier run worked out.

    A run writes the manual's choice twice, so a cell that differs from its twin has been typed.
    Where a method `was_adopted` in that run, the flow differs for that reason.
    """
    values = basin.values
    for name in ("method", "peak_cfs"):
        own, twin = f"design_{name}", values.get(f"manual_{name}")
        if own not in values or own in basin.replaced:
            continue
        if not has_manual_columns:
            is_typed = name == "method" or basin.is_given(own)
        elif name == "method":
            is_typed = values[own] not in (twin, PUBLISHED.name)
        else:
            follows_method = was_adopted or (basin.is_given(own) and "design_method" in values)
            is_typed = not follows_method and (twin is None or not agree(values[own], twin))
        if is_typed:
            basin.put(own, values[own])
        else:
            basin.remove(own)
    if "design_reason" in values:
        basin.put("design_reason", values["design_reason"])
    for name in _RESULTS:
        basin.remove(name)

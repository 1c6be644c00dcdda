"""The engineer's own storm: a table of time against depth."""

from pathlib import Path

import numpy as np

from hydrology_core.rainfall.storms import MassCurve, Storm, duration_text
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.hydrographs import DURATION_RANGE_MIN
from peakshed.readers.tables.tables import Measure, headed_by, lacking, read_table

_SHARES = {"time_fraction": 1.0, "time_pct": 0.01}
_TIMES = dict.fromkeys(("time_min", "time_minutes", "minutes"), 1.0)
_TIMES |= dict.fromkeys(("time_hr", "time_h", "time_hours", "hour", "hours"), 60.0) | _SHARES
_INCREMENTS = ("increment_in", "increment_mm")
_DEPTHS = dict.fromkeys(("depth_fraction", "depth_pct", "depth_in", "depth_mm", *_INCREMENTS), 1.0)
_NEEDS = {
    "a time (time_min, time_hr, time_fraction or time_pct)": _TIMES,
    "the depth so far (depth_fraction, depth_pct, depth_in or depth_mm) or in each step "
    "(increment_in or increment_mm)": _DEPTHS,
}


def read_storm(path: Path, notices: list[Message]) -> Storm:
    """Read a storm's shape. With times as shares, it is stretched to any duration."""
    table = read_table(path, "storm", headed_by(_TIMES, _DEPTHS), lacking(_NEEDS), notices)
    time, depth = Measure(table, _TIMES), Measure(table, _DEPTHS)
    times, depths = [0.0], [0.0]
    for index, row in enumerate(table.rows):
        when, fallen, where = time.of(row), depth.of(row), table.where(row)
        if when is None or fallen is None:
            raise InputError(f"{where}: has no {time.key if when is None else depth.key}. Add it.")
        if index == 0 and when == 0:
            if fallen:
                raise InputError(f"{where}: has rain at time 0. Give each depth at its step's end.")
            continue
        fallen += depths[-1] * (depth.key in _INCREMENTS)
        if when <= times[-1]:
            raise InputError(f"{where}: {time.key} must rise down the table. Sort the rows.")
        if fallen < depths[-1]:
            raise InputError(
                f"{where}: {depth.key} is the depth so far, so it cannot fall. If it is the depth "
                "in each step, name it increment_in or increment_mm."
            )
        times.append(when)
        depths.append(fallen)
    if not depths[-1]:
        raise InputError(f"{table.name}: has no rain. Give the depths after time 0.")
    _check_ends(table.name, time.key, times[-1], depth.key, depths[-1])
    if depth.key.endswith(("_in", "_mm")):
        notices.append(
            Message("storm_shape_only", file=path.name, total=depths[-1], unit=depth.key[-2:])
        )
    curve = MassCurve(np.array(times) / times[-1], np.array(depths) / depths[-1])
    duration = None if time.key in _SHARES else round(times[-1], 6)
    return Storm(path.name, f"Own ({path.name})", {duration: curve})


def _check_ends(name: str, time_key: str, time: float, depth_key: str, depth: float) -> None:
    """A share that stops short of the whole is a table that was cut off, or misnamed."""
    whole = {"depth_fraction": 1, "depth_pct": 100}.get(depth_key)
    if whole and abs(depth / whole - 1) > 0.01:
        raise InputError(f"{name}: {depth_key} ends at {depth:g}. Carry it to {whole}.")
    if time_key in _SHARES:
        if abs(time - 1) > 0.01:
            raise InputError(f"{name}: {time_key} ends at {time:.0%} of the storm. Give all of it.")
    elif not DURATION_RANGE_MIN[0] <= time <= DURATION_RANGE_MIN[1]:
        low, high = map(duration_text, DURATION_RANGE_MIN)
        raise InputError(
            f"{name}: the storm lasts {duration_text(time)}, and must last from {low} to {high}. "
            "Check the unit of its times."
        )

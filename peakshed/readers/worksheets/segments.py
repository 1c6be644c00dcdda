"""The engineer's surveyed flow paths."""

from hydrology_core.model.limits import plain_name
from hydrology_core.tc.segments import TIMERS, Reach
from peakshed.model.columns import Column
from peakshed.model.columns.kinds import percent, positive
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.worksheets.worksheet import Line, Worksheet, read_worksheet

COLUMNS = {
    "kind": Column("Kind", "text"),
    "surface": Column("Surface", "text"),
    "length_ft": positive("Length", 1e7),
    "slope_ft_ft": positive("Slope", 1),
    "slope_pct": positive("Slope", 100),
    "drop_ft": positive("Drop", 1e5),
    "velocity_ft_s": positive("Velocity", 100),
    "manning_n": positive("Manning's n", 1),
    "paved_pct": percent("Paved"),
    "kerby_n": positive("Kerby's retardance", 1),
    "runoff_c": positive("Runoff coefficient", 1),
    "hydraulic_radius_ft": positive("Hydraulic radius", 1e3),
    "flow_area_ft2": positive("Flow area", 1e7),
    "wetted_perimeter_ft": positive("Wetted perimeter", 1e5),
    "width_ft": Column("Bottom width", low=0, high=1e5),
    "depth_ft": positive("Depth", 2e3),
    "side_slope": Column("Side slope", low=0, high=1e3),
    "diameter_ft": positive("Diameter", 30),
    "diameter_in": positive("Diameter", 360),
    "flow_cfs": positive("Flow", 1e6),
    "spread_ft": positive("Spread", 100),
    "cross_slope_ft_ft": positive("Cross slope", 1),
    "back_slope_ft_ft": positive("Slope of the gutter's other side", 100),
}
SYNONYMS = {"n": "manning_n", "type": "kind", "flow_type": "kind"}


def read_segments(study: Study, notices: list[Message]) -> Worksheet:
    return read_worksheet(study.segments, "segments", COLUMNS, ["length_ft"], notices, SYNONYMS)


def reach_of(line: Line) -> Reach:
    values, given = line.numbers(), plain_name(line.text("kind"))
    kind = next((name for name in TIMERS if plain_name(name) == given), None)
    if kind is None:
        raise line.error(f"kind must be one of {', '.join(TIMERS)}, not {line.text('kind')!r}")
    if "length_ft" not in values:
        raise line.error("has no length")
    length = values.pop("length_ft")
    for name, others in (
        ("slope_ft_ft", {"slope_pct": 100.0, "drop_ft": length}),
        ("diameter_ft", {"diameter_in": 12.0}),
    ):
        for other in sorted(others.keys() & values.keys()):
            value = values.pop(other) / others[other]
            if abs(values.setdefault(name, value) / value - 1) > 0.05:
                raise line.error(f"{other} disagrees with the rest of the row")
    return Reach(kind, length, values, line.text("surface"))

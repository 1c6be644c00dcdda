"""What results.json holds of a study's rainfall and ponds, for the report. Units are US."""

from typing import Literal, NotRequired, TypedDict


class DepthsRow(TypedDict):
    """One duration's depth in each of a table's return periods. One that is unknown is None."""

    duration_min: float
    source: str
    depths_in: list[float | None]


class RainfallEntry(TypedDict):
    """The point rainfall that some outlets share."""

    outlets: list[str]
    return_periods: list[float]
    rows: list[DepthsRow]


class CurveEntry(TypedDict):
    """A mass curve, in shares of the duration and the depth. With no duration, it fits any."""

    duration_min: float | None
    times: list[float]
    depths: list[float]


class StormEntry(TypedDict):
    name: str
    title: str
    curves: list[CurveEntry]


class Rainfall(TypedDict, total=False):
    """`remark` says how the tables are read. `storm` is there only if it is the engineer's own."""

    tables: list[RainfallEntry]
    remark: str
    storm: StormEntry


class OpeningEntry(TypedDict):
    """One of a pond's outlet works. `size_ft` is an orifice's diameter, or a weir's length."""

    outlet_id: str
    scenario: str
    kind: Literal["orifice", "weir"]
    stage_ft: float
    size_ft: float
    coefficient: float


class Record(TypedDict):
    """The keys that the flows stage adds to the document."""

    rainfall: NotRequired[Rainfall]
    outlet_works: NotRequired[list[OpeningEntry]]

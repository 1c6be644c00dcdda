"""Settings of the changes made to the DEM before it is routed."""

from typing import Annotated, Literal

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Area, Length, Settings, Source


class EditSettings(Settings):
    topic = Form("Culverts, walls and sinks", commands=("run", "delineate", "streams", "trace"))

    culverts: Annotated[Source, Form("Culverts", "lines", advanced=False)] = None
    """Lines to cut through embankments and walls, each from the low ground on one side to that on
    the other."""
    culverts_layer: str | None = None

    burn_streams: Annotated[Source, Form("Known streams to burn in", "lines")] = None
    """Lines of known streams. Each is cut through every rise along it, and lowered."""
    burn_streams_layer: str | None = None

    burn_depth: Annotated[Length | None, Form("Depth to burn streams by, such as 6ft")] = None
    """How far known streams are lowered, in ft or m. The default is 6ft."""

    walls: Annotated[Source, Form("Walls", "lines")] = None
    """Lines that water must not cross, such as berms and curbs."""
    walls_layer: str | None = None

    wall_height: Annotated[Length | None, Form("Height of the walls, such as 30ft")] = None
    """How far walls are raised, in ft or m. The default is 30ft."""

    depressions: Annotated[
        Literal["fill", "breach"] | None, Form("How depressions are drained")
    ] = None
    """Fill depressions, or first breach them with a trench to lower ground. By default they are
    filled, but breached beside a road."""

    breach_length: Annotated[Length | None, Form("Longest breach, such as 300ft")] = None
    """The longest trench that breaching cuts, in ft or m. The default is 300ft."""

    sinks: Annotated[Source, Form("Sinks to keep", "points")] = None
    """Points at real sinks, where water ends. What drains to them is non-contributing area."""
    sinks_layer: str | None = None

    sink_depth: Annotated[
        Length | None, Form("Keep depressions this deep as sinks, such as 6ft")
    ] = None
    """Keep each depression at least this deep as a sink, in ft or m. With sink_area, it must meet
    both."""

    sink_area: Annotated[Area | None, Form("Keep depressions this large as sinks, such as 1ac")] = (
        None
    )
    """Keep each depression at least this large as a sink, in ac, ha, mi2, km2 or m2."""

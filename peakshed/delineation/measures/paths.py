"""The flow paths of basins that were delineated together, and the reaches between them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from shapely import Geometry

from gis.basins.cross_sections import Section
from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from hydrology_core.model.rules import TcRules
from peakshed.delineation.beside import Start
from peakshed.delineation.channels import Channels, cut_reaches
from peakshed.delineation.drawn import own_flow_path
from peakshed.delineation.measures.characteristics import breaks_m
from peakshed.model.outlet import Outlet


class Paths(NamedTuple):
    """The paths, by part.

    Attributes:
        whole: Each basin's longest flow path, or the engineer's.
        local: That within each part that has another above it.
        reaches: From each outlet to any below.
        cuts: Gives the sections of `reaches`.
        channels: The channels along `whole` and `local`.
    """

    whole: Sequence[FlowPath]
    local: Mapping[int, FlowPath]
    reaches: Mapping[int, FlowPath]
    cuts: Callable[[], Sequence[Section | None]]
    channels: Channels


def trace_paths(
    basins: Basins,
    placed: Mapping[int, list[Outlet]],
    polygon_of: Callable[[int], Geometry],
    rules: TcRules,
    start: Start,
) -> Paths:
    """Measure the paths together, since they share most cells. `start` takes their channels."""
    cells, below = basins.outlets.tolist(), basins.below.tolist()
    nested, upper = sorted(set(below) - {-1}), [part for part, to in enumerate(below) if to >= 0]
    chains = [*map(basins.longest_path, range(len(cells))), *map(basins.local_path, nested)]
    chains += [basins.path(cells[part], cells[below[part]]) for part in upper]
    found, count = FlowPath.along_each(basins.terrain, chains), len(cells) + len(nested)
    whole, local, reaches = found[: len(cells)], found[len(cells) : count], found[count:]
    for part, cell in enumerate(cells):
        if any(outlet.own_path is not None for outlet in placed[cell]):
            whole[part] = own_flow_path(basins, part, polygon_of(part), placed[cell]) or whole[part]
    channels = Channels(basins, rules)
    for paths in (whole, local):
        channels.expect(paths, [breaks_m(path, rules)[2] for path in paths], start)
    return Paths(
        whole,
        dict(zip(nested, local, strict=True)),
        dict(zip(upper, reaches, strict=True)),
        start(cut_reaches, basins, reaches),
        channels,
    )

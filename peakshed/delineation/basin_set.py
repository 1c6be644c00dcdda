"""Some outlets with their basins, while the terrain under them is in memory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from gis.basins.overlay import Overlay
from peakshed.delineation.channels import Channels
from peakshed.model.outlet import Outlet
from peakshed.readers.layers.maps import Maps
from peakshed.readers.map_inputs import MapInputs


@dataclass(frozen=True)
class BasinSet:
    """Basins that were delineated together, on one window. `maps` are those of their scenario.

    `placed` holds the outlets by their cell. `paths` and `overlays` go by the parts of `basins`.
    Whatever is kept on an outlet must be plain data, since it may pass between processes.
    """

    inputs: MapInputs
    maps: Maps
    basins: Basins
    placed: Mapping[int, list[Outlet]]
    paths: Sequence[FlowPath]
    overlays: Sequence[Overlay] | None
    channels: Channels

    def outlets(self) -> Iterator[tuple[int, Outlet]]:
        """Each outlet with its part, from upstream down."""
        for part, cell in enumerate(self.basins.outlets.tolist()):
            for outlet in self.placed[cell]:
                yield part, outlet

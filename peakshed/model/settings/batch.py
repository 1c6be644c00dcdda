"""Settings of large studies."""

from typing import Annotated, Literal

from pydantic import Field

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings


class BatchSettings(Settings):
    topic = Form("Large studies", commands=("run", "delineate"))

    windows: Annotated[
        Literal["auto", "always", "never"],
        Form(
            "Read only the parts of the DEM that the basins need",
            commands=("run", "delineate", "trace"),
        ),
    ] = "auto"
    """Read only the parts of the DEM that the basins need. The default (auto) does so over 200
    million cells, or when the DEM does not fit in free memory."""

    basin_memory_gb: Annotated[
        float | None,
        Field(ge=0.001, le=10_000),
        Form("Memory for one basin at full resolution, GB", metavar="GB"),
    ] = None
    """The memory that one window of the DEM may take, in GB. The default is 2. A basin that
    needs more is measured on coarser cells away from its outlet, if the DEM is read by windows."""

    coarser_cells: Annotated[
        Literal["allow", "never"], Form("Use coarser cells for a basin that needs more memory")
    ] = "allow"
    """The default (allow) measures a basin that needs more memory than that on coarser cells. With
    never, a basin may take all the free memory, and fails if that is not enough."""

    workers: Annotated[
        int | None,
        Field(ge=1, le=256),
        Form("Number of processes to share the outlets among (needs Dask)", metavar="N"),
    ] = None
    """Share the outlets among this many local processes, from 1 to 256. It needs Dask."""

    scheduler: Annotated[
        str | None, Form("Address of a running Dask scheduler", metavar="ADDRESS")
    ] = None
    """Share the outlets among the workers of a running Dask cluster, such as tcp://127.0.0.1:8786.
    They must see the inputs at the same paths."""

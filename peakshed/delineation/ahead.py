"""Routing a DEM in a thread, while the command line imports the rest and reads the other inputs.

Those hold the GIL and the kernels do not, so together they take little longer than either. Nothing
depends on it: a run takes the terrain only if it is just what it would have routed itself.
"""

import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from importlib import import_module

from gis.cores import to_other_cores
from gis.errors import GisError
from gis.flow.terrain import BYTES_PER_CELL, Terrain, load_kernels
from gis.grid.kernel import keep_core
from gis.grid.memory import free_bytes
from gis.io import ogr
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from gis.io.rasters import file_stamp
from peakshed.delineation.routed import may_edit, routed_window, routing_of
from peakshed.model.study import Study
from peakshed.progress import Progress

_MOST_CELLS = 64_000_000  # a larger DEM gains little, and would hold up the exit after an error
_SHARE_OF_MEMORY = 1 / 3  # so that what it takes does not send the run to windows
_SWITCH_S = 0.0002  # a kernel that returns waits this long for the GIL, and by default 5 ms
_REPORT_S = 0.1


class _Job(threading.Thread):
    def __init__(self, source: DemSource, study: Study) -> None:
        super().__init__()
        self._source, self._study, self._move = source, study, to_other_cores()
        self.stamp = _stamp(source, study, source.whole)
        self.terrain: Future[Terrain] = Future()
        self.progress, self.is_wanted = (0.0, "Reading the DEM"), True
        self.has_begun = threading.Event()  # to read the DEM, or else it has ended

    def run(self) -> None:
        self._move()
        usual_s = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_S)
        try:
            whole = self._source.whole
            self.terrain.set_result(routed_window(self._source, self._study, whole, self._note))
        except BaseException as error:
            self.terrain.set_exception(error)
        finally:
            sys.setswitchinterval(usual_s)
            self.has_begun.set()

    def _note(self, done: float, message: str) -> None:
        if not self.is_wanted:
            raise CancelledError
        self.progress = done, message
        self.has_begun.set()


_jobs: list[_Job] = []


@contextmanager
def routing_ahead(study: Study) -> Iterator[None]:
    """Start on the study's DEM, if it is sure to be routed whole and unedited."""
    if (source := _suitable_dem(study)) is None:
        yield
        return
    job = _Job(source, study)
    job.start()
    try:
        keep_core(True)  # imports cannot be shared between cores later, and routing can
        _jobs.append(job)
        job.has_begun.wait()
        if not job.terrain.done():
            load_kernels(source.grid)  # while it reads, and before imports contend for the GIL
        yield
    finally:
        _jobs.clear()
        job.is_wanted = False
        keep_core(False)
        job.join()


def routed_ahead(
    source: DemSource, study: Study, window: Window, progress: Progress
) -> Terrain | None:
    """Wait for this terrain, if it has been started. An error in routing it is raised here."""
    if not _jobs or (job := _jobs[0]).stamp != _stamp(source, study, window):
        return None
    _jobs.clear()
    ogr.for_arrays()  # the results will need these, and this thread has nothing else to do
    import_module("filelock")
    keep_core(False)
    progress(*job.progress)
    while wait([job.terrain], _REPORT_S).not_done:
        progress(*job.progress)
    return job.terrain.result()


def _suitable_dem(study: Study) -> DemSource | None:
    is_tiled = study.windows == "always" or study.workers or study.scheduler
    if study.dem is None or study.fetch or is_tiled or may_edit(study):
        return None
    try:
        if not study.dem.is_file():  # a folder's tiles are slow to open twice
            return None
        source = DemSource(study.dem, study.z_units, study.dem_crs)
    except (GisError, OSError):  # the run reports it in its turn
        return None
    room = min(_MOST_CELLS, _SHARE_OF_MEMORY * free_bytes() / BYTES_PER_CELL["native"])
    is_native = routing_of(source, study).engine == "native"  # pysheds holds the GIL
    return source if is_native and source.is_local and source.whole.size <= room else None


def _stamp(source: DemSource, study: Study, window: Window) -> object:
    files = [(file, file_stamp(file)) for file in source.files(window)]
    settings = study.z_units, study.dem_crs, study.cache, may_edit(study)
    return source.path, files, window, routing_of(source, study), settings

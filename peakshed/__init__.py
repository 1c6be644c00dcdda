"""From a DEM and some outlets to design peak flows.

The names in ``__all__`` are the public interface; the modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from peakshed.errors import InputError, OutputError, PeakshedError
from peakshed.version import __version__

if TYPE_CHECKING:
    from peakshed.api import (
        Downloaded,
        Results,
        delineate,
        download,
        peaks,
        profiles,
        run,
        streams,
        trace,
    )
    from peakshed.checkup import Checkup, doctor
    from peakshed.flood_frequency import Frequency, frequency
    from peakshed.gage_search import fetch_gages
    from peakshed.report.files import write_report

__all__ = [
    "Checkup",
    "Downloaded",
    "Frequency",
    "InputError",
    "OutputError",
    "PeakshedError",
    "Results",
    "__version__",
    "delineate",
    "doctor",
    "download",
    "fetch_gages",
    "frequency",
    "peaks",
    "profiles",
    "run",
    "streams",
    "trace",
    "write_report",
]
_HOMES = {
    "Checkup": "checkup",
    "doctor": "checkup",
    "Frequency": "flood_frequency",
    "frequency": "flood_frequency",
    "fetch_gages": "gage_search",
    "write_report": "report.files",
}


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that ``peakshed --help`` starts at once."""
    if name in __all__:
        return getattr(import_module(f"peakshed.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'peakshed' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

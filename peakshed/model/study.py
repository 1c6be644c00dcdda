"""A study: the inputs and settings that every way in builds."""

from peakshed.model.settings.batch import BatchSettings
from peakshed.model.settings.catalogue import SOURCE_KINDS, catalogue
from peakshed.model.settings.cover import CoverSettings
from peakshed.model.settings.dem import DemSettings
from peakshed.model.settings.edits import EditSettings
from peakshed.model.settings.flows import FlowSettings
from peakshed.model.settings.gages import GageSettings
from peakshed.model.settings.general import GeneralSettings
from peakshed.model.settings.hydrographs import HydrographSettings
from peakshed.model.settings.outlets import OutletSettings
from peakshed.model.settings.report import ReportSettings
from peakshed.model.settings.trace import TraceSettings

SOURCES = tuple(name for name, ask in catalogue().items() if ask.kind in SOURCE_KINDS)


class Study(
    BatchSettings,
    ReportSettings,
    HydrographSettings,
    GageSettings,
    FlowSettings,
    CoverSettings,
    EditSettings,
    TraceSettings,
    OutletSettings,
    DemSettings,
    GeneralSettings,
):
    """Each field is a key of the study file, a flag of the CLI and a keyword of the API."""

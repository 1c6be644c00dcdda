"""A study: the inputs and settings that every way in builds."""

from peakshed.model.settings.batch import BatchSettings
from peakshed.model.settings.calibration import CalibrationSettings
from peakshed.model.settings.catalogue import SOURCE_KINDS, catalogue
from peakshed.model.settings.cover import CoverSettings
from peakshed.model.settings.dem import DemSettings
from peakshed.model.settings.edits import EditSettings
from peakshed.model.settings.fetch import FetchSettings
from peakshed.model.settings.flows import FlowSettings
from peakshed.model.settings.gages import GageSettings
from peakshed.model.settings.general import GeneralSettings
from peakshed.model.settings.hydrographs import HydrographSettings
from peakshed.model.settings.outlets import CorridorSettings, OutletSettings, TraceSettings
from peakshed.model.settings.report import ReportSettings
from peakshed.model.settings.states import StateSettings
from peakshed.model.settings.variables import VariableSettings

SOURCES = tuple(name for name, setting in catalogue().items() if setting.kind in SOURCE_KINDS)


class Study(
    BatchSettings,
    ReportSettings,
    CalibrationSettings,
    HydrographSettings,
    GageSettings,
    StateSettings,
    FlowSettings,
    FetchSettings,
    VariableSettings,
    CoverSettings,
    TraceSettings,
    CorridorSettings,
    OutletSettings,
    EditSettings,
    DemSettings,
    GeneralSettings,
):
    """Each field is a key of the study file, a flag of the CLI and a keyword of the API.

    Flags and forms show the topics from the last of these to the first.
    """

"""The terminal's table of design flows, each with the values that produced it."""

from collections.abc import Iterator, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.model.design import DesignFlow
from peakshed.model.outlet import Outlet

HEADINGS = {
    "peak_cfs": "Flow",
    "without_storage_cfs": "No storage",
    "manual_peak_cfs": "By manual",
    "area_ac": "Area",
    "runoff_c": "C",
    "intensity_in_hr": "i",
    "curve_number": "CN",
    "tc_min": "Tc",
}


def design_rows(outlets: Sequence[Outlet]) -> Iterator[tuple[str, DesignFlow, dict[str, float]]]:
    """Give each design flow's label, record and numbers. A scenario's is left out if the same."""
    for outlet in outlets:
        for name, case in ({EXISTING: outlet} | outlet.scenarios).items():
            design, is_existing = case.design, name == EXISTING
            if not design or (
                not is_existing and outlet.design and design.flow == outlet.design.flow
            ):
                continue
            numbers = {"peak_cfs": design.flow.peak_cfs}
            if design.flow.method != "regression":
                numbers |= design.inputs
            if design.without_storage:
                numbers["without_storage_cfs"] = design.without_storage.peak_cfs
            if design.manual_choice:
                numbers["manual_peak_cfs"] = design.manual_choice.peak_cfs
            yield outlet.id if is_existing else f"{outlet.id}, {name}", design, numbers

"""An estimate as a row of peaks.csv, and as an entry of results.json."""

from typing import Any

from hydrology_core.methods.estimates import Estimate
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.writers.table import ResultTable

_OF_HYDROGRAPHS = ("volume_ac_ft", "peak_time_min")
_POINTER = "See this outlet's warnings."


def estimate_key(estimate: Estimate) -> dict[str, Any]:
    """What tells one of an outlet's estimates from the others."""
    return {
        "scenario": estimate.scenario,
        "method": estimate.method.name,
        "equation": estimate.method.equation,
        "return_period_yr": estimate.return_period_yr,
    }


def _row(estimate: Estimate) -> dict[str, Any]:
    """With the error band, the volume and the time to peak, where the method gives them."""
    done, row = estimate.calculation, estimate_key(estimate)
    assert done is not None
    row["peak_cfs"], row["in_range"] = done.peak_cfs, not estimate.breaches
    row["recommended"] = estimate.recommended
    if done.band:
        row["lower_cfs"], row["upper_cfs"] = done.band.lower_cfs, done.band.upper_cfs
    for name in _OF_HYDROGRAPHS:
        if name in done.working:
            row[name] = done.working[name]
    return row


def peak_row(outlet: Outlet, estimate: Estimate) -> dict[str, Any]:
    row, notes = _row(estimate), estimate.notes
    row["outlet_id"] = outlet.id
    row["notes"] = " ".join([*notes, _POINTER] if outlet.basin.warnings else notes)
    return row


def peaks_table(run: Run) -> ResultTable:
    kinds = dict.fromkeys(("outlet_id", "scenario", "method", "equation"), "text")
    kinds |= {"return_period_yr": "number", "peak_cfs": "number"}
    kinds |= {"in_range": "flag", "recommended": "flag", "notes": "text"}
    kinds |= dict.fromkeys(("lower_cfs", "upper_cfs", *_OF_HYDROGRAPHS), "number")
    rows = [
        peak_row(outlet, estimate)
        for outlet in run.outlets
        for estimate in outlet.estimates
        if estimate.calculation
    ]
    return ResultTable(kinds, rows)


def estimate_entry(estimate: Estimate) -> dict[str, Any]:
    entry, done = _row(estimate), estimate.calculation
    assert done is not None
    entry["notes"], entry["source"] = estimate.notes, estimate.method.rules.source
    if done.band:
        entry["band"] = done.band.meaning
    entry["formula"], entry["working"] = done.formula, done.working
    return entry

"""Reporting a calibration: its adjustment, and the misfit that remains."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.routed import ROUTED
from hydrology_core.routing.calibration import Adjustment
from hydrology_core.runoff.unit_hydrograph import Catchment
from peakshed.flows.calibration.targets import Target
from peakshed.flows.subbasins import Calibration, Subbasin
from peakshed.model.document import CalibrationRow
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study

_LIMITS = {"curve_number": "calibration_cn_limit", "tc_min": "calibration_tc_limit"}
_TOLERANCE_PCT = 10.0  # for a target that has no error band


class Misfit(NamedTuple):
    """The model's peak in one storm, before and after calibration."""

    target: Target
    before_cfs: float
    after_cfs: float

    @property
    def percent(self) -> float:
        return 100 * (self.after_cfs / self.target.flow.peak_cfs - 1)

    @property
    def within_band(self) -> bool | None:
        band = self.target.flow.band
        return band.lower_cfs <= self.after_cfs <= band.upper_cfs if band else None

    @property
    def falls_short(self) -> bool:
        return abs(self.percent) > _TOLERANCE_PCT and not self.within_band


def calibration_of(
    outlet_id: str,
    adjustment: Adjustment,
    catchments: Sequence[Catchment],
    misfits: Sequence[Misfit],
    study: Study,
) -> Calibration:
    """Describe an adjustment of some existing catchments."""
    area = sum(item.area_mi2 for item in catchments)
    change = sum(
        item.area_mi2 / area * (adjustment.curve_number(item.curve_number) - item.curve_number)
        for item in catchments
    )
    note = Message(
        "calibrated",
        outlet=outlet_id,
        method=misfits[-1].target.method.short_title,
        curve_number_change=change,
        cn_limit=study.cn_limit,
        tc_limit=study.tc_limit,
        **vars(adjustment),
    )
    return Calibration(outlet_id, adjustment, change, note)


def record_misfits(
    outlet: Outlet, calibration: Calibration, misfits: Sequence[Misfit], at_bounds: tuple[str, ...]
) -> None:
    """Give an outlet its rows of calibration.csv, and a warning if the fit falls short."""
    outlet.calibration = [_row(calibration, misfit, at_bounds) for misfit in misfits]
    if not (short := [misfit for misfit in misfits if misfit.falls_short]):
        return
    limits = tuple(_LIMITS[name] for name in at_bounds)
    fix = Message("widen_calibration", limits=limits) if limits else Message("narrow_calibration")
    ends = min(short, key=attrgetter("percent")), max(short, key=attrgetter("percent"))
    worst = (Message("misfit_in", misfit=end.percent, period=end.target.period) for end in ends)
    beyond = Message("beyond_tolerance", share_pct=_TOLERANCE_PCT)
    said = Message(
        "calibration_falls_short",
        fix=fix,
        method=short[0].target.method.short_title,
        misfits=tuple(dict.fromkeys(worst)),
        beyond=Message("beyond_error_band") if all(m.target.flow.band for m in short) else beyond,
        why=Message("bounds_forbid", names=at_bounds) if at_bounds else Message("curves_differ"),
    )
    outlet.basin.warn(said)


def note_calibration(part: Subbasin, routed: Sequence[Estimate]) -> None:
    """Say on each of an outlet's routed estimates how it was calibrated, or that it was not."""
    rows = {row["return_period_yr"]: row for row in part.outlet.calibration}
    for item in (item for item in routed if item.calculation):
        item.notes.append(part.calibration.note if part.calibration else Message("uncalibrated"))
        if item.method.spec == ROUTED and (row := rows.get(item.return_period_yr)):
            is_bare = not row["with_works"] and "controlled_pct" in part.outlet.basin.values
            said = Message(
                "calibration_misfit",
                misfit=row["misfit_pct"],
                calibrated_cfs=row["calibrated_cfs"],
                uncalibrated_cfs=row["uncalibrated_cfs"],
                target_cfs=row["target_cfs"],
                bare=Message("without_works") if is_bare else None,
            )
            item.notes.append(said)


def _row(calibration: Calibration, misfit: Misfit, at_bounds: tuple[str, ...]) -> CalibrationRow:
    target = misfit.target
    row: CalibrationRow = {
        "outlet_id": calibration.outlet_id,
        "return_period_yr": target.period,
        "method": target.method.name,
        "equation": target.method.equation,
        "target_cfs": target.flow.peak_cfs,
        "uncalibrated_cfs": misfit.before_cfs,
        "calibrated_cfs": misfit.after_cfs,
        "misfit_pct": misfit.percent,
        "within_band": misfit.within_band,
        "with_works": target.sees_works,
        "retention_factor": calibration.adjustment.retention_factor,
        "curve_number_change": calibration.curve_number_change,
        "tc_factor": calibration.adjustment.tc_factor,
        "at_bounds": " ".join(at_bounds),
    }
    if band := target.flow.band:
        row["lower_cfs"], row["upper_cfs"] = band.lower_cfs, band.upper_cfs
    return row

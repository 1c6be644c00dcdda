"""Settings of the calibration of the routed hydrographs."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings


def _split_ids(value: object) -> object:
    """Split a text at its commas alone, since an id may hold spaces."""
    if isinstance(value, str | int):
        return [part.strip() for part in str(value).split(",") if part.strip()]
    return value


_Ids = Annotated[list[str], BeforeValidator(_split_ids)]


class CalibrationSettings(Settings):
    topic = Form("Calibration", commands=("run", "peaks"))

    calibrate: Annotated[
        Literal["none", "recommended", "gage"], Form("Calibrate the routed flows to")
    ] = "none"
    """Adjust the subbasins' curve numbers and Tc until the existing routed flows fit the
    recommended ones, or a gage's, and use that in every scenario. The default (none) does not."""

    calibrate_at: Annotated[
        _Ids | None, Form("Outlets to calibrate at, such as Gap,Town", metavar="LIST")
    ] = None
    """The ids of the outlets to calibrate at. The default is every one that has such a flow."""

    calibration_cn_limit: Annotated[
        float | None,
        Field(ge=0, le=30),
        Form("Most that calibration moves a curve number", metavar="CN"),
    ] = None
    """The most that calibration moves an existing curve number, from 0 to 30. The default is 10."""

    calibration_tc_limit: Annotated[
        float | None, Field(ge=1, le=5), Form("Most that calibration scales Tc", metavar="FACTOR")
    ] = None
    """The most that calibration multiplies or divides a Tc by, from 1 to 5. The default is 2."""

    @property
    def cn_limit(self) -> float:
        return 10.0 if self.calibration_cn_limit is None else self.calibration_cn_limit

    @property
    def tc_limit(self) -> float:
        return self.calibration_tc_limit or 2.0

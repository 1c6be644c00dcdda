"""The variables of USGS's state equations that are basin means of the engineer's rasters."""

from collections.abc import Sequence

import numpy as np

from gis.basins.raster_samples import QuantityRaster
from hydrology_core.model.basin import Origin
from hydrology_core.regression.variables import variables
from peakshed.model.measurable import AT_THE_CENTROID
from peakshed.model.messages import Message
from peakshed.model.needed import needed_by
from peakshed.model.outlet import Outlet
from peakshed.readers.layers.variable_maps import VariableMap
from peakshed.readers.map_inputs import MapInputs

_LEAST_COVERED_PCT = 50.0
_WELL_COVERED_PCT = 90.0


def record_raster_variables(outlets: Sequence[Outlet], inputs: MapInputs) -> list[Message]:
    """Give each basin the mean of each raster. Returns a note of each raster that none needs."""
    study, unused = inputs.study, []
    drawn = [outlet for outlet in outlets if outlet.polygon is not None and not outlet.failed]
    for item in inputs.variable_maps:
        raster, is_used = QuantityRaster(item.path, inputs.dem.grid.crs), False
        for outlet in drawn:
            needed = needed_by(outlet.basin, inputs.profile, study.regions is not None)
            for code in item.codes:
                if code in needed or len(item.codes) == 1:
                    _record(outlet, code, item, raster)
                    is_used = True
        if drawn and not is_used:
            unused.append(Message("precipitation_unused", file=item.path.name))
    return unused


def _record(outlet: Outlet, code: str, item: VariableMap, raster: QuantityRaster) -> None:
    variable, basin, file = variables()[code], outlet.basin, item.path.name
    sample = raster.at_centroid if code in AT_THE_CENTROID else raster.over
    values = sample(outlet.polygon)
    known = values[values > 0 if variable.positive else ~np.isnan(values)]
    covered_pct = 100.0 * known.size / max(values.size, 1)
    if covered_pct < _LEAST_COVERED_PCT:
        basin.warn(Message("raster_misses_basin", code=code, file=file, covered_pct=covered_pct))
        return
    mean = float(known.mean()) * item.factor + item.offset
    if not variable.low <= round(mean, 9) <= variable.high:
        amount = f"{mean:,.4g} {variable.unit}".strip()
        basin.warn(Message("raster_impossible", code=code, file=file, amount=amount))
        return
    if covered_pct < _WELL_COVERED_PCT:
        basin.warn(Message("raster_has_gaps", code=code, file=file, covered_pct=covered_pct))
    for each in (outlet, *outlet.scenarios.values()):
        each.basin.supersede(code, min(max(mean, variable.low), variable.high), Origin.MEASURED)
    where = "value at the centroid" if code in AT_THE_CENTROID else "mean over the basin"
    units = item.units or "no unit"
    outlet.sources[code] = Message("from_raster", code=code, where=where, file=file, units=units)

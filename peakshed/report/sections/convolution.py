"""The sum that gives a unit hydrograph's peak, term by term, so that it can be checked."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from hydrology_core.methods.nrcs_uh import NRCS_UH, rain_name
from hydrology_core.runoff.curve_number import cumulative_runoff_in
from hydrology_core.runoff.unit_hydrograph import STANDARD_FACTOR, Catchment
from hydrology_core.units import AC_PER_MI2
from peakshed.model.document import Peak
from peakshed.report.blocks import Block, Paragraph, Row, Table, with_lead
from peakshed.report.quantities import as_printed, exact, fixed, flow, significant
from peakshed.report.results import OutletResults
from peakshed.report.storms import cumulative_in, rainfall_at, stored_storm

_MOST_TERMS = 22
_AGREEMENT = 1e-3


def convolution(outlet: OutletResults, peak: Peak) -> Iterator[Block]:
    """The terms of the peak of a basin, or of a subbasin with none above it.

    They are worked again from the stored inputs, and left out unless they give the stored peak.
    """
    results, working = outlet.results, peak["working"]
    inputs, stored = _inputs(outlet, peak)
    if not stored or not (storm := stored_storm(results, peak["equation"])):
        return
    step, duration = working["time_step_min"], working["storm_duration_min"]
    table, depth = rainfall_at(results, outlet.id), working[rain_name(duration)]
    rain = cumulative_in(storm, table, peak["return_period_yr"], depth, duration, step)
    if rain is None:
        return
    number, lost = inputs["curve_number"], inputs.get("initial_abstraction_in")
    is_triangle = results.document["settings"].get("unit_hydrograph") == "triangular"
    factor = inputs.get("peak_rate_factor", STANDARD_FACTOR)
    catchment = Catchment(inputs["area_mi2"], number, inputs["tc_min"], lost, factor, is_triangle)
    ordinates, excess = (
        catchment.unit_ordinates_cfs(step),
        np.diff(cumulative_runoff_in(rain, number, lost)),
    )
    flows = np.convolve(excess, ordinates)
    top = int(flows.argmax())
    if not math.isclose(flows[top], stored, rel_tol=_AGREEMENT):
        return
    steps = range(max(top - len(ordinates) + 1, 0), min(top + 1, len(excess)))
    terms = {index: excess[index] * ordinates[top - index] for index in steps}
    largest = sorted(terms, key=lambda index: -terms[index])[:_MOST_TERMS]
    decimals = len(significant(stored, 5).partition(".")[2])
    rows, total = [], 0.0
    for index in sorted(index for index in largest if terms[index] > 0):
        factors = significant(excess[index], 4), significant(ordinates[top - index], 4)
        product = fixed(as_printed(factors[0]) * as_printed(factors[1]), decimals)
        rows.append(
            Row([exact(index * step, 5), significant(rain[index + 1], 4), *factors, product])
        )
        total += as_printed(product)
    rest = fixed(sum(terms.values()) - sum(terms[index] for index in largest), decimals)
    rows.append(Row(["All others", "", "", "", rest]))
    rows.append(Row(["Sum", "", "", "", fixed(total + as_printed(rest), decimals)], "total"))
    words = (
        f"At {exact(top * step, 5)} min the runoff peaks at {flow(stored)} cfs. For the step from "
        "each time, the excess is the rise in runoff as the rain reaches the depth shown, and the "
        "ordinate is the unit hydrograph's, at the time that remains until the peak."
    )
    yield Paragraph(with_lead("The convolution.", words), "opening")
    headings = ["Time, min", "Rain, in", "Excess, in", "Ordinate, cfs/in", "Flow, cfs"]
    yield Table("Convolution", headings, "l", rows).folded()


def _inputs(outlet: OutletResults, peak: Peak) -> tuple[Mapping[str, float], float | None]:
    """The catchment behind an estimate and its own peak, if one convolution gives its inflow."""
    working = peak["working"]
    if peak["method"] == NRCS_UH.name and "storm_duration_min" in working:
        return working, peak["peak_cfs"]
    part, local = outlet.case.get("subbasin"), working.get("local_peak_cfs")
    if not part or "curve_number" not in part or local != working.get("inflow_peak_cfs"):
        return {}, None
    numbers = {name: value for name, value in part.items() if isinstance(value, int | float)}
    return numbers | {"area_mi2": numbers["area_ac"] / AC_PER_MI2}, local

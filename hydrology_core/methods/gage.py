"""Peaks from a stream gage: as they are, weighted with a regression, or moved along the stream."""

import math

from hydrology_core.errors import MissingInputError
from hydrology_core.frequency.curve import Z_OF_LIMITS
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.regression import Regression, regression_methods, renamed
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Band, Calculation, Method, MethodSpec, Steps
from hydrology_core.model.limits import Limit, any_breach, unknowns
from hydrology_core.model.rules import GageRules

_SITE_VALUES = ("area_mi2", "flow_length_ft", "slope_10_85_ft_mi")
_SAME_SITE = 0.02
_AT_THE_GAGE = {"gage_area_ratio": Limit(min=0.95, max=1.05)}
_TITLES = {
    "station": "Gage frequency curve",
    "weighted": "Gage, weighted with the regression",
    "transfer": "Gage, transferred along the stream",
    "variance": "Gage, weighted with the regression by variance",
}
_FROM_GAGE = "gage_cfs  # the gage's own frequency curve"
_WEIGHTED = (
    "{} = (gage_record_yr * gage_cfs + equivalent_years * {}) / "
    "(gage_record_yr + equivalent_years)  # weighted by length of record"
)
_BY_VARIANCE = (
    "gage_variance  # of the base-10 logarithm, from the gage's fit",
    "regression_variance  # of the base-10 logarithm, from the regression's standard error",
    "gage_weight = regression_variance / (gage_variance + regression_variance)",
    "regression_weight = 1 - gage_weight",
    "weighted_gage_cfs = gage_cfs^gage_weight * gage_regression_cfs^regression_weight"
    "  # Bulletin 17C, appendix 9",
)
_UNWEIGHTED = "weighted_gage_cfs = gage_cfs  # {}"
_RATIO = "gage_ratio = weighted_gage_cfs / gage_regression_cfs  # {}"
_TRANSFER = (
    "transfer_factor = gage_ratio - min(2 * max(area_mi2 - gage_area_mi2, gage_area_mi2 - area_mi2)"
    " / gage_area_mi2, 1) * (gage_ratio - 1)",
    "peak_cfs = transfer_factor * regression_cfs",
)


def transfer_factor(area_mi2: float, gage_area_mi2: float, gage_ratio: float) -> float:
    """Compute the multiplier of a regression's peak near a gage (INDOT section 29-9.05).

    `gage_ratio` is the gage's best estimate over the regression's there. Its weight falls to
    nothing at 50 and 150 % of the gage's area.

    >>> round(transfer_factor(359, 293, 41_200 / 44_600), 3)
    0.958
    """
    distance = min(2 * abs(area_mi2 - gage_area_mi2) / gage_area_mi2, 1.0)
    return gage_ratio - distance * (gage_ratio - 1)


def _build(site: Site, rules: GageRules, options: Options) -> list[Method]:
    if " gage_" not in " " + " ".join(site.basin.values):
        return []
    gage = _Gage(site, rules)
    return [Method(GAGE, gage.use, rules, gage.calculate, gage.limits, _TITLES[gage.use])]


GAGE: MethodSpec[GageRules] = MethodSpec(
    name="gage",
    title="Stream gage",
    short_title="Gage",
    summary="Takes a gage's frequency curve: alone, weighted with a regression, or transferred.",
    rules=GageRules,
    build=_build,
    working_numbers=("gage_area_ratio",),
    existing_only=True,
    blind_to_cover=True,
)


class _Gage:
    def __init__(self, site: Site, rules: GageRules) -> None:
        self._basin = site.basin
        by_name = {method.equation: method for method in regression_methods(site)}
        listed = [by_name[name] for name in rules.regressions or by_name if name in by_name]
        fitting = [one for one in listed if not any_breach(one.limits, site.basin.values)]
        self.use = rules.use if fitting or (listed and rules.use == "transfer") else "station"
        self._alone = self.use != rules.use
        self._transfers = rules.use == "variance"
        partner = None if self.use == "station" else (fitting or listed)[0]
        self._regression = Regression(site, partner.equation) if partner else None
        self.limits = partner.limits if partner else {}
        undecided = partner and len(fitting) > 1
        self._needs = unknowns(fitting[0].rules.limits, site.basin.values) if undecided else []

    def calculate(self, period: float) -> Calculation:
        basin = self._basin
        gage_cfs = basin.number(f"gage_{period:g}yr_cfs", "a file of the gage's peaks")
        area, gage_area = basin.number("area_mi2"), basin.number("gage_area_mi2")
        working = {"gage_cfs": gage_cfs, "area_mi2": area, "gage_area_mi2": gage_area}
        working["gage_area_ratio"] = area / gage_area
        if self._regression is None:
            if self._transfers and any_breach(_AT_THE_GAGE, working):
                raise MissingInputError(Message("needs_regression_to_transfer"))
            return self._station(period, working, [Message("gage_alone")] if self._alone else [])
        try:
            if self._needs:
                raise MissingInputError(Message("needs_to_choose", names=tuple(self._needs)))
            here = self._regression.calculate(period)
            if not here.peak_cfs:
                raise MissingInputError(Message("needs_regression_flow"))
        except MissingInputError as error:
            if not self._transfers or any_breach(_AT_THE_GAGE, working):
                raise
            return self._station(period, working, [Message("gage_alone_for", cause=error.message)])
        working = here.working | working | {"regression_cfs": here.peak_cfs}
        error_pct = working.pop("standard_error_pct", 0.0)
        steps = (*renamed(here.steps, "regression_cfs"), _FROM_GAGE)
        if self.use == "weighted":
            peak = self._weighted(working, here.peak_cfs)
            last = _WEIGHTED.format("peak_cfs", "regression_cfs")
            formula = last.partition(" = ")[2].partition("  #")[0].replace("*", "×")
            return Calculation(peak, formula, working, here.notes, steps=(*steps, last))

        there = working["gage_regression_cfs"] = self._at_gage(self._regression, period, working)
        steps += ("gage_regression_cfs  # the same regression, at the gage",)
        notes, spread = list(here.notes), None
        if self.use == "variance":
            more, spread = self._by_variance(period, working, error_pct, notes)
            steps += more
        elif "gage_record_yr" in basin.values:
            working["weighted_gage_cfs"] = self._weighted(working, there)
            steps += (_WEIGHTED.format("weighted_gage_cfs", "gage_regression_cfs"),)
        else:
            working["weighted_gage_cfs"] = gage_cfs
            steps += (_UNWEIGHTED.format("with no record length, taken as weighted"),)
        working["gage_ratio"] = ratio = working["weighted_gage_cfs"] / there
        working["transfer_factor"] = factor = transfer_factor(area, gage_area, ratio)
        peak, formula = factor * here.peak_cfs, "transfer_factor × regression_cfs"
        source = "as USGS transfers it" if self.use == "variance" else "INDOT section 29-9.05"
        steps += (_RATIO.format(source), *_TRANSFER)
        band = None
        if spread and not any_breach(_AT_THE_GAGE, working):
            band = Band(peak / spread, peak * spread, "the weighted flow's 90 % confidence limits")
        return Calculation(peak, formula, working, notes, steps=steps, band=band)

    def _station(
        self, period: float, working: dict[str, float], notes: list[Message]
    ) -> Calculation:
        steps, band = (_FROM_GAGE, "peak_cfs = gage_cfs"), self._band(period)
        return Calculation(working["gage_cfs"], "gage_cfs", working, notes, steps=steps, band=band)

    def _by_variance(
        self, period: float, working: dict[str, float], error_pct: float, notes: list[Message]
    ) -> tuple[Steps, float | None]:
        """Weight the gage's flow. Give the steps, and its upper limit's ratio to it if known."""
        basin, gage_cfs, there = self._basin, working["gage_cfs"], working["gage_regression_cfs"]
        own = basin.optional(f"gage_variance_{period:g}yr_log")
        if own is None and error_pct and (band := self._band(period)):
            own = (math.log10(band.upper_cfs / band.lower_cfs) / (2 * Z_OF_LIMITS)) ** 2
            notes.append(Message("gage_variance_from_limits"))
        if own is not None and error_pct:
            theirs = math.log(1 + (error_pct / 100) ** 2) / math.log(10) ** 2
            weight = theirs / (own + theirs)
            working |= {"gage_variance": own, "regression_variance": theirs, "gage_weight": weight}
            working["regression_weight"] = 1 - weight
            working["weighted_gage_cfs"] = gage_cfs**weight * there ** (1 - weight)
            return _BY_VARIANCE, 10 ** (Z_OF_LIMITS * math.sqrt(own * weight))
        if "equivalent_years" in working and "gage_record_yr" in basin.values:
            working["weighted_gage_cfs"] = self._weighted(working, there)
            return (_WEIGHTED.format("weighted_gage_cfs", "gage_regression_cfs"),), None
        working["weighted_gage_cfs"] = gage_cfs
        notes.append(Message("gage_not_weighted"))
        return (_UNWEIGHTED.format("with no variances to weight it by"),), None

    def _weighted(self, working: dict[str, float], regression_cfs: float) -> float:
        if "equivalent_years" not in working:
            raise MissingInputError(Message("needs_equivalent_years"))
        years = working["gage_record_yr"] = self._basin.number("gage_record_yr")
        equivalent = working["equivalent_years"]
        return (years * working["gage_cfs"] + equivalent * regression_cfs) / (years + equivalent)

    def _at_gage(self, regression: Regression, period: float, working: dict[str, float]) -> float:
        """Apply the regression to the gage's size and slope, and the outlet's climate and soils."""
        basin, published = self._basin, f"gage_regression_{period:g}yr_cfs"
        if published in basin.values:
            return basin.number(published)
        values = dict(basin.values)
        same_site = abs(working["gage_area_ratio"] - 1) <= _SAME_SITE
        for name in _SITE_VALUES:
            if name in working and (f"gage_{name}" in values or not same_site):
                values[name] = basin.number(
                    f"gage_{name}", Message("or_columns", names=(published,))
                )
        return regression.calculate(period, values).peak_cfs

    def _band(self, period: float) -> Band | None:
        lower = self._basin.optional(f"gage_lower_{period:g}yr_cfs")
        upper = self._basin.optional(f"gage_upper_{period:g}yr_cfs")
        if lower is None or upper is None:
            return None
        return Band(lower, upper, "the 90 % confidence limits of the gage's curve")

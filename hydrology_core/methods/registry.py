"""The methods that a manual offers one basin."""

from functools import partial

from hydrology_core.methods import tr55_tabular
from hydrology_core.methods.design_storm import DesignRain, Options
from hydrology_core.methods.gage import gage_methods
from hydrology_core.methods.nrcs_uh import UnitHydrographMethod
from hydrology_core.methods.rational import rational_methods
from hydrology_core.methods.rational_hydrograph import modified_rational, rational_hydrograph
from hydrology_core.methods.regression import regression_methods
from hydrology_core.methods.site import Site
from hydrology_core.methods.tr55_graphical import graphical_methods
from hydrology_core.model import rules as hydrograph_rules
from hydrology_core.model.calculation import Calculation, Method
from hydrology_core.rainfall.storms import BALANCED
from hydrology_core.regression.equations import RURAL_PEAK

WORKING_NUMBERS = (
    *hydrograph_rules.WORKING_NUMBERS,
    *("intensity_in_hr", "gage_area_ratio", "region_count", RURAL_PEAK),
)
"""Results of the working that a profile's limits and notes may ask about."""


def site_methods(site: Site, options: Options, as_gaged: bool = True) -> list[Method]:
    """A gage tells only of the basin as it has been, so a scenario is not `as_gaged`."""
    regressions = regression_methods(site)
    return [
        *rational_methods(site),
        *graphical_methods(site, options.storm.name, options.storm_assumed),
        *(method for method in hydrograph_methods(site, options) if site.applies(method.rules)),
        *regressions,
        *(gage_methods(site, regressions) if as_gaged else ()),
    ]


def hydrograph_methods(site: Site, options: Options) -> list[Method]:
    rules, rain, storm = site.profile.methods, DesignRain(site, options), options.storm.name
    found = []
    if rules.nrcs_uh:
        calculate = UnitHydrographMethod(rain)
        found.append(
            Method("nrcs_uh", storm, rules.nrcs_uh, calculate, title="NRCS unit hydrograph")
        )
    if rules.tr55_tabular and _has_table(site, options):
        table, title = partial(_lumped, rain, []), "TR-55 tabular hydrograph"
        found.append(
            Method("tr55_tabular", tr55_tabular.STORM, rules.tr55_tabular, table, title=title)
        )
    if own := rules.rational_hydrograph:
        balanced, title = partial(rational_hydrograph, rain, own), "Rational hydrograph"
        found.append(Method("rational_hydrograph", BALANCED, own, balanced, title=title))
    if rules.modified_rational:
        modified, title = partial(modified_rational, rain), "Modified rational method"
        found.append(
            Method("modified_rational", storm, rules.modified_rational, modified, title=title)
        )
    return found


def _has_table(site: Site, options: Options) -> bool:
    """In a region of another storm the method is left out, unless something asks for it."""
    return (
        options.storm.name == tr55_tabular.STORM
        or not site.profile.storm_assumed
        or "tr55_tabular" in options.named_methods
        or any(step.method == "tr55_tabular" for step in site.profile.choice)
    )


def _lumped(rain: DesignRain, whole: list[tr55_tabular.Subarea], period: float) -> Calculation:
    """`whole` keeps the one subarea from one return period to the next."""
    if not whole:
        site = rain.site
        inputs = site.basin.number("area_mi2"), site.curve_number([]), site.tc_min([])
        whole.append(tr55_tabular.Subarea("", *inputs, 0.0, rain))
    return tr55_tabular.tabular(whole, period)

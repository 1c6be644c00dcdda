"""The list of all methods, and those of them that a manual offers one basin."""

from typing import Any

from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.gage import GAGE
from hydrology_core.methods.inman import INMAN
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.rational import RATIONAL
from hydrology_core.methods.rational_hydrograph import MODIFIED_RATIONAL, RATIONAL_HYDROGRAPH
from hydrology_core.methods.regression import REGRESSION
from hydrology_core.methods.routed import ROUTED
from hydrology_core.methods.site import Site
from hydrology_core.methods.tr55_graphical import TR55_GRAPHICAL
from hydrology_core.methods.tr55_tabular import TR55_TABULAR
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.calculation import METHODS, Method, MethodSpec

_SPECS: list[MethodSpec[Any]] = [
    RATIONAL,
    TR55_GRAPHICAL,
    NRCS_UH,
    TR55_TABULAR,
    RATIONAL_HYDROGRAPH,
    MODIFIED_RATIONAL,
    INMAN,
    ROUTED,
    REGRESSION,
    GAGE,
]
METHODS.update({spec.name: spec for spec in _SPECS})
WORKING_NUMBERS = frozenset(name for spec in _SPECS for name in spec.working_numbers)
"""The results of the working that a profile's limits and notes may test."""

# Regressions look up rainfall that the other methods' conditions may test.
_SETS_FIRST = sorted(_SPECS, key=lambda spec: not spec.has_sets)
_BUILD_ORDER = {
    after: [spec for spec in _SETS_FIRST if spec.after_choice == after] for after in (False, True)
}


def site_methods(site: Site, options: Options, after_choice: bool = False) -> list[Method]:
    """Set up the methods that run before the manual's choice, or those that run after it."""
    offered, built = site.profile.methods.offered, {}
    for spec in _BUILD_ORDER[after_choice]:
        if not (rules := offered.get(spec.name)):
            continue
        if spec.existing_only and site.scenario != EXISTING:
            continue
        if after_choice or spec.has_sets or site.applies(rules):
            built[spec.name] = spec.build(site, rules, options)
    return [method for name in offered if name in built for method in built[name]]

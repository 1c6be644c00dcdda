"""Plotting positions of a record with censored years (Hirsch and Stedinger, 1987)."""

import math
from collections.abc import Mapping


def exceedances(
    flows: Mapping[int, float], thresholds: Mapping[int, float]
) -> tuple[dict[int, float], dict[float, float]]:
    """Estimate the chance of exceeding each year's flow, and each threshold.

    `thresholds` has every year of the record. One that is not in `flows` was below its threshold.
    With no threshold above 0, the positions are Weibull's.

    >>> exceedances({1: 10, 2: 30, 3: 20}, {1: 0, 2: 0, 3: 0})[0]
    {2: 0.25, 3: 0.5, 1: 0.75}
    """
    levels = {year: min(level, flows.get(year, level)) for year, level in thresholds.items()}
    ranked = sorted(flows, key=lambda year: (-flows[year], year))
    of_years, of_levels, chance, ceiling = {}, {}, 0.0, math.inf
    for level in sorted(set(levels.values()), reverse=True):
        within = [year for year in ranked if level <= flows[year] < ceiling]
        below = sum(flow < level for flow in flows.values())
        below += sum(own <= level for year, own in levels.items() if year not in flows)
        share = (1 - chance) * len(within) / max(len(within) + below, 1)
        for rank, year in enumerate(within, 1):
            of_years[year] = chance + share * rank / (len(within) + 1)
        of_levels[level] = chance = chance + share
        ceiling = level
    return of_years, of_levels

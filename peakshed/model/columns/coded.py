"""The columns that go by USGS's codes. They are in basins.csv only when an outlet has them."""

from functools import lru_cache

from hydrology_core.regression.variables import variable
from peakshed.model.columns.kinds import Column


@lru_cache(maxsize=512)
def coded_column(code: str) -> Column | None:
    """The column of one of the variables in the states' equations.

    >>> coded_column("FOREST").high, coded_column("TREES")
    (100, None)
    """
    if not (found := variable(code)):
        return None
    return Column(
        found.label,
        low=found.low,
        high=found.high,
        above_low=found.positive,
        follows_cover=found.source == "cover",
        symbol=code,
        meaning=f"{found.definition[0].upper()}{found.definition[1:]}.",
    )

"""The gages around a point, for the API, the CLI and QGIS alike."""

import os
from contextlib import closing
from typing import TYPE_CHECKING, Any

from peakshed.errors import InputError
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources import gages
from peakshed.model.quantities import parse_quantity
from peakshed.model.study import Study
from peakshed.readers.study import validated

if TYPE_CHECKING:
    from pandas import DataFrame

_MILES = {"mi": 1.0, "km": 1 / 1.609344}
_MOST_RADIUS_MI, _MOST_GAGES = 100, 100


def fetch_gages(
    at: Any,
    *,
    radius: str = "15mi",
    count: int = 20,
    addresses: str | os.PathLike[str] | None = None,
) -> "DataFrame":
    """Download a list of the USGS gages with annual peaks around a point, from the nearest on.

    Args:
        at: The longitude and latitude, as a pair or as text such as `"-83.4589,35.0384"`.
        radius: How far to look, in mi or km, up to 100 mi.
        count: The most gages to list, up to 100.
        addresses: A file of addresses to use in place of Peakshed's own.

    Returns:
        A row for each gage: `gage_id`, `name`, `distance_mi`, `area_mi2`, the number of `peaks`,
        their `first_year` and `last_year`, `lon` and `lat`.

    Raises:
        InputError: An argument is wrong, or the service fails.
    """
    from pandas import DataFrame

    study = validated(Study, {"at": at} | ({"addresses": addresses} if addresses else {}))
    if not study.at or len(study.at) > 1:
        raise InputError("at: give one longitude and latitude, such as -83.4589,35.0384.")
    try:
        radius_mi = parse_quantity(str(radius), _MILES)
    except ValueError as error:
        raise InputError(f"radius: {error}.") from None
    if not 0 < radius_mi <= _MOST_RADIUS_MI:
        raise InputError(f"radius: must be above 0 and at most {_MOST_RADIUS_MI} mi, not {radius}.")
    if not isinstance(count, int) or not 0 < count <= _MOST_GAGES:
        raise InputError(f"count: must be a whole number from 1 to {_MOST_GAGES}, not {count}.")
    downloads = Downloads(study)
    with closing(downloads.client):
        try:
            found = gages.nearby(*study.at[0], radius_mi, count, downloads)
        except ServiceError as error:
            raise gages.failure(error, downloads) from None
    return DataFrame(found, columns=gages.NearbyGage._fields)

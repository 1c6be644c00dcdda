"""Ways from one CRS to another. They are kept, since PROJ takes 10 to 30 ms to choose each."""

from functools import lru_cache

from pyproj import CRS, Transformer


@lru_cache(maxsize=32)
def transformer(source: CRS, target: CRS | str = "EPSG:4326") -> Transformer:
    """Return one that takes x before y. By default it gives longitude and latitude."""
    return Transformer.from_crs(source, target, always_xy=True)

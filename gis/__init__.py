"""From a DEM to basins, flow paths, their measurements and overlays. Metres throughout.

This package is internal: its results are reached through ``peakshed``.
"""

__all__: list[str] = []

"""Routing more cells than fit in memory at full resolution, a tile at a time."""

"""From the DEM and the outlets to measured basins."""

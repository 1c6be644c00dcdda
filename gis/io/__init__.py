"""Reading DEMs, rasters and vector layers onto the grid."""

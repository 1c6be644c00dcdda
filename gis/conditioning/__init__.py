"""Making a DEM drain: filling, breaching, burning and directing flats."""

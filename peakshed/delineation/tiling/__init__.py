"""Reading a large DEM by windows, and working on groups of outlets side by side."""

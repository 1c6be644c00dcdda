"""Routing hydrographs through reaches, ponds and networks."""

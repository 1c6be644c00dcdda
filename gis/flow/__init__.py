"""Flow directions, accumulation and streams."""

"""Regional regression equations."""

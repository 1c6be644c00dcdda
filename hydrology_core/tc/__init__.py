"""Time of concentration."""

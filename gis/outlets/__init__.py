"""Placing outlets on streams, and finding what puts their basins in doubt."""

"""Delineating basins, and measuring them."""

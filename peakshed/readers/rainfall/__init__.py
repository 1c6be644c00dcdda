"""Rainfall tables, grids and storms."""

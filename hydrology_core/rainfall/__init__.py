"""Rainfall depths, and the design storms that spread them over time."""

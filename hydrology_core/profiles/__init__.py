"""Drainage manuals as data."""

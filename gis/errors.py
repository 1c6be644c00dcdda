"""How this package reports what it refuses or assumes."""

from collections.abc import Mapping

Notice = tuple[str, Mapping[str, str | float]]
"""A code and its values, which the caller puts into words."""


class GisError(Exception):
    """Unusable spatial input. Its text, or its `Notice`, gives the file, the cause and the fix."""

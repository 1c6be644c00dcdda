"""The one exception of this package."""


class GisError(Exception):
    """Unusable spatial input. The message names the file, the cause and the fix."""

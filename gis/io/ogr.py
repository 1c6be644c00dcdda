"""pyogrio, imported when it is first used.

It imports pandas and geopandas if they are installed, which takes eight times as long as the rest
of it. Writing a GeoPackage needs neither.
"""

import sys
from importlib import import_module, reload
from typing import Any

_FRAMES = ("pandas", "geopandas", "pyarrow")
_NOTING = ("pyogrio._compat", "pyogrio.raw", "pyogrio.geopandas")  # which of them is there
_may_hide = False
_hidden = False


def spare_frames() -> None:
    """Let `for_arrays` leave pandas out.

    This is only for a process that runs nothing but Peakshed, since others' code would find that
    pyogrio reads no DataFrames.
    """
    global _may_hide
    _may_hide = True


def for_arrays() -> Any:
    """Return pyogrio, for all but `read_dataframe` and `write_dataframe`."""
    global _hidden
    if _may_hide and not sys.modules.keys() & {"pyogrio", *_FRAMES}:
        sys.modules.update(dict.fromkeys(_FRAMES))  # type: ignore[arg-type]
        try:
            import_module("pyogrio")
            _hidden = True
        except ImportError:  # a release that needs them, or a fault that shows again below
            pass
        finally:
            for name in _FRAMES:
                del sys.modules[name]
    return import_module("pyogrio")


def for_frames() -> Any:
    """Return pyogrio, whole."""
    global _hidden
    if _hidden:
        for name in filter(sys.modules.__contains__, _NOTING):
            reload(sys.modules[name])
        _hidden = False
    return import_module("pyogrio")

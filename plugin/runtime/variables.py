"""The environment variables of a child process: only those that it needs.

QGIS sets others for its own Python, GDAL and PROJ, which would send a child to the wrong files.
PYTHONEXECUTABLE even makes a private environment take itself for QGIS's own Python.
"""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path

_NEEDED = re.compile(
    # The user and the system
    r"PATH|HOME|USER|LOGNAME|TMPDIR|TEMP|TMP|TZ|LANG|LANGUAGE|LC_\w+|XDG_\w+_(HOME|DIRS)"
    r"|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PATHEXT|USER(NAME|DOMAIN|PROFILE)|HOME(DRIVE|PATH)"
    r"|(LOCAL)?APPDATA|ALLUSERSPROFILE|PROGRAM(DATA|FILES.*)|PROCESSOR_\w+|NUMBER_OF_PROCESSORS"
    # The engine
    r"|PEAKSHED_\w+|NUMBA_\w+|DASK_\w+|OPENBLAS_\w+|(OMP|GDAL)_NUM_THREADS|GDAL_CACHEMAX"
    # Where packages come from, but never where they go
    r"|(HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)|(REQUESTS|CURL)_CA_BUNDLE|NETRC"
    r"|PIP_((EXTRA_)?INDEX_URL|NO_INDEX|FIND_LINKS|TRUSTED_HOST|(CLIENT_)?CERT|PROXY|CONFIG_FILE"
    r"|(DEFAULT_)?TIMEOUT|(NO_)?CACHE_DIR|KEYRING_PROVIDER)"
    r"|UV_(PYTHON_INSTALL_MIRROR|PYTHON_DOWNLOADS\w*|OFFLINE|HTTP_TIMEOUT|CONFIG_FILE)",
    re.IGNORECASE,
)


def child_variables() -> dict[str, str]:
    """Of those that point into QGIS only PATH is kept, where OSGeo4W's Python finds its C runtime.

    OSGeo4W's SSL_CERT_FILE, for one, would hide the system's certificates.
    """
    kept = {
        name: value
        for name, value in os.environ.items()
        if _NEEDED.fullmatch(name) and (name == "PATH" or not _is_in_qgis(value))
    }
    return {**kept, "PYTHONIOENCODING": "utf-8", "PYTHONUTF8": "1"}


def _is_in_qgis(path: str) -> bool:
    homes = [folder for folder in Path(sys.executable).parents if folder.suffix == ".app"]
    if os.environ.get("OSGEO4W_ROOT"):
        homes.append(Path(os.environ["OSGEO4W_ROOT"]))
    return any(home in Path(path).parents for home in homes)

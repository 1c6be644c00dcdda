"""What the libraries say of their own scratch data is not shown as if it were of the user's."""

import subprocess
import sys

AFTER_A_COMMAND = """
import contextlib, sys, warnings
from rasterio.errors import NotGeoreferencedWarning
from peakshed.cli import main
sys.argv = ["peakshed", "--version"]
with contextlib.suppress(SystemExit):
    main()
for text in ("Dataset has no geotransform, gcps, or rpcs.", "Something else"):
    warnings.warn_explicit(text, NotGeoreferencedWarning, "warp.py", 1, "rasterio.warp")
"""


def test_rasterio_s_warning_of_its_scratch_array_is_hushed_and_no_other():
    done = subprocess.run([sys.executable, "-c", AFTER_A_COMMAND], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "geotransform" not in done.stderr and "Something else" in done.stderr

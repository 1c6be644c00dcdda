"""Running a script in a real QGIS window with a new profile, on Linux under Xvfb.

The script defines ``drive(robot)``; see qgis_robot.py. What it puts in ``robot.seen`` comes back.
"""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent


def build_zip(folder: Path) -> Path:
    command = [sys.executable, str(HERE / "package_plugin.py"), "--no-site", "--out", str(folder)]
    return Path(subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip())


def qgis_environment(home: Path, python: str) -> dict[str, str]:
    """`python` runs the engine. If it is empty, the plugin finds none."""
    kept = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return kept | {
        "PATH": os.defpath,  # QGIS finds its Python's library by the python3 on the path
        **dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(home)),
        "LC_ALL": "C.UTF-8",
        "PEAKSHED_PYTHON": python,
    }


def launch(
    script: Path, folder: Path, python: str = sys.executable, timeout_s: float = 420, **given: Any
) -> dict[str, Any]:
    """`given` becomes ``robot.given``. The profile, and anything else written, is in `folder`."""
    (folder / "temporary").mkdir(parents=True, exist_ok=True)
    task = {"script": script, "zip": build_zip(folder), "folder": folder, "given": given}
    task["kernels"] = HERE.parent / "gis" if python else ""
    environment = qgis_environment(folder, python) | {
        "PEAKSHED_ROBOT": json.dumps(task, default=str),
        "QT_QPA_PLATFORM": "xcb",
        "TMPDIR": str(folder / "temporary"),
    }
    command = ["xvfb-run", "-a", "-s", "-screen 0 1920x1200x24", "qgis", "--nologo"]
    command += ["--noversioncheck", "--profiles-path", str(folder / "profile")]
    command += ["--code", str(HERE / "qgis_robot.py")]
    # A new profile would fetch QGIS's news.
    settings = folder / "profile/profiles/default/QGIS/QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(parents=True)
        settings.write_text(
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[qgis]\ncheckVersion=false\n"
        )
    seen, log = folder / "seen.json", folder / "qgis.log"
    seen.unlink(missing_ok=True)
    with log.open("wb") as output:
        qgis = subprocess.Popen(
            command,
            env=environment,
            cwd=folder,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            qgis.wait(timeout_s)
        finally:
            if qgis.returncode is None:
                os.killpg(qgis.pid, signal.SIGTERM)
                qgis.wait()
    if not seen.exists():
        raise RuntimeError(f"QGIS ended early:\n{log.read_text(errors='replace')[-4000:]}")
    found: dict[str, Any] = json.loads(seen.read_text())
    if found["faults"]:
        raise RuntimeError("\n".join(found["faults"]))
    return found

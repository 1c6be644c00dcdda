"""Set Peakshed up in .venv, then run the demo or the tests.

python3 scripts/bootstrap.py demo [--out DIR]
python3 scripts/bootstrap.py test [pytest's arguments]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Does nothing if these extras were installed here from this pyproject.toml."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.is_file() and stamp.read_text() == wanted:
        return
    print(f"Installing Peakshed into {VENV}. The first time takes a few minutes.", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("The environment could not be made. On Debian or Ubuntu, install python3-venv.")
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", "-e", f".{extras}"], cwd=ROOT):
        sys.exit("The install failed. Check the messages above, and your network connection.")
    stamp.write_text(wanted)


def main() -> None:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"Peakshed needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    command, rest = sys.argv[1:2], sys.argv[2:]
    if command == ["demo"]:
        install("")
        sys.exit(subprocess.call([str(PYTHON), "-m", "peakshed", "demo", *rest]))
    if command == ["test"]:
        install("[dev]")
        sys.exit(subprocess.call([str(PYTHON), "-m", "pytest", *rest], cwd=ROOT))
    sys.exit(__doc__)


if __name__ == "__main__":
    main()

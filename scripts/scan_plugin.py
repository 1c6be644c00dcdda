"""Scan the plugin's zip as the QGIS plugin repository does. Usage: scan_plugin.py [ZIP]

Any finding of Bandit or detect-secrets blocks an upload there. This runs all their rules, of which
the repository enables most, and checks its rules on the kinds of file.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from package_plugin import site_files, write_zip

_REFUSED = {".exe", ".dll", ".so", ".dylib", ".sh", ".bat", ".cmd", ".ps1", ".pyc"}
_LARGEST_BYTES = 25_000_000


def findings(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        archive.extractall(folder)
        found = [
            f"{entry.filename}: is a program, or is marked as one"
            for entry in archive.infolist()
            if Path(entry.filename).suffix in _REFUSED or entry.external_attr >> 16 & 0o111
        ]
        bandit = _report(folder, "bandit", "--quiet", "--recursive", "--format", "json")
        # With --no-verify it asks no service whether a key that it found is real.
        keys = _report(folder, "detect_secrets", "scan", "--all-files", "--no-verify")
    found += [f"{item['filename']}: {item['reason']}" for item in bandit["errors"]]
    for item in bandit["results"]:
        found += [
            f"{item['filename']}:{item['line_number']}: {item['test_id']} {item['issue_text']}"
        ]
    for name, items in keys["results"].items():
        found += [f"{name}:{item['line_number']}: {item['type']}" for item in items]
    return found + [f"{path}: is over 25 MB"] * (path.stat().st_size > _LARGEST_BYTES)


def _report(folder: str, *command: str) -> Any:
    done = subprocess.run([sys.executable, "-m", *command, "."], cwd=folder, capture_output=True)
    if not done.stdout:
        sys.exit(f"{command[0]} did not run: {done.stderr.decode(errors='replace')}")
    return json.loads(done.stdout)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(sys.argv[1]) if sys.argv[1:] else write_zip(Path(scratch), {}, site_files())
        found = findings(path)
    print(*found, f"The scan of the plugin's zip has {len(found)} findings.", sep="\n")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()

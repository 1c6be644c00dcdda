"""Starts the engine bundled with the plugin, whose zip holds this file as engine/__main__.py.

Running that folder puts it first on the path, so the bundled source wins over an installed one.
With the argument "doctor" it checks the computer, even where packages are missing, and with
"--fetch" as well it tries the data services.
"""

import re
import sys
from importlib import metadata
from pathlib import Path

REINSTALL = "Install the engine again, under Settings > Engine."


def is_installed(requirement: str) -> bool:
    name, relation, wanted = re.split("(==|>=)", requirement)
    try:
        found = metadata.version(name)
    except metadata.PackageNotFoundError:
        return False
    need, have = ([int(part) for part in re.findall(r"\d+", text)] for text in (wanted, found))
    return have[: len(need)] == need if relation == "==" else have >= need


def main() -> None:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"Peakshed needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if sys.argv[1:2] == ["doctor"]:
        from peakshed import doctor

        found = doctor(lambda line: print(line, flush=True), fetch="--fetch" in sys.argv)
        sys.exit(bool(found.failed))
    requirements = Path(__file__).with_name("requirements.txt")
    missing = [line for line in requirements.read_text().split() if not is_installed(line)]
    if missing:
        sys.exit(
            f"This Python lacks {', '.join(missing)}. {REINSTALL} Or, if it is an environment "
            "of your own and not QGIS's:\n"
            f'"{sys.executable}" -m pip install -r "{requirements}"'
        )
    try:
        from peakshed.worker import main as serve
    except ImportError as error:
        sys.exit(f"A package does not load ({error}). {REINSTALL}")
    serve()


if __name__ == "__main__":
    main()

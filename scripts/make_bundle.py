"""Download the engine's wheels for a platform into one zip, which Install takes with no internet.

It runs on any computer that has pip and the internet, whatever its own platform.
"""

import argparse
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from pin_packages import PINNED, PLATFORMS, ROOT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", choices=PLATFORMS)
    parser.add_argument("--python", nargs="+", metavar="3.X", help="only for these Pythons (all)")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    given = parser.parse_args()
    heading, *pins = (PINNED / f"{given.platform}.txt").read_text(encoding="utf-8").splitlines()
    complete = heading.split()[2:]
    pythons = given.python or complete
    if not set(pythons) <= set(complete):
        parser.error(f"on {given.platform}, all wheels exist only for {', '.join(complete)}")
    version = runpy.run_path(str(ROOT / "peakshed/version.py"))["__version__"]
    path = given.out / f"peakshed-wheels-{version}-{given.platform}.zip"
    command = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:"]
    command += [f"--platform={tag}" for tag in PLATFORMS[given.platform].wheel_tags]
    with tempfile.TemporaryDirectory() as wheels:
        for python in pythons:
            if subprocess.call([*command, "--python-version", python, "--dest", wheels, *pins]):
                sys.exit("The wheels could not be downloaded. The messages above say why.")
        given.out.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(
                f"{given.platform}.txt", "\n".join([f"# Python {' '.join(pythons)}", *pins])
            )
            for wheel in sorted(Path(wheels).iterdir()):
                archive.write(wheel, wheel.name)
    print(path)


if __name__ == "__main__":
    main()

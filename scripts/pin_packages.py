"""Write pinned/, the exact packages that the plugin installs on each platform, from pyproject.toml.

Each file also lists the Pythons for which every one of its packages has a wheel. It needs uv and
the package index. Pins that still fit pyproject.toml are kept, unless --upgrade is given.
"""

import argparse
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PINNED = ROOT / "pinned"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
EVERYWHERE = "3.12"  # the one that Install downloads when no other will do
OLDEST_MACOS, OLDEST_GLIBC = 13, 28


class Platform(NamedTuple):
    uv_name: str
    wheel_tags: list[str]


def _linux(chip: str) -> Platform:
    tags = [f"manylinux_2_{glibc}_{chip}" for glibc in range(OLDEST_GLIBC, 4, -1)]
    return Platform(f"{chip}-manylinux_2_{OLDEST_GLIBC}", [*tags, f"manylinux2014_{chip}"])


PLATFORMS = {
    "windows-x64": Platform("x86_64-pc-windows-msvc", ["win_amd64"]),
    "macos-arm64": Platform("aarch64-apple-darwin", [f"macosx_{OLDEST_MACOS}_0_arm64"]),
    "macos-x64": Platform("x86_64-apple-darwin", [f"macosx_{OLDEST_MACOS}_0_x86_64"]),
    "linux-x64": _linux("x86_64"),
    "linux-arm64": _linux("aarch64"),
}


def resolve(platform: str, python: str, *options: str | Path) -> set[str]:
    """The wheels that pyproject.toml needs there. It is empty if some package has none."""
    command = [sys.executable, "-m", "uv", "pip", "compile", ROOT / "pyproject.toml", *options]
    command += ["--python-platform", PLATFORMS[platform].uv_name, "--python-version", python]
    command += ["--only-binary", ":all:", "--no-header", "--no-annotate", "--no-python-downloads"]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": f"{OLDEST_MACOS}.0"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode and "No solution found" not in done.stderr:
        sys.exit(done.stderr)
    return set(done.stdout.split())


def heading(platform: str) -> str:
    """The first line of the platform's file, found by resolving within its pins."""
    file = PINNED / f"{platform}.txt"
    pins = set(file.read_text(encoding="utf-8").split())
    found = {python: resolve(platform, python, "--constraints", file) for python in PYTHONS}
    complete = [python for python, needed in found.items() if needed and needed <= pins]
    if EVERYWHERE not in complete:
        sys.exit(f"{file}: is not a complete set of wheels for Python {EVERYWHERE}.")
    return f"# Python {' '.join(complete)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--upgrade", action="store_true", help="take the newest releases")
    action.add_argument("--check", action="store_true", help="write nothing; fail if incomplete")
    given = parser.parse_args()
    for platform in PLATFORMS:
        file = PINNED / f"{platform}.txt"
        if not given.check:
            if not resolve(platform, PYTHONS[0], "-o", file, *["--upgrade"] * given.upgrade):
                sys.exit(f"{platform}: some package of pyproject.toml has no wheel there.")
            text = f"{heading(platform)}\n{file.read_text(encoding='utf-8')}"
            file.write_text(text, encoding="utf-8", newline="\n")
        first = file.read_text(encoding="utf-8").partition("\n")[0]
        if given.check and first != heading(platform):
            sys.exit(f"{file}: is out of date. Run scripts/pin_packages.py.")
        print(f"{platform}: complete for {first[2:]}")
    if not given.check:
        (PINNED / "uv.txt").write_text(f"uv=={metadata.version('uv')}\n", encoding="utf-8")


if __name__ == "__main__":
    main()

"""Time `peakshed demo` in new environments. Usage: python benchmarks/first_run.py

It installs from a wheel and from the checkout's git URL, so it needs the package index.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def demo_seconds(package: str, folder: Path) -> list[float]:
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([programs / "pip", "install", "-q", package], check=True)
    environment = os.environ | {"PEAKSHED_CACHE_DIR": str(folder / "cache")}
    times = []
    for _ in range(4):
        start = time.perf_counter()
        subprocess.check_output([programs / "peakshed", "demo"], cwd=folder, env=environment)
        times.append(time.perf_counter() - start)
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", scratch, str(ROOT)]
        subprocess.run(build, check=True)
        packages = {"wheel": str(next(Path(scratch).glob("*.whl"))), "git": f"git+{ROOT.as_uri()}"}
        print(
            "| Installed from | First run | Slowest of the next three | Ratio |\n|---|---|---|---|"
        )
        for name, package in packages.items():
            first, *later = demo_seconds(package, Path(scratch) / name)
            print(f"| {name} | {first:.1f} s | {max(later):.1f} s | {max(later) / first:.2f} |")


if __name__ == "__main__":
    main()

"""Press Install in a new QGIS profile, for real, and open the sample.

It needs the package index, unless it is given a bundle.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any


def drive(robot: Any) -> None:
    robot.install()
    page, began = robot.panel.installer, time.monotonic()
    page.python.setFilePath(robot.given["base"])
    page.bundle.setFilePath(robot.given["bundle"])
    robot.click(page.install)
    robot.wait(lambda: not page.jobs.busy, 1800)
    robot.pause(0.1)
    robot.seen["log"] = page.log.toPlainText()
    assert not page.isVisible(), f"{robot.seen['log']}\n{page.message.text()}"
    robot.seen["seconds"] = time.monotonic() - began
    robot.window.actions["sample"].trigger()
    robot.settle()
    assert robot.session.results, robot.panel.message.text()
    robot.seen["labels"] = [outlet["label"] for outlet in robot.session.results["outlets"]]


if __name__ == "__main__":
    from qgis_launch import launch

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", nargs="?", default="", help="the Python to build on")
    parser.add_argument("--bundle", default="", help="the whole path of one from make_bundle.py")
    given = vars(parser.parse_args())
    with tempfile.TemporaryDirectory() as scratch:
        seen = launch(Path(__file__).resolve(), Path(scratch), "", 2000, **given)
        files = Path(scratch).glob("profile/profiles/default/peakshed/env-*/**/*")
        size = sum(file.lstat().st_size for file in files)
    print(seen["log"])
    print(f"Installed {size / 1e6:,.0f} MB in {seen['seconds']:.0f} s. The sample gives:")
    print(*(label.replace("\n", ", ") for label in seen["labels"]), sep="\n")

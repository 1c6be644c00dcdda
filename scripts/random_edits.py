"""Play many random sequences of edits in real QGIS, and compare each with the CLI.

Usage: python scripts/random_edits.py FOLDER [--count 200] [--first-seed 1]

FOLDER must be new. It keeps sequences.jsonl, and the export and a picture of each one that fails.
"""

import argparse
import json
import os
import statistics
import sys
from collections import Counter
from pathlib import Path

from qgis_launch import launch

SCENES = Path(__file__).resolve().parents[1] / "tests" / "plugin" / "scenes" / "inside_window.py"
_MOST_SECONDS_EACH = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1)
    asked = parser.parse_args()
    asked.folder.mkdir(parents=True)
    os.environ.update(
        PEAKSHED_SEQUENCES=str(asked.count), PEAKSHED_FIRST_SEED=str(asked.first_seed)
    )
    seconds = _MOST_SECONDS_EACH * (asked.count + 5)
    launch(SCENES, asked.folder, timeout_s=seconds, scenes=["random_edits"])
    scene = json.loads((asked.folder / "random_edits.scene").read_text())
    played = scene.get("sequences", [])
    failed = [one for one in played if one["faults"]]
    for one in failed:
        print(f"Seed {one['seed']}: {'; '.join(one['steps'])}", *one["faults"], sep="\n")
    for one in (one for one in played if one["refused"] and not one["faults"]):
        print(f"Seed {one['seed']} was refused by the panel and the CLI: {one['refused']}")
    if scene["faults"]:
        sys.exit("\n".join(scene["faults"]))
    steps = [step for one in played for step in one["steps"][1:] if "nothing to do" not in step]
    kinds = Counter(step.split()[0] for step in steps).most_common()
    print(f"{len(steps)} edits:", ", ".join(f"{name} {count}" for name, count in kinds))
    print(f"{sum(one['compared'] for one in played):,} numbers were compared with the CLI's.")
    median = statistics.median(one["seconds"] for one in played)
    print(f"{len(failed)} of {len(played)} sequences failed. The median took {median:.1f} s.")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()

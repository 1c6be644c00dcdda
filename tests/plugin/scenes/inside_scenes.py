"""Playing scenes inside QGIS. See ../conftest.py."""

import json
import traceback
from functools import wraps

SCENES = []


def scene(function):
    """Add a scene of the window to `SCENES`."""

    @wraps(function)
    def photographed_if_it_fails(robot, seen):
        try:
            function(robot, seen)
        except Exception:
            robot.photograph(robot.folder / f"{function.__name__}.png")
            raise

    SCENES.append(photographed_if_it_fails)
    return photographed_if_it_fails


def play(scenes, wanted, actor, folder, faults):
    """Call each wanted scene with the actor and a dictionary, and store what it notes there.

    `faults` is the list that takes the errors which QGIS catches in the meantime.
    """
    for scene in scenes:
        if scene.__name__ not in wanted:
            continue
        file, seen = folder / f"{scene.__name__}.scene", {}
        file.write_text(json.dumps({"faults": ["QGIS ended during this scene."]}))
        try:
            scene(actor, seen)
        except Exception:
            faults.append(traceback.format_exc())
        file.write_text(json.dumps(seen | {"faults": faults}))
        faults.clear()

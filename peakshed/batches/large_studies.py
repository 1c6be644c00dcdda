"""Which studies go by batch. The others import no more of this folder."""

import math

from peakshed.model.extents import RUN_MOST
from peakshed.model.run import Command
from peakshed.model.study import Study


def suits_batches(command: Command, study: Study, outlet_count: float = math.inf) -> bool:
    """Test whether a study is large, and has no calibration or model, which take all outlets."""
    is_shared = command in ("run", "delineate") and (study.workers or study.scheduler)
    is_one = command != "delineate" and (study.export or study.calibrate != "none")
    return outlet_count > RUN_MOST and bool(is_shared or command == "peaks") and not is_one

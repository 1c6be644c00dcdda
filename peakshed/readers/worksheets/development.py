"""The basin development factor, from the drainage works in each third of a basin."""

from collections.abc import Sequence

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.regression.equations import basin_development_factor
from peakshed.model.columns.kinds import length, percent
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.worksheets.worksheet import Line, Worksheet, read_worksheet

# Each kind of works, and what it is a part of.
_WORKS = {
    "improved_ft": "channel_ft",
    "lined_ft": "channel_ft",
    "storm_drain_ft": "tributary_ft",
    "curbed_ft": "road_ft",
}
COLUMNS = {
    "channel_ft": length("Main channel"),
    "tributary_ft": length("Tributaries"),
    "road_ft": length("Streets"),
    "improved_ft": length("Improved channel"),
    "lined_ft": length("Lined channel"),
    "storm_drain_ft": length("Storm drains"),
    "curbed_ft": length("Curbed streets"),
    "urban_pct": percent("Urban land"),
}
LENGTHS = [name for name in COLUMNS if name.endswith("_ft")]


def read_development(study: Study, notices: list[Message]) -> Worksheet:
    return read_worksheet(study.development, "development", COLUMNS, LENGTHS, notices)


def record_development(basin: Basin, lines: Sequence[Line]) -> None:
    if not lines:
        return
    if len(lines) != 3:
        raise lines[0].error(f"the outlet needs a row for each third, and has {len(lines)}")
    thirds = [line.numbers() for line in lines]
    for line, third in zip(lines, thirds, strict=True):
        if missing := [name for name in LENGTHS if name not in third]:
            raise line.error(f"has no {missing[0]}; write 0 if there is none")
        for works, whole in _WORKS.items():
            if third[works] > third[whole]:
                raise line.error(f"{works} is more than {whole}")
    basin.supersede("bdf", float(basin_development_factor(thirds)), Origin.COMPUTED)

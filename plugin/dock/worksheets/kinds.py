"""What sets each editor apart: its words, and its options."""

from __future__ import annotations

from typing import NamedTuple


class Kind(NamedTuple):
    """`name` is its setting's, and `noun` stands in the name of an edit.

    `advice` is for an empty editor, and `start` for one that shows rows that are not the user's.
    `reset` is the button that removes the user's rows. `flags` are the ticks that all rows share.
    """

    name: str
    tab: str
    noun: str
    advice: str
    start: str = ""
    reset: str = "Remove all"
    flags: tuple[tuple[str, str], ...] = ()


KINDS = {
    "tc": Kind(
        "segments",
        "Tc",
        "the Tc segments",
        "A row for each stretch of the flow path, from the top down.",
        "The measured path. Change any cell, or paste your survey, to make it your own.",
        "Back to the measured path",
    ),
    "subareas": Kind(
        "subareas",
        "Subareas",
        "the subareas",
        "A row for each cover and soil. They replace the maps for this outlet.",
        "From the maps. Change any cell, or paste your table, to make it your own.",
        "Back to the maps",
    ),
    "rainfall": Kind(
        "rainfall",
        "Rainfall",
        "the rainfall",
        "Depths for every outlet. Type them, or paste a NOAA Atlas 14 table with its headings.",
        "From the rainfall file. Typing here puts a copy in the project, in place of the file.",
    ),
    "pond": Kind(
        "ponds",
        "Pond",
        "the pond",
        "A row for each stage, from the floor to the top. Put an orifice on the row of its invert, "
        "and a weir on that of its crest.",
        reset="Remove the pond",
        flags=(("from_dem", "Storage from the DEM"), ("elevations", "Stages are elevations")),
    ),
    "land use": Kind(
        "proposed_cover",
        "Land use",
        "the proposed land use",
        "Draw only what changes, and choose each polygon's cover. A later one lies on top.",
    ),
    "walls": Kind(
        "walls",
        "Walls",
        "the walls",
        "Draw a berm or a curb that turns the water. One across a deep valley is overtopped: its "
        "height is under Settings.",
    ),
    "road": Kind(
        "road",
        "Road",
        "the road",
        "Draw a centreline from its first station. Each stream that crosses it becomes an outlet. "
        "The first station and the least area are under Settings.",
    ),
    "development": Kind(
        "development",
        "BDF",
        "the development",
        "For the basin development factor: a row for each third of the basin.",
    ),
}

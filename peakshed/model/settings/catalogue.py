"""How to ask for each setting. It needs only the standard library, so that a plain Python can
package the plugin, and so that ``--help`` starts at once.

A topic's file has a `heading`, its `order` among the topics, the `commands` that take its settings,
and a table for each setting with the fields of `Setting`.
"""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

Kind = Literal[
    "text", "flag", "choice", "pairs", "file", "raster", "points", "lines", "polygons", "map"
]
MAP_KINDS = ("raster", "points", "lines", "polygons", "map")
SOURCE_KINDS = ("file", *MAP_KINDS)


@dataclass(frozen=True)
class Setting:
    """`label` is for a form and `help` for the CLI. A `map` is a raster or polygons.

    A `file` is one with any of `suffixes`. `default` is a flag's. An `advanced` setting is folded
    away in a form, and a `layer_of` one is left out there, since a picked layer already says it.
    """

    name: str
    topic: str
    commands: list[str]
    kind: Kind
    label: str
    help: str
    metavar: str = ""
    choices: list[str] = field(default_factory=list)
    suffixes: list[str] = field(default_factory=lambda: ["csv", "xlsx", "txt", "tsv"])
    default: bool = False
    advanced: bool = True
    layer_of: str = ""


@cache
def catalogue() -> dict[str, Setting]:
    topics = [
        tomllib.loads(file.read_text("utf-8")) for file in Path(__file__).parent.glob("*.toml")
    ]
    return {
        name: Setting(name, topic["heading"], **{"commands": topic["commands"], **ask})
        for topic in sorted(topics, key=lambda topic: topic["order"])
        for name, ask in topic.items()
        if isinstance(ask, dict)
    }


def settings_of(command: str) -> list[Setting]:
    return [ask for ask in catalogue().values() if command in ask.commands]

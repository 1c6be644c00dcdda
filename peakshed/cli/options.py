"""The CLI's options. Values stay text here: the study checks them, as it does for every way in."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

import typer

from peakshed.model.settings.catalogue import catalogue, settings_of

_Command = Callable[..., None]

Out = Annotated[
    str, typer.Option(metavar="DIR", help="The folder for the results.", show_default=False)
]
StudyFile = Annotated[
    str | None, typer.Argument(metavar="STUDY.toml", help="A study file. Flags win over it.")
]
Yes = Annotated[bool, typer.Option("--yes", help="Agree to a large download without being asked.")]


def with_settings(command: str) -> Callable[[_Command], _Command]:
    """Put a flag for each of the command's settings in place of the function's ``**settings``."""

    def decorate(function: _Command) -> _Command:
        *own, _ = inspect.signature(function).parameters.values()
        flags = [_flag(setting.name) for setting in settings_of(command)]
        vars(function)["__signature__"] = inspect.Signature(own + flags)
        function.__annotations__ = {item.name: item.annotation for item in own + flags}
        return function

    return decorate


@cache
def _flag(name: str) -> inspect.Parameter:
    setting, flag = catalogue()[name], name.replace("_", "-")
    metavars = {
        "flag": None,
        "text": "TEXT",
        "pairs": "NAME=VALUE",
        "choice": "|".join(setting.choices),
    }
    option = typer.Option(
        *([f"--{flag}/--no-{flag}"] if setting.kind == "flag" else []),
        help=setting.help,
        metavar=setting.metavar or metavars.get(setting.kind, "FILE"),
        rich_help_panel=setting.topic,
        show_default=False,
    )
    kind: Any = {"flag": bool | None, "pairs": list[str] | None}.get(setting.kind, str | None)
    if setting.name == "at":
        kind = list[str] | None
    return inspect.Parameter(
        setting.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind, option],
    )

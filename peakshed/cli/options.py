"""The CLI's options. Values stay text here: the study checks them, as it does for every way in."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Annotated, Any

import typer

from peakshed.model.settings.catalogue import Setting, settings_of

_Command = Callable[..., None]
_SETTINGS_OF: dict[_Command, str] = {}

Out = Annotated[
    str, typer.Option(metavar="DIR", help="The folder for the results.", show_default=False)
]
StudyFile = Annotated[
    str | None, typer.Argument(metavar="STUDY.toml", help="A study file. Flags win over it.")
]
Yes = Annotated[bool, typer.Option("--yes", help="Agree to a large download without being asked.")]


def with_settings(command: str) -> Callable[[_Command], _Command]:
    """Say whose settings a function's ``**settings`` are, for `with_flags`."""

    def decorate(function: _Command) -> _Command:
        _SETTINGS_OF[function] = command
        return function

    return decorate


def with_flags(function: _Command, words: Sequence[str] | None = None) -> _Command:
    """Give a command that has a flag for each of its settings, in place of ``**settings``.

    Typer is slow to build a hundred flags. So only those among `words` are made, unless one of the
    words is any other option, such as ``--help`` or a misspelling. The rest are passed as None.
    """
    if function not in _SETTINGS_OF:
        return function
    *own, _ = inspect.signature(function).parameters.values()
    settings = settings_of(_SETTINGS_OF[function])
    command = wraps(function)(partial(function, **dict.fromkeys(s.name for s in settings)))
    if words is not None:
        typed = {word.partition("=")[0] for word in words if word.startswith("-")}
        own_flags = [f"--{item.name}" for item in own if item.name in ("out", "yes")]
        named = [setting for setting in settings if typed.intersection(_spellings(setting))]
        if not typed.difference(*map(_spellings, named), own_flags):
            settings = named
    parameters = [*own, *map(_flag, settings)]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {item.name: item.annotation for item in parameters}
    return command


def _spellings(setting: Setting) -> list[str]:
    flag = setting.name.replace("_", "-")
    return [f"--{flag}", f"--no-{flag}"] if setting.kind == "flag" else [f"--{flag}"]


def _flag(setting: Setting) -> inspect.Parameter:
    metavars = {
        "flag": None,
        "text": "TEXT",
        "pairs": "NAME=VALUE",
        "choice": "|".join(setting.choices),
    }
    option = typer.Option(
        *(["/".join(_spellings(setting))] if setting.kind == "flag" else []),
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

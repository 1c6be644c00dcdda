"""The list of the settings, for the CLI's flags, QGIS's forms and the reference.

It reads the topics' source and does not import them, so it needs only the standard library: a
plain Python can package the plugin, and ``--help`` starts at once. The arguments of a `Form` and
the choices of a ``Literal`` must therefore be written out in the field itself.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

Kind = Literal[
    "text", "flag", "choice", "pairs", "file", "raster", "points", "lines", "polygons", "map"
]
MAP_KINDS = ("raster", "points", "lines", "polygons", "map")
SOURCE_KINDS = ("file", *MAP_KINDS)
_KINDS: dict[str, Kind] = {"bool": "flag", "Literal": "choice", "dict": "pairs"}
_HINT = re.compile(r", (?:such as|if|for|or a) |: | \(")


@dataclass(frozen=True)
class Form:
    """How a setting is shown in a form and on the command line.

    The `kind` of a bool, a Literal or a dict follows from its type, and so does the `metavar` of a
    named type such as `Area`. A `map` is a raster or polygons, and a `file` has any of `suffixes`.
    An `advanced` setting is folded away. `commands` are those that take it, if not its topic's.
    """

    label: str
    kind: Kind = "text"
    metavar: str = ""
    suffixes: Sequence[str] = ("csv", "xlsx", "txt", "tsv")
    advanced: bool = True
    commands: Sequence[str] = ()


@dataclass(frozen=True)
class Number:
    """The range of a setting that is a plain number."""

    whole: bool
    least: float
    most: float


@dataclass(frozen=True, kw_only=True)
class Setting(Form):
    """A setting as it is declared. Forms leave out one that names the `layer_of` another."""

    name: str
    topic: str
    help: str
    choices: Sequence[str] = ()
    default: object = None
    layer_of: str = ""
    number: Number | None = None

    @property
    def title(self) -> str:
        """The label without the hint that follows it, such as an example."""
        return _HINT.split(self.label)[0]


@cache
def catalogue() -> dict[str, Setting]:
    """Every setting by its name, in the order of the fields of `Study`."""
    folder = Path(__file__).parent
    files = [*folder.glob("*.py"), folder.with_name("study.py")]
    nodes = [node for file in files for node in ast.parse(file.read_bytes()).body]
    classes = {node.name: node for node in nodes if isinstance(node, ast.ClassDef)}
    topics = [classes[ast.unparse(base)] for base in reversed(classes["Study"].bases)]
    return {name: setting for topic in topics for name, setting in _settings(topic).items()}


def settings_of(command: str) -> list[Setting]:
    return [setting for setting in catalogue().values() if command in setting.commands]


def documented(body: list[ast.stmt]) -> Iterator[tuple[ast.stmt, str]]:
    """Each statement, with the docstring below it as one line, or with an empty string."""
    for node, below in pairwise([*body, ast.Pass()]):
        match below:
            case ast.Expr(ast.Constant(str(text))):
                yield node, " ".join(text.split())
            case _:
                yield node, ""


def _settings(topic: ast.ClassDef) -> dict[str, Setting]:
    found: dict[str, Setting] = {}
    for node, text in documented(topic.body):
        match node:
            case ast.Assign([ast.Name("topic")], ast.Call() as call):
                heading = _form(call)
            case ast.AnnAssign(
                ast.Name(name),
                ast.Subscript(
                    _,
                    ast.Tuple([hint, *checks, ast.Call() as call]),
                ),
            ):
                form = _typed(_form(call, commands=heading.commands), hint)
                found[name] = Setting(
                    **vars(form),
                    name=name,
                    topic=heading.label,
                    help=text,
                    choices=_choices(hint) if form.kind == "choice" else (),
                    default=node.value.value if isinstance(node.value, ast.Constant) else None,
                    number=_number(hint, checks),
                )
            case ast.AnnAssign(ast.Name(name)) if name.endswith("_layer"):
                found[name] = _layer_setting(name, found[name.removesuffix("_layer")])
    return found


def _form(call: ast.Call, **defaults: Any) -> Form:
    if ast.unparse(call.func) != "Form":
        raise TypeError(f"a setting's annotation must end with its Form, not {ast.unparse(call)}")
    keywords = {str(word.arg): ast.literal_eval(word.value) for word in call.keywords}
    return Form(*map(ast.literal_eval, call.args), **defaults | keywords)


def _typed(form: Form, hint: ast.expr) -> Form:
    """Add the kind or the metavar that follows from the setting's type."""
    type_name = re.findall("[A-Za-z]+", ast.unparse(hint).removeprefix("Annotated"))[0]
    if type_name in _KINDS:
        return replace(form, kind=_KINDS[type_name])
    if form.kind == "text" and type_name.istitle() and not form.metavar:
        return replace(form, metavar=type_name.upper())
    return form


def _number(hint: ast.expr, checks: list[ast.expr]) -> Number | None:
    type_name = ast.unparse(hint).removesuffix(" | None")
    words = (word for check in checks if isinstance(check, ast.Call) for word in check.keywords)
    ends = {word.arg: ast.literal_eval(word.value) for word in words if word.arg in ("ge", "le")}
    if type_name not in ("int", "float"):
        return None
    return Number(type_name == "int", ends.get("ge", -1e9), ends.get("le", 1e9))


def _choices(hint: ast.expr) -> list[str]:
    constants = (node.value for node in ast.walk(hint) if isinstance(node, ast.Constant))
    return [value for value in constants if isinstance(value, str)]


def _layer_setting(name: str, source: Setting) -> Setting:
    text = f"The layer of {source.name}, if its file has several that fit."
    form = Form("Layer", metavar="NAME", commands=source.commands)
    return Setting(**vars(form), name=name, topic=source.topic, help=text, layer_of=source.name)

"""The public functions, classes and methods of `hydrology_core`, found from its `__all__`."""

import inspect

import hydrology_core as core

NAMES = {name: getattr(core, name) for name in core.__all__}
CLASSES = {name: item for name, item in NAMES.items() if inspect.isclass(item)}
MEMBERS = {
    f"{name}.{key}": member
    for name, item in CLASSES.items()
    for key, member in vars(item).items()
    if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
}
FUNCTIONS = {name: item for name, item in (NAMES | MEMBERS).items() if inspect.isfunction(item)}


def parameters(item):
    return {name: p for name, p in inspect.signature(item).parameters.items() if name != "self"}

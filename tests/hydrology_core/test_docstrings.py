"""The docstrings from which the reference is generated are complete."""

import inspect
import re

import pytest

from tests.hydrology_core.public import CLASSES, FUNCTIONS, MEMBERS, NAMES, parameters

CONSTRUCTORS = {name: item for name, item in CLASSES.items() if not issubclass(item, Exception)}
CALLABLES = FUNCTIONS | CONSTRUCTORS


def section(item, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.getdoc(item), re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", NAMES | MEMBERS)
def test_a_docstring_opens_with_a_sentence_on_one_line(name):
    summary = inspect.getdoc((NAMES | MEMBERS)[name]).split("\n\n")[0]
    assert re.fullmatch(r"[A-Z].+\.", summary)


@pytest.mark.parametrize("name", CALLABLES)
def test_each_argument_is_documented_in_order(name):
    item = CALLABLES[name]
    entries = section(item, "Args") or section(item, "Attributes")
    assert re.findall(r"^    \**(\w+): \S", entries, re.MULTILINE) == list(parameters(item))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_documents_its_result_its_errors_and_its_source(name):
    function = FUNCTIONS[name]
    assert section(function, "Returns")
    if parameters(function):
        assert "HydrologyError" in section(function, "Raises")
    if name in NAMES:
        assert "Source: " in function.__doc__

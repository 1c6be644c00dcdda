"""The catalogue, which is read from the source, against the model that pydantic builds from it."""

import json
import subprocess
import sys
from typing import get_args

import pytest

from peakshed import InputError
from peakshed.model.settings.catalogue import Form, Kind, catalogue
from peakshed.model.study import Study
from peakshed.readers.study import build_study
from tests.support import ROOT

COMMANDS = {"run", "delineate", "peaks", "streams", "trace", "frequency", "report"}


def test_the_catalogue_lists_every_field_in_order():
    assert ["format_version", *catalogue()] == list(Study.model_fields)


def test_each_setting_is_as_its_field_declares():
    for name, setting in catalogue().items():
        field = Study.model_fields[name]
        labels = [item.label for item in field.metadata if isinstance(item, Form)]
        assert labels == ([] if setting.layer_of else [setting.label]), name
        assert setting.default == (None if field.default_factory else field.default), name
        assert (setting.kind == "flag") == (field.annotation is bool), name
        assert setting.kind in get_args(Kind), name
        assert setting.commands and set(setting.commands) <= COMMANDS, name


def test_the_choices_are_those_that_the_study_takes():
    for name, setting in catalogue().items():
        assert bool(setting.choices) == (setting.kind == "choice"), name
        for choice in setting.choices:
            assert getattr(build_study(None, {name: choice}), name) == choice
        if setting.choices:
            with pytest.raises(InputError, match=f"{name}: .* or '{setting.choices[-1]}', not"):
                build_study(None, {name: "other"})


def test_the_help_gives_the_declared_default():
    for name, setting in catalogue().items():
        assert setting.help.endswith("."), name
        if setting.kind == "flag":
            assert f"{'On' if setting.default else 'Off'} by default" in setting.help, name
        elif setting.default:
            assert (f"({setting.default})" if setting.choices else setting.default) in setting.help


def test_a_layer_goes_with_its_file():
    layer, source = catalogue()["regions_layer"], catalogue()["regions"]
    assert (layer.layer_of, layer.commands) == ("regions", source.commands)


def test_a_python_with_no_packages_can_list_the_settings():
    program = (
        "import json, runpy, sys; print(json.dumps([*runpy.run_path(sys.argv[1])['catalogue']()]))"
    )
    file = ROOT / "peakshed/model/settings/catalogue.py"
    listed = subprocess.check_output([sys.executable, "-I", "-S", "-c", program, file])
    assert json.loads(listed) == list(catalogue())

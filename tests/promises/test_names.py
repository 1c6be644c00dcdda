"""Everything that a release made public is still there, and can be used as it was."""

from pytest import approx

import hydrology_core
from tests.promises import public_names

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def lost(old, new, place=""):
    """Where `new` lacks or changes a part of `old`. A dictionary may gain keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{place} {key}: is gone" for key in old if key not in new]
        return gone + [f for k in old if k in new for f in lost(old[k], new[k], f"{place} {k}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [fault for pair in zip(old, new, strict=True) for fault in lost(*pair, place)]
    same = new == (approx(old, rel=1e-9) if isinstance(old, float) else old)
    return [] if same else [f"{place}: was {old!r}, and is {new!r}"]


def names_lost(old, new):
    """The same, for lists of names that may grow."""
    return lost(*({key: dict.fromkeys(names) for key, names in d.items()} for d in (old, new)))


def broken_calls(old, new):
    """How a call that fitted the arguments `old` could fail, or mean something else, with `new`."""
    kinds, defaults = ({argument[0]: argument[part] for argument in new} for part in (1, 2))
    order = [name for name, kind, _ in new if kind in POSITIONAL]
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in kinds.values():
                yield f"{name} is gone"
        elif kinds.get(name) not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone, or is given another way"
        elif kind in POSITIONAL and order.index(name) != place:
            yield f"{name} has moved"
        elif default not in (None, defaults[name]):
            yield f"{name} has another default"
    earlier = {name for name, *_ in old}
    for name, kind, default in new:
        if name not in earlier and default is None and not kind.startswith("VAR"):
            yield f"{name} is new, and has no default"


def test_the_check_of_signatures_allows_only_what_breaks_no_call():
    def faults(function):
        old = public_names.arguments(lambda a, b=1, *, c=2, **more: None)
        return list(broken_calls(old, public_names.arguments(function)))

    assert faults(lambda a=0, b=1, c=2, *, d=3, **others: None) == []
    assert faults(lambda a, d=3, b=1, *, c=2, **more: None) == ["b has moved"]
    assert faults(lambda a, b=5, *, c=2, **more: None) == ["b has another default"]
    assert faults(lambda a, b=1, *, c=2, d, **more: None) == ["d is new, and has no default"]
    assert faults(lambda a, b=1: None) == ["c is gone, or is given another way", "more is gone"]


def test_each_name_can_be_imported(promised):
    assert set(promised["names"]) <= public_names.public_objects().keys()


def test_each_function_class_and_method_takes_its_old_arguments(promised):
    now = public_names.signatures()
    assert promised["signatures"].keys() <= now.keys()
    faults = [
        f"{name}: {fault}"
        for name, old in promised["signatures"].items()
        for fault in broken_calls(old, now[name])
    ]
    assert faults == []


def test_each_formula_answers_as_it_did_by_position_and_by_name(promised):
    """An answer that is an object keeps its attributes, and a number stays a number."""
    for name, old in promised["examples"].items():
        for by_name in (False, True):
            signature = promised["signatures"][f"hydrology_core.{name}"]
            answer = public_names.call_example(name, signature, by_name)
            assert lost(old, public_names.plain(answer), name) == []


def test_each_error_is_caught_by_its_old_bases(promised):
    assert names_lost(promised["error_bases"], public_names.error_bases()) == []


def test_each_storm_keeps_its_id_and_shape(promised):
    for name, old in promised["storms"].items():
        assert lost(old, public_names.plain(hydrology_core.storm_rain_in(name, 1, 60)), name) == []


def test_each_profile_keeps_its_methods_regressions_and_inputs(promised):
    assert names_lost(promised["profiles"], public_names.profiles()) == []


def test_each_command_keeps_its_flags(promised):
    now = public_names.commands()
    flags = {name: {"flags": command["flags"]} for name, command in promised["commands"].items()}
    assert lost(flags, now) == []


def test_each_command_takes_its_old_arguments_and_needs_no_more(promised):
    now = public_names.commands()
    for name, old in promised["commands"].items():
        before, after = old["arguments"], now[name]["arguments"]
        assert len(after) >= len(before), name
        assert after.count("required") <= before.count("required"), name
        assert set(now[name]["required"]) <= set(old["required"]), name


def test_each_key_of_a_study_keeps_its_default(promised, tmp_path):
    assert lost(promised["settings"], public_names.default_settings(tmp_path)) == []


def test_the_results_keep_each_file_layer_column_key_and_attribute(promised, rerun):
    assert names_lost(promised["outputs"], rerun["outputs"]) == []


def test_each_algorithm_keeps_its_outputs(promised, in_qgis):
    outputs = {name: {"outputs": old["outputs"]} for name, old in promised["algorithms"].items()}
    assert lost(outputs, in_qgis["algorithms"]) == []


def test_each_algorithm_keeps_its_parameters_with_their_defaults_and_choices(promised, in_qgis):
    for algorithm, old in promised["algorithms"].items():
        now = in_qgis["algorithms"][algorithm]["parameters"]
        assert old["parameters"].keys() <= now.keys(), algorithm
        for name, before in old["parameters"].items():
            for fact in ("default", "destination"):
                assert now[name].get(fact) == before.get(fact), (algorithm, name, fact)
            choices = set(before.get("options", ()))
            assert choices <= set(now[name].get("options", ())), (algorithm, name)


def test_no_algorithm_needs_more_than_it_did(promised, in_qgis):
    for algorithm, old in promised["algorithms"].items():
        before, after = (
            {name for name, facts in one["parameters"].items() if facts.get("required")}
            for one in (old, in_qgis["algorithms"][algorithm])
        )
        assert after <= before, algorithm

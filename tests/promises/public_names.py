"""What a Peakshed offers its users, found through its public interface alone.

scripts/store_release.py runs this file against a release, and the tests run it against this tree.
"""

import inspect
import json
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import typer

import hydrology_core
import peakshed
from peakshed.cli import app

# Only Peakshed makes these, from types that are not public.
NOT_CONSTRUCTED = (peakshed.Results, peakshed.Frequency)
STORMS = [
    *("type-i", "type-ia", "type-ii", "type-iii", "nashville", "fdot"),
    *(f"noaa-{letter}" for letter in "abcd"),
    *(
        f"huff-{quartile}-{city}"
        for quartile in ("i", "ii", "iii", "iv")
        for city in ("evansville", "fort-wayne", "indianapolis", "south-bend")
    ),
]


def public_objects():
    packages = (peakshed, hydrology_core)
    return {f"{p.__name__}.{name}": getattr(p, name) for p in packages for name in p.__all__}


def arguments(function):
    """Each one as its name, its kind, and its default as text or None."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def attributes(thing):
    return [name for name in dir(thing) if name[0] != "_" and not hasattr(Exception, name)]


def signatures():
    """Of each function, constructor and method."""
    found = {}
    for name, thing in public_objects().items():
        if inspect.isclass(thing):
            members = {part: getattr(thing, part) for part in attributes(thing)}
            found |= {f"{name}.{k}": arguments(m) for k, m in members.items() if callable(m)}
            if thing in NOT_CONSTRUCTED or issubclass(thing, Exception):
                continue
        if callable(thing):
            found[name] = arguments(thing)
    return found


def error_bases():
    return {
        name: [base.__name__ for base in thing.__mro__[1:]]
        for name, thing in public_objects().items()
        if inspect.isclass(thing) and issubclass(thing, Exception)
    }


def example_arguments(name):
    """A value for each argument that has no default. Most are shared, by their names."""
    shared = {
        **{"area_ac": 40, "area_mi2": 0.4, "areas": [1, 3], "values": [60, 80], "x": 0.2},
        **{"curve_number": 75, "pervious_curve_number": 61, "runoff_c": 0.4, "moisture": "wet"},
        **{"impervious_pct": 25, "pond_pct": 1, "basin_slope_pct": 4, "ia_over_p": 0.2},
        **{"length_ft": 250, "slope_ft_ft": 0.02, "cross_slope_ft_ft": 0.03, "spread_ft": 8},
        **{"manning_n": 0.03, "kerby_n": 0.4, "velocity_ft_s": 3, "hydraulic_radius_ft": 1.2},
        **{"diameter_ft": 2, "depth_ft": 5, "tc_min": 40, "lag_min": 30, "k_min": 20},
        **{"rain_in": 5, "depth_in": 5, "rain_24h_in": 6, "rain_2yr_24h_in": 3.4},
        **{"intensity_in_hr": 4, "duration_min": 60, "time_step_min": 10, "storm": "type-ii"},
        **{"peak_cfs": 300, "inflow_cfs": 300, "outflow_cfs": 120, "volume_ac_ft": 20},
        **{"equation": "nashville_rural_1976", "return_period_yr": 25},
        "flow_cfs": np.array([0.0, 30, 80, 50, 20, 0]),
        "depths_in": {10: 0.8, 30: 1.5, 60: 2.0},
        "peaks_cfs": {1990 + year: 400 + (year * 37) % 23 * 50 for year in range(20)},
    }
    pond = {"stage_ft": [0, 4, 8], "storage_ac_ft": [0, 5, 12], "outflow_cfs": [0, 40, 110]}
    shared["inflow"] = hydrology_core.Hydrograph(10, shared["flow_cfs"])
    shared["pond"] = hydrology_core.Pond(**pond)
    own = {
        "Pond": pond,
        "RainfallTable": {"depths_in": {10: {15: 1.1, 60: 2.1}, 100: {15: 1.5, 60: 3.0}}},
        "runoff_hydrograph": {"rain_in": [0, 0.5, 2.5, 3]},
    }
    return shared | own.get(name, {})


def call_example(name, signature, by_name):
    """Call one of hydrology_core's names, as code that was written for `signature` would."""
    values, function = example_arguments(name), getattr(hydrology_core, name)
    if name == "FrequencyCurve":
        curve = hydrology_core.fit_bulletin_17b(values["peaks_cfs"])
        values = {argument: getattr(curve, argument) for argument, *_ in signature}
    needed = {a: values[a] for a, kind, default in signature if not default and "VAR" not in kind}
    more = {"area_mi2": 2} if name == "regression_peak_cfs" else {}
    return function(**needed, **more) if by_name else function(*needed.values(), **more)


def plain(value):
    """As JSON. An object is its public attributes, and a long series a few of its values."""
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, int | float | np.number):
        return float(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in list(value.items())[:2]}
    if isinstance(value, list | tuple | np.ndarray) and not hasattr(value, "_fields"):
        return [plain(item) for item in value[:: len(value) // 5 + 1]]
    parts = {name: getattr(value, name) for name in attributes(value)}
    return {name: plain(part) for name, part in parts.items() if not callable(part)}


def examples():
    found = {}
    for name, signature in signatures().items():
        package, short, *method = name.split(".")
        if package == "hydrology_core" and not method:
            found[short] = plain(call_example(short, signature, by_name=True))
    return found


def commands():
    """Each command's positional arguments in order, and its flags. The program's own are at ""."""
    root, found = typer.main.get_command(app), {}
    for name, command in {"": root, **root.commands}.items():
        found[name] = {"arguments": [], "flags": {}, "required": []}
        for one in command.params:
            if one.param_type_name == "argument":
                found[name]["arguments"].append("required" if one.required else "optional")
                continue
            kind = "switch" if one.is_flag else "repeatable" if one.multiple else "value"
            found[name]["flags"] |= dict.fromkeys([*one.opts, *one.secondary_opts], kind)
            found[name]["required"] += one.opts[:1] if one.required else []
    return found


def profiles():
    return {
        profile["name"]: [
            *(f"key {key}" for key in profile),
            *(f"input key {key}" for key in profile["inputs"][0]),
            *(f"method {name}" for name in profile["methods"]),
            *(f"regression {name}" for name in profile["regressions"]),
            *(f"input {item['name']}" for item in profile["inputs"]),
        ]
        for profile in peakshed.profiles()
    }


def run_all(inputs, out):
    """Each command on the stored inputs, in both systems of units. Gives the results by folder."""
    county = {name: inputs / f"county_{name}.csv" for name in ("subareas", "segments", "gages")}
    county |= {"profile": inputs / "county.toml", "report": False, "hydrographs": "none"}
    gage = {"regional_skew": -0.1, "regional_skew_mse": 0.2, "historic_start": 1940}
    terrain = {"dem": inputs / "dem.tif", "engine": "native"}
    runs = {
        "results": (peakshed.run, {"study": inputs / "study.toml", "report": False}),
        "county": (peakshed.peaks, {"basins": inputs / "county_basins.csv", **county}),
        "frequency": (peakshed.frequency, {"peaks": inputs / "annual_peaks.csv", **gage}),
        "streams": (peakshed.streams, terrain),
        "trace": (peakshed.trace, {**terrain, "starts": inputs / "project_outlets.csv"}),
    }
    return {
        name + suffix: function(out=out / (name + suffix), units=units, **settings)
        for name, (function, settings) in runs.items()
        for units, suffix in (("us", ""), ("si", "_si"))
    }


def key_paths(value, path=""):
    if isinstance(value, dict):
        nested = (key_paths(item, f"{path}.{key}") for key, item in value.items())
    else:
        nested = (key_paths(item, f"{path}[]") for item in value) if type(value) is list else ()
    return {path[1:]}.union(*nested) - {""}


def outputs(results, out):
    """The names in each thing that `run_all` gave: attributes, files, columns and keys."""
    found = {}
    for run, result in results.items():
        parts = {name: getattr(result, name) for name in attributes(result)}
        if run in ("results", "frequency"):
            found[f"{run}: attributes"] = list(parts)
        for name, part in parts.items() if run.startswith(("results", "frequency")) else ():
            if isinstance(part, pd.DataFrame) or name == "statistics":
                found[f"{run}: .{name}"] = list(part)
        files = sorted(file for file in (out / run).rglob("[!.]*") if file.is_file())
        found[f"{run}: files"] = [file.relative_to(out / run).as_posix() for file in files]
        for file in files:
            if file.suffix == ".csv" and file.parent.name == run:
                found[f"{run}: {file.name}"] = list(pd.read_csv(file, nrows=0))
            elif file.suffix == ".json" and not run.endswith("_si"):
                keys = key_paths(json.loads(file.read_bytes()))
                found[f"{run}: {file.name}"] = sorted(k for k in keys if "software." not in k)
            elif file.suffix == ".gpkg":
                for layer, _ in pyogrio.list_layers(file):
                    fields = pyogrio.read_info(file, layer=layer)["fields"]
                    found[f"{run}: {file.name} {layer}"] = list(fields)
    return found


def default_settings(out):
    """The keys of a study file, with what each is when it is not given."""
    table = pd.DataFrame({"area_ac": [200]})
    peakshed.peaks(table, out=out, profile="nashville", report=False)
    return json.loads((out / "results.json").read_bytes())["settings"]


def describe(inputs, out):
    return {
        "names": list(public_objects()),
        "signatures": signatures(),
        "error_bases": error_bases(),
        "examples": examples(),
        "storms": {name: plain(hydrology_core.storm_rain_in(name, 1, 60)) for name in STORMS},
        "commands": commands(),
        "profiles": profiles(),
        "settings": default_settings(out / "defaults"),
        "outputs": outputs(run_all(inputs, out), out),
    }


if __name__ == "__main__":
    print(json.dumps(describe(*map(Path, sys.argv[1:]))))

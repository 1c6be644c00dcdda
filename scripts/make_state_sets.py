"""Write hydrology_core/data/states. Usage: python scripts/make_state_sets.py FOLDER

FOLDER holds states/*.json of the flowfreq package, with equations.csv, sets.csv and answers.csv.
state_sets.toml, beside this script, holds what the listing lacks or has wrong.
"""

import argparse
import csv
import json
import math
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
OUT = ROOT / "hydrology_core" / "data" / "states"
Table = dict[str, Any]

_HEADER = """\
# USGS's peak flow equations for {name}. Written by scripts/make_state_sets.py: do not edit.
# The figures are USGS's, by way of the flowfreq package. hydrology_core/regression/states.py
# explains the keys.
"""
_SERIES = {
    r"I\w+ Report (20\d\d)\W(\d{4}(?:-F)?)": "USGS SIR {}-{}",
    r"Resources Investigations Report (\d\d)\W(\d+)": "USGS WRIR {}-{}",
    r"Water-Supply Paper (\d+)": "USGS WSP {}",
}
_KINDS = {"rural": "rural", "area only": "area_only", "urban": "urban", "older": "older"}
_PERIODS = {0.8: 1.25, 0.667: 1.5, 0.429: 2.33}


def number(value: float) -> str:
    """Write a number with no exponent and no trailing zeros."""
    return f"{Decimal(f'{value:.8g}'):f}"


def base_of(variable: Table) -> str:
    """Write a variable with its scale and offset, such as `13 - BDF`."""
    code, scale = variable["code"], variable.get("scale", 1.0)
    offset = variable.get("offset", 0.0) + (variable["transform"] == "log10_plus1")
    if scale == -1:
        return f"{number(offset)} - {code}" if offset else f"-{code}"
    text = code if scale == 1 else f"{code} / {number(1 / scale)}"
    return f"{text} {'+' if offset > 0 else '-'} {number(abs(offset))}" if offset else text


def formula_of(equation: Table) -> str:
    """Write a parsed equation as a product, in the form in which reports print it."""
    if equation.get("form") == "constant":
        return number(equation["constant_cfs"])
    intercept = equation["intercept"]
    is_printed = math.isclose(intercept, round(intercept, 4), abs_tol=1e-12)
    factors = [f"10^{number(intercept)}" if is_printed else number(10**intercept)]
    if is_printed and math.isclose(intercept, round(intercept)):
        factors = [number(10**intercept)]
    for variable, coefficient in zip(equation["variables"], equation["coefficients"], strict=True):
        if not coefficient:
            continue  # it only limits the set
        base, transform = base_of(variable), variable["transform"]
        whole = base if base.isidentifier() else f"({base})"
        if transform.startswith("log10"):
            factors.append(f"{whole}^{number(coefficient)}")
        elif transform == "power":
            factors.append(f"10^({number(coefficient)} * {whole}^{number(variable['exponent'])})")
        else:
            factors.append(f"10^({number(coefficient)} * {whole})")
    return " * ".join(factors)


def spaced(text: str) -> str:
    """Write one of NSS's own strings as `formula_of` would."""
    text = re.sub(r"\*PCTREG4\^\(0\)|\(LC19IMP\^0\)\*", "", text)  # limits, not terms
    return re.sub(r"(?<=[\w)])([-+*])", r" \1 ", text)


def period_of(aep: float) -> float:
    return _PERIODS.get(round(aep, 3)) or round(1 / aep, 2)


def error_pct(log10_error: float) -> float:
    return round(100 * math.sqrt(math.exp((math.log(10) * log10_error) ** 2) - 1), 1)


def short_citation(citation: str, others: Mapping[str, str]) -> str:
    for words, short in others.items():
        if words in citation:
            return short
    for pattern, form in _SERIES.items():
        if found := re.search(pattern, citation):
            return form.format(*found.groups())
    raise ValueError(f"no short form for {citation}")


def listed_sets(state: Table, roles: Mapping[str, str], checked: set[str]) -> Iterator[Table]:
    """Gather a state's equations into sets, as they are listed."""
    groups: dict[str, list[Table]] = defaultdict(list)
    for equation in sorted(state["equations"], key=lambda item: -item["aep"]):
        groups[equation["region_code"]].append(equation)
    for key in (key for key in roles if key in groups):
        first, by_period = groups[key][0], {period_of(e["aep"]): e for e in groups[key]}
        name, cited = first["region_name"], first["citation"]
        code = re.search(r"NSS (GC\d+)", name)
        limits = {
            variable["code"]: [variable["minimum"], variable["maximum"]]
            for equation in groups[key]
            for variable in (*equation["variables"], *equation.get("applicability", ()))
            if not re.match("HIGHREG|OHREG", variable["code"])
        }
        yield {
            "key": key,
            "code": code[1] if code else key,
            "name": re.sub(r" \([^()]*(NSS|OWRD)[^()]*\)", "", name).replace("_", " "),
            "kind": _KINDS.get(roles[key], "special"),
            "citation": " ".join(cited["publication"].split()),
            "year": cited["year"],
            "url": cited.get("url", ""),
            "copied_from": "report" if state["status"] == "verified" else "listing",
            "checked": key in checked,
            "limits": limits,
            "flows": {period: formula_of(item) for period, item in by_period.items()},
            "standard_error_pct": {
                period: error_pct(item["sep_log"])
                for period, item in by_period.items()
                if item.get("sep_log")
            },
            "equivalent_years": {
                period: item["equivalent_years"]
                for period, item in by_period.items()
                if item.get("equivalent_years")
            },
        }


def string_set(rows: list[dict[str, str]], facts: Table) -> Table:
    """Make the set that NSS gives only as strings: the rural one of Georgia and the Carolinas."""
    flows = {period_of(float(row["aep"])): spaced(row["equation_cfs"]) for row in rows}
    errors = {float(period): error_pct(log) for period, log in facts["log10_error"].items()}
    return {key: value for key, value in facts.items() if key != "log10_error"} | {
        "key": rows[0]["region_code"],
        "code": rows[0]["region_code"],
        "name": rows[0]["region_name"].replace("_", " "),
        "flows": dict(sorted(flows.items())),
        "standard_error_pct": errors,
    }


def errors_in(name: str, formula: str) -> Table:
    """Take the errors of a manual's copy of a set, which is known by its 100-year constant."""
    [path] = (OUT.parent / "regressions").rglob(f"{name}.toml")
    [same] = (
        item
        for item in tomllib.loads(path.read_text("utf-8"))["equations"]
        if math.isclose(item["coefficients"]["100"][0], float(formula.split()[0]), rel_tol=1e-4)
    )
    return same["standard_error_pct"]


def amend(found: Table, changes: Table) -> None:
    """Apply one entry of state_sets.toml to a set."""
    for key, value in changes.items():
        if key == "replace":
            for period, old, new in value:
                for one in found["flows"] if period == "all" else [period]:
                    if old not in found["flows"][one]:
                        raise ValueError(f"{found['code']} has no {old} at {one} years")
                    found["flows"][one] = found["flows"][one].replace(old, new)
                if period == "all":
                    found["limits"] = {k.replace(old, new): v for k, v in found["limits"].items()}
        elif key == "drop_errors":
            kept = found["standard_error_pct"].items() if value != "all" else ()
            found["standard_error_pct"] = {p: error for p, error in kept if p not in value}
        elif key == "errors_from":
            found["standard_error_pct"] = errors_in(value, found["flows"][100])
        elif key == "limits":
            found["limits"] = found["limits"] | value
        elif key != "sets":
            found[key] = found.get(key, []) + value if isinstance(value, list) else value


def toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml_key(k)} = {toml(v)}' for k, v in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return number(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def toml_key(key: str | float) -> str:
    text = key if isinstance(key, str) else number(key)
    return text if re.fullmatch(r"[\w-]+", text) else json.dumps(text, ensure_ascii=False)


def state_text(own: Table, sets: list[Table], short_forms: Mapping[str, str]) -> str:
    regions = own.get("regions", {})
    lines = [_HEADER.format(name=own["name"])]
    reports: dict[str, Table] = {}
    if regions:
        lines += ["[regions]", *(f"{toml_key(k)} = {toml(v[0])}" for k, v in regions.items()), ""]
    body = []
    for found in sets:
        cited = {key: found.pop(key) for key in ("citation", "year", "url")}
        short = short_citation(cited["citation"], short_forms)
        reports.setdefault(short, cited)
        key, flows, limits = (found.pop(name) for name in ("key", "flows", "limits"))
        region = next((name for name, (_, *keys) in regions.items() if key in keys), "")
        known_as = key if key not in (region, found["code"]) else ""
        found |= {"region": region, "known_as": known_as, "report": short}
        body += ["", "[[sets]]", *(f"{k} = {toml(v)}" for k, v in found.items() if v)]
        for name, ends in limits.items():
            body.append(f"limits.{name} = {toml(dict(zip(('min', 'max'), ends, strict=True)))}")
        body += [f"flows.{toml_key(period)} = {toml(text)}" for period, text in flows.items()]
    lines += ["[reports]", *(f"{toml_key(k)} = {toml(v)}" for k, v in reports.items())]
    return "\n".join([*lines, *body]) + "\n"


def state_files(folder: Path) -> Iterator[tuple[str, str]]:
    """Give each state's postal code and the text of its file."""

    def rows(name: str, state: str) -> list[dict[str, str]]:
        return [row for row in tables[name] if row["state"] == state]

    ours = tomllib.loads(Path(__file__).with_name("state_sets.toml").read_text("utf-8"))
    tables = {
        name: list(csv.DictReader((folder / f"{name}.csv").read_text("utf-8").splitlines()))
        for name in ("sets", "answers", "equations")
    }
    for path in sorted((folder / "states").glob("*.json")):
        code, own = path.stem, ours[path.stem]
        roles = {row["region_code"]: row["role"] for row in rows("sets", code)}
        checked = {row["region_code"] for row in rows("answers", code)}
        sets = list(listed_sets(json.loads(path.read_bytes()), roles, checked))
        if strings := [row for row in rows("equations", code) if row["status"] == "string only"]:
            sets.insert(0, string_set(strings, ours["southeast"]))
        by_key = {found["key"]: found for found in sets}
        for changes in own.get("changes", ()):
            for key in changes["sets"]:
                amend(by_key[key], changes)
        yield code, state_text(own, sets, ours["short_citations"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    OUT.mkdir(exist_ok=True)
    for code, text in state_files(parser.parse_args().folder):
        (OUT / f"{code}.toml").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()

"""Build the QGIS plugin zip. Usage: python scripts/package_plugin.py --out DIR"""

import argparse
import configparser
import json
import re
import runpy
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENGINE_FOLDERS = ("peakshed", "gis", "hydrology_core", "sample_data", "pinned")
LEFT_OUT = (".pyc", ".nbi", ".nbc", ".aux.xml", "-wal", "-shm", ".DS_Store")
SITE_TOOLS = ("sphinx", "myst_parser", "furo")
NO_SITE = (
    "Help will show the manual as Markdown, without the reference, since neither this Python nor "
    ".venv has the tools that build its site. To get them: python scripts/bootstrap.py test"
)
_URL = r"https?://[^\s/]+\S*"
# Each field of metadata.txt that the publisher gives, with its form.
CONTACTS = {
    "author": (r"[^/\r\n]+", "a name with no slash"),
    "email": (r"[^\s@]+@[^\s@]+\.[^\s@]+", "an email address"),
    "repository": (_URL, "the source code's URL"),
    "tracker": (_URL, "the bug tracker's URL"),
    "homepage": (_URL, "the manual's URL"),
}


def shipped(folder: str) -> list[Path]:
    files = (path for path in (ROOT / folder).rglob("*") if "__pycache__" not in path.parts)
    return sorted(path for path in files if path.is_file() and not path.name.endswith(LEFT_OUT))


def catalogue_json() -> bytes:
    # Run as a file, since importing it would import the whole package and all that it needs.
    catalogue = runpy.run_path(str(ROOT / "peakshed/model/settings/catalogue.py"))["catalogue"]
    listed = [asdict(setting) | {"title": setting.title} for setting in catalogue().values()]
    return json.dumps(listed, indent=1).encode()


def site_python() -> str | None:
    """This Python or the project's, whichever has the tools that build the manual's site."""
    if all(map(find_spec, SITE_TOOLS)):
        return sys.executable
    for python in (ROOT / ".venv/bin/python", ROOT / ".venv/Scripts/python.exe"):
        probe = [str(python), "-c", f"import {', '.join(SITE_TOOLS)}"]
        if python.exists() and not subprocess.run(probe, capture_output=True).returncode:
            return str(python)
    return None


def site_files() -> dict[str, bytes]:
    if not (python := site_python()):
        print(NO_SITE, file=sys.stderr)
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        command = [python, str(ROOT / "scripts/build_docs.py"), "--out", str(site)]
        if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
            sys.exit("The manual's site did not build. --no-site leaves it out.")
        files = sorted(path for path in site.rglob("[!.]*") if path.is_file())
        return {path.relative_to(scratch).as_posix(): path.read_bytes() for path in files}


def contents() -> dict[str, bytes]:
    files = {path.relative_to(ROOT / "plugin").as_posix(): path for path in shipped("plugin")}
    files["LICENSE"] = ROOT / "LICENSE"
    docs = (path for path in shipped("docs") if path.suffix in (".md", ".png"))
    files |= {path.relative_to(ROOT).as_posix(): path for path in docs}
    for folder in ENGINE_FOLDERS:
        files |= {f"engine/{path.relative_to(ROOT).as_posix()}": path for path in shipped(folder)}
    files["engine/__main__.py"] = ROOT / "scripts" / "engine_main.py"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = "".join(f"{line}\n" for line in project["dependencies"])
    data = {name: path.read_bytes() for name, path in files.items()}
    return data | {
        "engine/requirements.txt": requirements.encode(),
        "engine/catalogue.json": catalogue_json(),
    }


def metadata_text(contacts: dict[str, str]) -> str:
    text = (ROOT / "metadata.txt").read_text(encoding="utf-8")
    lines = dict(line.partition("=")[::2] for line in text.splitlines()[1:])
    lines |= {name: value.replace("%", "%%") for name, value in contacts.items()}
    return "[general]\n" + "".join(f"{name}={value}\n" for name, value in lines.items())


def metadata_of(text: str) -> configparser.SectionProxy:
    parser = configparser.ConfigParser()
    parser.read_string(text)
    return parser["general"]


def write_zip(out: Path, contacts: dict[str, str], site: dict[str, bytes]) -> Path:
    metadata = metadata_text(contacts)
    out.mkdir(parents=True, exist_ok=True)
    # QGIS takes the plugin's id from the file's name, up to the first dot.
    path = out / f"peakshed.{metadata_of(metadata)['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (contents() | site | {"metadata.txt": metadata.encode()}).items():
            entry = zipfile.ZipInfo(f"peakshed/{name}")  # no dates: the same tree, the same zip
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    parser.add_argument("--no-site", action="store_true", help="ship the manual as Markdown alone")
    for name, (_, what) in CONTACTS.items():
        parser.add_argument(f"--{name}", help=f"{what}, which the plugin repository requires")
    given = vars(parser.parse_args())
    contacts = {name: given[name] for name in CONTACTS if given[name] is not None}
    for name, value in contacts.items():
        if not re.fullmatch(CONTACTS[name][0], value):
            parser.error(f"--{name} takes {CONTACTS[name][1]}, not {value!r}")
    print(write_zip(given["out"], contacts, {} if given["no_site"] else site_files()))
    metadata = metadata_of(metadata_text(contacts))
    if missing := [f"--{name}" for name in CONTACTS if not metadata.get(name)]:
        needs = ", ".join(missing)
        print(f"It can be installed, but is not yet publishable: give {needs}.", file=sys.stderr)


if __name__ == "__main__":
    main()

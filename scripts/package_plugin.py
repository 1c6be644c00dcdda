"""Build the QGIS plugin zip. Usage: python scripts/package_plugin.py --out DIR"""

import argparse
import configparser
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENGINE_FOLDERS = ("peakshed", "gis", "hydrology_core", "sample_data")
SHIPPED = {".py", ".toml", ".csv", ".tif", ".gpkg", ".md", ".svg"}


def shipped(folder: str) -> list[Path]:
    return sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in SHIPPED)


def contents() -> dict[str, bytes]:
    files = {path.relative_to(ROOT / "plugin").as_posix(): path for path in shipped("plugin")}
    files |= {name: ROOT / name for name in ("metadata.txt", "LICENSE")}
    for folder in ENGINE_FOLDERS:
        files |= {f"engine/{path.relative_to(ROOT).as_posix()}": path for path in shipped(folder)}
    files["engine/__main__.py"] = ROOT / "scripts" / "engine_main.py"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = "".join(f"{line}\n" for line in project["dependencies"])
    data = {name: path.read_bytes() for name, path in files.items()}
    return data | {"engine/requirements.txt": requirements.encode()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    out = parser.parse_args().out
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    out.mkdir(parents=True, exist_ok=True)
    # QGIS takes the plugin's id from the file's name, up to the first dot.
    path = out / f"peakshed.{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents().items():
            entry = zipfile.ZipInfo(f"peakshed/{name}")  # no dates: the same tree, the same zip
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    print(path)


if __name__ == "__main__":
    main()

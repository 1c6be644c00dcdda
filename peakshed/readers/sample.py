"""Where the sample study is."""

from pathlib import Path

from peakshed.errors import InputError


def sample_study() -> Path:
    """A wheel holds it inside the package; a checkout and the plugin hold it alongside."""
    package = Path(__file__).parents[1]
    for folder in (package, package.parent):
        if (study := folder / "sample_data" / "study.toml").is_file():
            return study
    raise InputError(f"{package}: the sample study is missing. Install Peakshed again.")

"""A study's profile: a built-in one by name, or the user's own file."""

from pathlib import Path

from pydantic import ValidationError

from hydrology_core.errors import HydrologyError
from hydrology_core.profiles.profile import Profile, built_in_profile, profile_from_data
from peakshed.errors import InputError, explain
from peakshed.readers.files import existing, read_toml


def read_profile(source: str | Path) -> Profile:
    try:
        if isinstance(source, str):
            return built_in_profile(source)
        data = read_toml(existing(source, "profile"))
        # A profile that extends another must not pass its results off under that one's name.
        return profile_from_data({"name": source.stem, "title": source.name} | data)
    except ValidationError as error:
        raise InputError(f"{source}: {explain(error, Profile.model_fields)}") from None
    except HydrologyError as error:
        raise InputError(f"{source if isinstance(source, Path) else 'profile'}: {error}.") from None

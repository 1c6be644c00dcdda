"""Warning of a state, county or profile that contradicts an outlet's location."""

from collections.abc import Iterator

from hydrology_core.model.basin import Basin
from hydrology_core.place.basins import place_of, point_of, state_of, typed_county
from hydrology_core.place.counties import County, Place, county_named, locate
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.states import state_names
from peakshed.model.messages import Message


def check_place(basin: Basin, profile: Profile) -> None:
    """Compare the profile's place, and the typed one, with the location if the basin has one."""
    place = place_of(basin)
    for fix, fact in _mismatches(basin, profile, place):
        basin.warn(Message("place_mismatch", fix=fix, fact=fact))
    if place and profile.uses_state_sets and not basin.is_given("state"):
        own, *others = (state_names()[state] for state in place.states)
        if others:
            basin.warn(Message("near_state_line", own=own, other=" and ".join(others)))
        elif (middle := _middle(basin)) and place.state not in middle.states:
            basin.warn(Message("basin_in_other_state", own=own, other=state_names()[middle.state]))


def _mismatches(
    basin: Basin, profile: Profile, place: Place | None
) -> Iterator[tuple[Message, Message]]:
    """Give the fix and the fact of each contradiction."""
    rules, state, county = profile.place, state_of(basin), typed_county(basin)
    if not point_of(basin):
        # A profile with its own table of counties says for itself that one is unknown.
        if county and state and not profile.county_rainfall and not county_named(state, county):
            fact = Message("no_such_county", state=state_names()[state], given=county)
            yield Message("check_county"), fact
        return

    def elsewhere(given: str) -> Message:
        if place is None:
            return Message("outside_the_states", given=given)
        return Message("not_in_place", place=place.county.title, given=given)

    near = place.counties if place else ()
    if rules.state and not any(_is_within(one, rules.state, rules.counties) for one in near):
        counties = f"{' or '.join(rules.counties)} County, " if rules.counties else ""
        yield Message("check_profile"), elsewhere(counties + state_names()[rules.state])
    if state and not any(one.state == state for one in near):
        yield Message("check_column", name="state"), elsewhere(state_names()[state])
    if county and place and not any(one.is_named(county) for one in near):
        middle = _middle(basin)  # most of a basin can be in another county than its outlet
        if not (middle and any(one.is_named(county) for one in middle.counties)):
            yield Message("check_column", name="county"), elsewhere(county)


def _is_within(county: County, state: str, names: tuple[str, ...]) -> bool:
    return county.state == state and (not names or any(map(county.is_named, names)))


def _middle(basin: Basin) -> Place | None:
    point = point_of(basin, "centroid")
    return locate(*point) if point else None

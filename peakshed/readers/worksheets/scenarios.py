"""A study's ponds and scenarios, as its inputs give them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hydrology_core.model.basin import EXISTING
from hydrology_core.model.limits import Value
from peakshed.errors import InputError, suggestion
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.tables.tables import headed_by, read_table
from peakshed.readers.values import ID_KEYS, Vocabulary, row_values
from peakshed.readers.worksheets.ponds import PondPlan, read_ponds
from peakshed.readers.worksheets.worksheet import Worksheet

if TYPE_CHECKING:
    from peakshed.readers.layers.proposed import Proposal

EVERY_OUTLET = ""


@dataclass
class Plans:
    """`names` leaves out the existing scenario. `covers` holds each one's proposed land cover."""

    names: list[str] = field(default_factory=list)
    ponds: dict[tuple[str, str], PondPlan] = field(default_factory=dict)
    overrides: dict[tuple[str, str], dict[str, Value]] = field(default_factory=dict)
    covers: dict[str, "Proposal"] = field(default_factory=dict)

    def pond(self, scenario: str, outlet_id: str) -> PondPlan | None:
        """An existing pond stays, unless the scenario has its own at that outlet."""
        return self.ponds.get((scenario, outlet_id)) or self.ponds.get((EXISTING, outlet_id))

    def values(self, scenario: str, outlet_id: str) -> dict[str, Value]:
        for_all = self.overrides.get((scenario, EVERY_OUTLET), {})
        return for_all | self.overrides.get((scenario, outlet_id), {})

    def named(self, scenario: str) -> str:
        """Names that differ only by case are one scenario, spelt as it was first."""
        known = [name for name in (EXISTING, *self.names) if name.casefold() == scenario.casefold()]
        if not known:
            self.names.append(scenario)
        return known[0] if known else scenario

    def unknown_outlets(self, ids: list[str]) -> list[Message]:
        return [
            Message("rows_for_no_outlet", role=role, name=name, hint=suggestion(name, ids))
            for role, keys in (("ponds", self.ponds), ("scenarios", self.overrides))
            for name in sorted({name for _, name in keys} - {*ids, EVERY_OUTLET})
        ]


def read_plans(
    study: Study,
    vocabulary: Vocabulary,
    covers: Mapping[str, "Proposal"],
    sheets: Iterable[Worksheet],
    notices: list[Message],
) -> Plans:
    """Gather the scenarios that the proposed cover, the tables and the worksheets name."""
    plans = Plans()
    for name, cover in covers.items():
        if plans.named(name) == EXISTING:
            raise InputError(Message("scenario_named_existing", name=name))
        plans.covers[plans.named(name)] = cover
    if study.scenarios is not None:
        found = read_scenarios(study.scenarios, vocabulary, notices)
        for (name, outlet_id), values in found.items():
            plans.overrides.setdefault((plans.named(name), outlet_id), {}).update(values)
    if study.ponds is not None:
        ponds = read_ponds(study.ponds, notices)
        plans.ponds = {(plans.named(name), key): plan for (name, key), plan in ponds.items()}
    for sheet in sheets:
        for _, name in sheet.lines:
            plans.named(name)
    return plans


def read_scenarios(
    source: Any, vocabulary: Vocabulary, notices: list[Message]
) -> dict[tuple[str, str], dict[str, Value]]:
    """Read the values by scenario and outlet. A row with no outlet is for `EVERY_OUTLET`."""
    hint = "a column named scenario"
    table = read_table(source, "scenarios", headed_by(["scenario"]), hint, notices)
    of_scenario, of_id = table.require(["scenario"]), table.find(ID_KEYS)
    meanings = vocabulary.meanings(table, {of_scenario, of_id}, notices, settable_only=False)
    for index, meaning in meanings.items():
        if not meaning.column.settable and meaning.name != "local_area_ac":
            raise InputError(
                f"{table.name}: a scenario cannot change {table.headings[index]}. Remove it."
            )
    if not meanings:
        raise InputError(
            f"{table.name}: has no column of basins.csv, so it changes nothing. Add one, such as "
            "curve_number or tc_min."
        )
    found: dict[tuple[str, str], dict[str, Value]] = {}
    rows = zip(table.rows, table.scenarios(EXISTING), table.column(of_id), strict=True)
    for row, name, outlet_id in rows:
        where = table.where(row)
        if name == EXISTING:
            raise InputError(
                f"{where}: needs a scenario name other than {EXISTING}. The existing values are "
                "those of the outlets or basins."
            )
        key = name, " ".join(outlet_id.split())
        if key in found:
            raise InputError(f"{where}: repeats {key[1] or 'a row'} in {name}. Join the two rows.")
        with table.reading(row):
            found[key] = row_values(table, row, meanings)
    return found

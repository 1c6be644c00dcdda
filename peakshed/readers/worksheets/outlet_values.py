"""The engineer's values for outlets that have no row of their own, such as a road's crossings."""

from collections.abc import Sequence
from typing import Any

from hydrology_core.model.basin import EXISTING
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.readers.tables.tables import headed_by, read_table
from peakshed.readers.values import ID_KEYS, Vocabulary, row_values
from peakshed.readers.worksheets.worksheet import Line, Worksheet, outlet_rows


def read_outlet_values(source: Any, vocabulary: Vocabulary, notices: list[Message]) -> Worksheet:
    if source is None:
        return Worksheet()
    hint = "a column named outlet_id"
    table = read_table(source, "outlet_values", headed_by(ID_KEYS), hint, notices)
    of_id = table.require(ID_KEYS)
    meanings = vocabulary.meanings(table, {of_id}, notices, settable_only=True)
    sheet = Worksheet(table.name, one_row_each=True)
    for (name, scenario), (row, *others) in outlet_rows(table, of_id).items():
        where = table.where(row)
        if scenario != EXISTING:
            raise InputError(f"{where}: is for {scenario}. Move it to the table of scenarios.")
        if others:
            raise InputError(f"{table.where(others[0])}: repeats {name}. Join the two rows.")
        try:
            line = Line(where, row_values(table, row, meanings))
        except ValueError as error:
            line = Line(where, {}, str(error))
        sheet.lines[name, EXISTING] = [line]
    return sheet


def give_outlet_values(sheet: Worksheet, outlets: Sequence[Outlet], notices: list[Message]) -> None:
    """Give each outlet its row. An impossible value fails that outlet, and no other."""
    for outlet in outlets if sheet.lines else ():
        for line in sheet.lines.get((outlet.id, EXISTING), ()):
            if line.fault:
                outlet.fail(Message("bad_outlet_row", where=line.where, cause=line.fault))
            else:
                outlet.give(sheet.of(outlet.id)[0].values)
    sheet.warn_of_unused({outlet.id: outlet for outlet in outlets}, notices)

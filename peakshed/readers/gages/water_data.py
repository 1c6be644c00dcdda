"""The peaks of USGS's Water Data service, which come as GeoJSON or CSV, mixed with stages."""

import json
from dataclasses import replace

from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.tables.cells import Row, cell_text
from peakshed.readers.tables.tables import Table

_DISCHARGE = "60"


def json_table(name: str, text: str) -> Table:
    """Make the table that the same reply would be as CSV."""
    try:
        reply = json.loads(text)
        features = reply if isinstance(reply, list) else reply["features"]
        records = [_flattened(feature) for feature in features]
        links = [] if isinstance(reply, list) else reply.get("links") or []
        is_partial = any(link.get("rel") == "next" for link in links)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: is not valid JSON ({error.msg}). Download it again."
        ) from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(
            f"{name}: is JSON, but not a list of peaks. Download the gage's items of USGS's "
            "Water Data collection named peaks."
        ) from None
    if not records:
        raise InputError(
            f"{name}: holds no peaks. Download it again, with the gage's number written like "
            "USGS-01646500."
        )
    headings = list(dict.fromkeys(key for record in records for key in record))
    rows = [
        Row(n, [record.get(key, "") for key in headings]) for n, record in enumerate(records, 1)
    ]
    return Table(name, headings, rows, notes=[Message("peaks_in_pages")] if is_partial else [])


def _flattened(feature: dict[str, object]) -> dict[str, str]:
    values = feature.get("properties", feature)
    if not isinstance(values, dict):
        raise TypeError
    match feature.get("geometry"):
        case {"type": "Point", "coordinates": [x, y, *_]}:
            values = values | {"x": x, "y": y}
    text = (",".join(map(str, v)) if isinstance(v, list) else v for v in values.values())
    cells = (cell_text(item).encode(errors="replace").decode() for item in text)
    return dict(zip(values, cells, strict=True))


def is_water_data(table: Table) -> bool:
    own = {"parameter_code", "monitoring_location_id", "time_series_id", "unit_of_measure"}
    return bool(own & {*table.keys})


def discharges(table: Table, flow_index: int) -> Table:
    """Empty the values that are stages. Their rows stay, since a year may have only a stage."""
    if "statistic_id" in table.keys:
        raise InputError(
            f"{table.name}: holds daily or continuous values, not annual peaks. Download the "
            "Water Data collection named peaks."
        )
    parameters = table.column(table.find(["parameter_code"]))
    units = table.column(table.find(["unit_of_measure"]))
    kept = {"monitoring_location_id", "water_year", "time", "year", "x", "y"}
    rows, stages = [], 0
    for row, parameter, unit in zip(table.rows, parameters, units, strict=True):
        if parameter.lstrip("0") != _DISCHARGE if parameter else unit in ("ft", "m"):
            pairs = enumerate(zip(table.keys, row.cells, strict=True))
            row = Row(
                row.line, [c if key in kept and i != flow_index else "" for i, (key, c) in pairs]
            )
            stages += 1
        rows.append(row)
    if stages == len(rows):
        raise InputError(
            f"{table.name}: holds only stages. Download it again with parameter_code=00060."
        )
    return replace(table, rows=rows)

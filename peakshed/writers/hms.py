"""A network as an HEC-HMS 4 basin file.

HEC-HMS keeps paired data in a DSS file, so the basin file only names its tables. `hms_tables`
gives their numbers.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from hydrology_core.routing.network import Node
from hydrology_core.routing.reaches import Reach
from hydrology_core.runoff.unit_hydrograph import LAG_OVER_TC, STANDARD_FACTOR, Catchment
from peakshed.flows.subbasins import Subbasin
from peakshed.writers.export import Model, one_line
from peakshed.writers.table import ResultTable

Keys = Mapping[str, str]

_FACTOR_STEP = 50  # HEC-HMS has a gamma shape for every 50 of the peak rate factor
_LARGE_CFS = 1e6


def hms_basin(model: Model, name: str) -> str:
    """The text of a scenario's basin file."""
    header = {
        "Description": f"Peakshed, {one_line(model.scenario)} conditions",
        "Version": "4.11",
        "Filepath Separator": "\\",
        "Unit System": "Metric" if model.units == "si" else "English",
        "Missing Flow To Zero": "No",
        "Enable Flow Ratio": "No",
        "Compute Local Flow At Junctions": "No",
    }
    blocks = [_block("Basin", name, header, {"Enable Sediment Routing": "No"})]
    blocks += [block for part in model.parts for block in _elements(model, part)]
    return "\n".join(blocks)


def hms_tables(model: Model) -> ResultTable:
    """Each storage-outflow and inflow-diversion table that the basin file names."""
    rows: list[dict[str, object]] = []
    for node in (part.node for part in model.parts):
        name = model.names[node.id]
        if pond := node.pond:
            pairs = list(zip(pond.storage_ac_ft, pond.outflow_cfs, strict=True))[pond.first_row :]
            rows += [
                {"table": f"{name}_pond", "storage_ac_ft": s, "outflow_cfs": q} for s, q in pairs
            ]
        if node.diversion:
            pairs = node.diversion.rating(_LARGE_CFS)
            rows += [{"table": f"{name}_div", "inflow_cfs": i, "diverted_cfs": d} for i, d in pairs]
    numbers = ("storage_ac_ft", "outflow_cfs", "inflow_cfs", "diverted_cfs")
    return ResultTable({"table": "text"} | dict.fromkeys(numbers, "number"), rows)


def _elements(model: Model, part: Subbasin) -> Iterator[str]:
    node, name = part.node, model.names[part.node.id]
    if isinstance(part.catchment, Catchment):
        yield _subbasin(model, node, part.catchment)
    chain = [name, *[f"{name}_pond"] * bool(node.pond), *[f"{name}_div"] * bool(node.diversion)]
    after = dict(pairwise([*chain, f"{name}_reach" if node.reach else f"{name}_end"]))

    def at(element: str) -> dict[str, str]:
        return _canvas(model, node.id, chain.index(element)) | {"Downstream": after[element]}

    yield _block("Junction", name, {"Description": one_line(node.id).strip() or name} | at(name))
    if node.pond:
        route = {"Route": "Modified Puls", "Routing Curve": "Storage-Outflow"}
        start = node.pond.storage_ac_ft[node.pond.first_row]
        start /= 1000 if model.units == "si" else 1  # its metric unit is 1000 m³
        route["Initial Storage"] = model.number(start, "_ac_ft")
        route["Storage-Outflow Table"] = f"{name}_pond"
        yield _block("Reservoir", f"{name}_pond", at(f"{name}_pond"), route)
    if node.diversion:
        to = {"Divert To": model.names[node.diversion.to_id]} if node.diversion.to_id else {}
        keys = {"Diverter": "Inflow-Diversion Table", "Inflow Diversion Table Name": f"{name}_div"}
        keys["End Diverter"] = ""
        yield _block("Diversion", f"{name}_div", at(f"{name}_div") | to, keys)
    if node.downstream_id and node.reach:
        start_at = {f"From {key}": v for key, v in _canvas(model, node.id, len(chain) - 1).items()}
        ends = _canvas(model, node.downstream_id, 0) | start_at
        ends["Downstream"] = model.names[node.downstream_id]
        yield _block("Reach", f"{name}_reach", ends, _route(model, part, node.reach))
    else:
        yield _block("Sink", f"{name}_end", _canvas(model, node.id, len(chain)))


def _subbasin(model: Model, node: Node, catchment: Catchment) -> str:
    name, factor = model.names[node.id], catchment.peak_rate_factor
    nearest = round(factor / _FACTOR_STEP) * _FACTOR_STEP
    standard = abs(factor - STANDARD_FACTOR) <= abs(factor - nearest)
    remark = {}
    if catchment.triangular or factor not in (nearest, STANDARD_FACTOR):
        shape = "triangular" if catchment.triangular else "curvilinear"
        remark["Description"] = (
            f"The nearest shape to Peakshed's, {shape} with a factor of {factor:g}"
        )
    area = {"Area": model.number(catchment.area_mi2, "_mi2"), "Downstream": name}
    return _block(
        "Subbasin",
        f"{name}_sub",
        remark | _canvas(model, node.id, -1) | area,
        {"Canopy": "None", "Allow Simultaneous Precip Et": "No", "Plant Uptake Method": "None"},
        {"Surface": "None"},
        {
            "LossRate": "SCS",
            "Percent Impervious Area": "0.0",  # it is already in the curve number
            "Curve Number": model.number(catchment.curve_number),
            "Initial Abstraction": model.number(catchment.abstraction_in, "_in"),
        },
        {
            "Transform": "SCS",
            "Lag": model.number(LAG_OVER_TC * catchment.tc_min),
            "Unitgraph Type": "STANDARD" if standard else f"PRF{nearest}",
        },
        {"Baseflow": "None"},
    )


def _route(model: Model, part: Subbasin, reach: Reach) -> Keys:
    """A reach's routing method. What depends on the flow is taken from the largest storm."""
    number = model.number
    last = part.outlet.routing[-1] if part.outlet.routing else {}
    keys = {"Route": "Lag", "Initial Variable": "Combined Inflow"}
    channel, peak = reach.channel, last.get("outflow_peak_cfs", 0.0)
    cunge = reach.method == "muskingum_cunge" and reach.x is None
    if cunge and channel and reach.follows_its_section(peak):
        index_cfs = reach.reference_cfs(peak) or channel.flow_cfs(channel.depth_ft)
        keys |= {
            "Route": "Muskingum Cunge",
            "Channel": "Trapezoid",
            "Length": number(channel.length_ft, "_ft"),
            "Energy Slope": number(channel.slope_ft_ft),
            "Mannings n": number(channel.manning_n),
            "Bottom Width": number(channel.width_ft, "_ft"),
            "Side Slope": number(channel.side_slope),
            "Space-Time Method": "Automatic DX and DT",
            "Index Parameter Type": "Index Flow",
            "Index Flow": number(index_cfs, "_cfs"),
        }
    elif last.get("subreaches"):
        # HEC-HMS gives X to each step, and the steps together must spread a flood as ours does.
        spread, count = 1 - 2 * last["reach_x"], last["subreaches"]
        count = count if count * spread <= 1 else int(1 / spread)
        keys |= {
            "Route": "Muskingum",
            "Muskingum K": number(last["reach_time_min"] / 60),
            "Muskingum x": number(0.5 * (1 - count * spread)),
            "Muskingum Steps": str(count),
        }
    else:
        keys["Lag"] = number(last.get("reach_time_min", reach.travel_time_min))
    return keys | {"Channel Loss": "None"}


def _canvas(model: Model, outlet_id: str, apart: int) -> dict[str, str]:
    return dict(zip(("Canvas X", "Canvas Y"), model.place(outlet_id, apart), strict=True))


def _block(kind: str, name: str, *groups: Keys) -> str:
    lines = ([f"     {key}: {value}".rstrip() + "\n" for key, value in g.items()] for g in groups)
    body = "\n".join(map("".join, lines))
    return f"{kind}: {name}\n{body}End:\n"

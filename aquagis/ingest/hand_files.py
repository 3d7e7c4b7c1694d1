"""A user's own loops and pipe flows, as tables."""

from pathlib import Path

from aquagis.errors import InputError
from aquagis.hydraulics.hand.given import GivenFlows, GivenLoops, LoopMember
from aquagis.hydraulics.network import Network
from aquagis.ingest.heading_units import LITRES_A_SECOND, in_units
from aquagis.ingest.records import Columns, Record, read_records
from aquagis.units import LITRE

__all__ = ["read_flows", "read_loops"]

_PIPE = ("link", "tramo", "tuberia", "linea", "id")
_LOOP_COLUMNS = {
    "loop": ("circuito", "malla", "anillo"),
    "pipe": _PIPE,
    "sign": ("signo", "sentido", "clockwise_sign"),
}
_FLOW_COLUMNS: Columns = {
    "pipe": _PIPE,
    "flow_lps": in_units(("caudal", "gasto", "flow", "q", "initial flow"), LITRES_A_SECOND),
}
_BARE_SIGNS = {"": 0, "+": 1, "-": -1, "−": -1}
_MOST_FLOW_LPS = 1e6


def read_loops(path: Path, network: Network) -> GivenLoops:
    """Return each loop's members. A row with no loop continues the one above, as in a sheet."""
    loops: GivenLoops = {}
    name = ""
    for record in read_records(path, _LOOP_COLUMNS, required=("loop", "pipe"), numbers=0):
        name = record.text("loop") or name
        link = network.link_index(record.text("pipe"), record.place)
        loops.setdefault(name, []).append(LoopMember(link, _sign(record), record.place))
    return loops


def _sign(record: Record) -> int:
    text = record.text("sign")
    sign = _BARE_SIGNS[text] if text in _BARE_SIGNS else record.number("sign")
    if text and abs(sign) != 1:
        raise InputError("bad-sign", record.place, text=text)
    return int(sign)


def read_flows(path: Path, network: Network) -> GivenFlows:
    """Return flows [m³/s] by link, positive from its first node to its second."""
    flows: GivenFlows = {}
    for record in read_records(path, _FLOW_COLUMNS, required=_FLOW_COLUMNS):
        name, flow_lps = record.text("pipe"), record.number("flow_lps")
        link = network.link_index(name, record.place)
        if abs(flow_lps) > _MOST_FLOW_LPS:
            raise InputError("not-a-number", record.place, what="flow_lps", text=f"{flow_lps:g}")
        if flows.setdefault(link, flow_lps * LITRE) != flow_lps * LITRE:
            raise InputError("flow-twice", record.place, name=name)
        if network.closed[link] and flow_lps:
            raise InputError("flow-in-closed", record.place, name=name)
    return flows

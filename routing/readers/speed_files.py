"""OSRM speed files: `from_osm_node,to_osm_node,km/h`, with no header and any further columns."""

import numpy as np

from routing.errors import InputError
from routing.graph.speeds import Speeds
from routing.readers.cells import number
from routing.readers.decoding import decode
from routing.readers.grids.delimited import Row, read_rows
from routing.readers.grids.workbooks import is_workbook, sheets_of
from routing.readers.limits import MAX_ROWS
from routing.readers.report import Report
from routing.readers.tables import Table, typed_ids

_COLUMNS = ["from_osm_node", "to_osm_node", "km/h"]


def read_speeds(name: str, data: bytes, numeric_ids: bool = True) -> Speeds:
    found = _sheet(name, data) if is_workbook(data) else list(read_rows(name, decode(name, data)))
    if not found:
        raise InputError(f"{name} is empty.")
    rows = [[*row, "", ""][:3] for _, row in found]
    table, node = (
        Table(name, _COLUMNS, rows, [line for line, _ in found]),
        _node_id if numeric_ids else str,
    )
    parsers = list(zip(_COLUMNS, (node, node, number(0, 400)), strict=True))
    # Row by row, so that the first bad line is the one that is named.
    cells = [[table.cell(row, *parser) for parser in parsers] for row in range(len(rows))]
    from_id, to_id, kmh = zip(*cells, strict=True)
    return speeds_of(list(from_id), list(to_id), list(kmh))


def speeds_of(from_id: list[object], to_id: list[object], kmh: list[object]) -> Speeds:
    tails, heads = np.split(typed_ids([str(each) for each in from_id + to_id]), 2)
    return Speeds(tails, heads, np.array(kmh, np.float64))


def _sheet(name: str, data: bytes) -> list[Row]:
    sheets = sheets_of(name, data, MAX_ROWS)
    filled = [each for each in sheets if each.is_visible and each.top()]
    if len(filled) > 1:
        raise InputError(f"{name} is a workbook of several sheets. Save the speeds by themselves.")
    return filled[0].rows(MAX_ROWS, Report()) if filled else []


def _node_id(text: str) -> str:
    if not text.removeprefix("-").isdecimal() or len(text) > 18:
        raise ValueError("is not a node id (a speed file has no header)")
    return str(int(text))

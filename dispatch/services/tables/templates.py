"""An empty workbook for each kind of table."""

import io
from datetime import UTC

from openpyxl import Workbook
from openpyxl.styles import Font

from dispatch.engine.plans.features import FEATURES
from dispatch.services.tables.importing import KINDS

_TIME = "A date and a time in the area's zone, such as 2030-05-14 08:30."
_FEATURES = f"Any of: {', '.join(FEATURES)}."
# The usual columns. A kind may read more, such as the rules.
_HELP = {
    "id": "A name or number of your own, by which a later import knows this row.",
    "name": "The person's full name.",
    "phone": "Best with its country code.",
    "email": "With this or their mobile number, they can sign in.",
    "role": "Driver, rider, or shifter for somebody who will do either.",
    "pool": "Its name, if several are open.",
    "rider": "The rider's account. It is made if it is new.",
    "driver": "The driver's account. It is made if it is new.",
    "origin_address": "Where the journey starts. Fill in this, or origin_lat and origin_lon.",
    "destination_address": "Where it ends. Fill in this, or destination_lat and destination_lon.",
    "origin_lat": "Where the journey starts, in degrees north, such as 41.1496.",
    "origin_lon": "In degrees east, such as -8.6109.",
    "destination_lat": "Where the journey ends, in degrees north.",
    "destination_lon": "In degrees east.",
    "address": "Where the shift starts. Leave this, lat and lon empty to start no shift.",
    "lat": "Instead of an address, in degrees north.",
    "lon": "In degrees east.",
    "depart_after": f"The earliest time to leave. {_TIME} Fill in this or arrive_by.",
    "depart_before": "The latest time to leave, if there is a window.",
    "arrive_by": "The latest time to arrive, such as that of an appointment.",
    "shift_start": f"{_TIME} If it is empty, the shift starts at once.",
    "shift_end": "If it is empty, the shift lasts until someone ends it.",
    "seats": "How many seats are needed, or offered.",
    "wheelchair_places": "For riders who stay in their chair. They take no seat.",
    "needs": _FEATURES,
    "features": _FEATURES,
    "sharing": "No, for a rider who must ride alone.",
    "home_address": "Where the rider lives, such as 12 Mill Lane.",
    "boarding_minutes": "To get in, and to get out. If it is empty, the usual time at a stop.",
    "attendants": "How many come along on every ride.",
    "eligible_from": "A date, such as 2030-05-14.",
    "eligible_until": "The last day on which they may ride.",
    "concession": "Yes, for a rider who pays the reduced fare.",
    "funder": "Who funds their rides.",
    "driver_note": "What every driver should know.",
    "staff_note": "Drivers do not see it.",
    "vehicle": "What riders should look for.",
}


def template_of(kind: str) -> bytes:
    layout, book = KINDS[kind](UTC).layout(), Workbook()
    table, guide = book.active, book.create_sheet("Help")
    table.title, table.freeze_panes = kind.capitalize(), "A2"
    names = [name for name in _HELP if name in layout.names]
    table.append(names)
    for cell in table[1]:
        column = table.column_dimensions[cell.column_letter]
        # As text, a cell keeps its zeros and its digits, and no date is turned round.
        cell.font, column.width, column.number_format = Font(bold=True), 18, "@"
    guide.append(["Column", "What it holds"])
    for name in names:
        guide.append([name, "Required. " * (name in layout.needed(names)) + _HELP[name]])
    guide.column_dimensions["A"].width, guide.column_dimensions["B"].width = 18, 110
    book.save(file := io.BytesIO())
    return file.getvalue()

"""A table as a CSV file that spreadsheets open safely."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from django.http import StreamingHttpResponse

from routing.models import Area


def spreadsheet(
    name: str, area: Area, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> StreamingHttpResponse:
    def cell(value: Any) -> Any:
        if isinstance(value, datetime):
            return value.astimezone(area.zone).isoformat(timespec="seconds")
        # A spreadsheet would run such a text as a formula.
        is_formula = isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
        return f"'{value}" if is_formula else value

    def chunks() -> Iterator[str]:
        buffer = io.StringIO()
        buffer.write("\ufeff")  # Without it, Excel does not read UTF-8.
        writer = csv.writer(buffer)
        writer.writerow(header)
        for row in rows:
            writer.writerow(map(cell, row))
            if buffer.tell() > 1 << 16:
                yield buffer.getvalue()
                buffer.seek(buffer.truncate(0))
        yield buffer.getvalue()

    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return StreamingHttpResponse(chunks(), content_type="text/csv; charset=utf-8", headers=headers)

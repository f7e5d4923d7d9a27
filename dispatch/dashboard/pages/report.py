"""The month's report, and its export."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, show
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.pages.spreadsheets import spreadsheet
from dispatch.engine.money.currencies import in_whole_units
from dispatch.services.oversight.report import (
    GROUPINGS,
    MONEY,
    Counts,
    Line,
    report_lines,
    total_of,
    totals_by,
)
from routing.errors import InputError
from routing.models import Area

# By the ending of a count's name: the ending in a table, the divisor and the decimals.
_UNITS = {"_s": ("_hours", 3600, 4), "_m": ("_km", 1000, 3)}


class MonthForm(forms.Form):
    first = Day(label="From")
    last = Day(label="To")


@page("dispatch.view_match")
def report(request: HttpRequest, area: Area) -> Any:
    this = _month_of(timezone.localdate())
    months = {"This month": this, "Last month": _month_of(this["first"] - timedelta(1))}
    form, lines = MonthForm(this | request.GET.dict(), label_suffix=""), []
    try:
        lines = report_lines(area, **form.cleaned_data) if form.is_valid() else []
    except InputError as error:
        form.add_error(None, str(error))
    if form.errors:
        return show(request, "report", "Report", form=form, months=months)
    if (export := request.GET.get("export")) in ("report", "rides"):
        first, last = form.cleaned_data.values()
        log_action(request, area, f"Export the {export} from {first} to {last}")
        header, *rows = (_ride_rows if export == "rides" else _report_rows)(area, lines)
        return spreadsheet(f"{export}-{first}-{last}", area, header, rows)
    tables = {
        grouping: [
            (name or f"No {grouping}", _in_common_units(counts, area))
            for name, counts in totals_by(grouping, lines).items()
        ]
        for grouping in GROUPINGS
    }
    return show(
        request,
        "report",
        "Report",
        form=form,
        months=months,
        tables=tables,
        total=_in_common_units(total_of(lines), area),
        open_rides=sum(not any(line.counts) for line in lines),
        unrecorded=[line.time.astimezone(area.zone).date() for line in lines if line.is_unrecorded],
    )


def _month_of(day: date) -> dict[str, Any]:
    first = day.replace(day=1)
    return {"first": first, "last": (first + timedelta(31)).replace(day=1) - timedelta(1)}


def _in_common_units(counts: Counts, area: Area) -> dict[str, int | Decimal]:
    shown: dict[str, int | Decimal] = {}
    for name, value in counts._asdict().items():
        if unit := _UNITS.get(name[-2:]):
            ending, divisor, decimals = unit
            shown[name[:-2] + ending] = round(Decimal(value) / divisor, decimals)
        else:
            shown[name] = in_whole_units(value, area.currency) if name in MONEY else value
    return shown


def _report_rows(area: Area, lines: list[Line]) -> Iterator[list[Any]]:
    total = _in_common_units(total_of(lines), area)
    yield ["by", "name", *total, "currency"]
    yield ["total", "", *total.values(), area.currency]
    for grouping in GROUPINGS:
        for name, counts in totals_by(grouping, lines).items():
            yield [grouping, name, *_in_common_units(counts, area).values(), area.currency]


def _ride_rows(area: Area, lines: list[Line]) -> Iterator[list[Any]]:
    own = Line._fields.index("counts")
    yield [*Line._fields[:own], *_in_common_units(Counts(), area), "currency"]
    for line in lines:
        yield [*line[:own], *_in_common_units(line.counts, area).values(), area.currency]

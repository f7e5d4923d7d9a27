"""Charts over a period, and their export."""

from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import FilteredRelation, Q
from django.http import HttpRequest
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, show
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.pages.spreadsheets import spreadsheet
from dispatch.services.oversight.figures import FIGURES, requests_in, sums_by_period
from riders.models import Service
from routing.models import Area

_MAX_DAYS = 732
_RIDE_COLUMNS = {
    **{"ride": "pk", "created_at": "created_at", "rider": "rider__name", "status": "status"},
    **{name: name for name in ("service", "reason", "seats", "origin_lat", "origin_lon")},
    **{name: name for name in ("destination_lat", "destination_lon")},
    "vehicle": "ridden__trip__vehicle",
    **{name: f"ridden__{name}" for name in ("picked_up_at", "dropped_off_at", "fare", "currency")},
    **{"collected": "ridden__collected", "funder": "funder", "purpose": "purpose"},
}


class PeriodForm(forms.Form):
    first = Day(label="From")
    last = Day(label="To")
    service = forms.ChoiceField(choices=[("", "All"), *Service.choices], required=False)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and not 0 <= (last - first).days < _MAX_DAYS:
            raise forms.ValidationError(
                f"The period must run forward, for at most {_MAX_DAYS} days."
            )


@page("dispatch.view_match")
def figures(request: HttpRequest, area: Area) -> Any:
    today = timezone.localdate()
    form = PeriodForm({"first": today, "last": today, **request.GET.dict()}, label_suffix="")
    if not form.is_valid():
        return show(request, "figures", "Figures", form=form)
    first, last, service = form.cleaned_data.values()
    start, end = (datetime.combine(day, time(), area.zone) for day in (first, last + timedelta(1)))
    if (export := request.GET.get("export")) == "rides":
        log_action(request, area, f"Export the rides from {first} to {last}")
        ridden = FilteredRelation("matches", condition=Q(matches__status="completed"))
        rides = requests_in(area, start, end, service).annotate(ridden=ridden).order_by("pk")
        rows = rides.values_list(*_RIDE_COLUMNS.values()).iterator(5000)
        return spreadsheet(f"rides-{first}-{last}", area, list(_RIDE_COLUMNS), rows)
    periods, total = sums_by_period(area, start, end, service)
    table = [(period, [figure.of(sums) for figure in FIGURES]) for period, sums in periods.items()]
    if export:
        header = ["period", *(figure.key for figure in FIGURES)]
        return spreadsheet(
            f"figures-{first}-{last}", area, header, ((at, *values) for at, values in table)
        )
    pattern = "%H:%M" if first == last else "%d %b %H:%M" if (last - first).days < 2 else "%d %b"
    labels = [period.strftime(pattern) for period in periods]
    charts = [
        {"figure": figure, "total": figure.of(total), "values": [values[at] for _, values in table]}
        for at, figure in enumerate(FIGURES)
    ]
    return show(
        request,
        "figures",
        "Figures",
        form=form,
        charts=charts,
        table=[(label, values) for label, (_, values) in zip(labels, table, strict=True)],
        series={"labels": labels, "values": [each["values"] for each in charts]},
        presets={
            name: {"first": today - timedelta(days), "last": today}
            for name, days in {"Today": 0, "7 days": 6, "30 days": 29}.items()
        },
    )

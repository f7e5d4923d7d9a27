"""Start a job, and review a run."""

from collections.abc import Iterable

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import get_text_list

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, page, refresh_if, show, staff_of
from dispatch.dashboard.scope import switch_to
from dispatch.models import Job, OptimisationRun, Pool, RunChange
from dispatch.services.jobs import runs
from dispatch.services.people.accounts import ACT
from routing.models import Area

_FIGURES = {
    "served": "Users served",
    "unserved": "Users not served",
    "bound": "No plan serves more than",
    "waiting": "Waiting requests",
    "driving_min": "Driving (min)",
    "demand_covered_pct": "Expected demand covered (%)",
    "empty_driving_min": "Empty driving (min)",
    "median_error_pct": "Median error of travel times (%)",
    "real_over_expected": "Real over expected time",
}


class RunForm(forms.Form):
    job = forms.ChoiceField(choices=Job.choices)
    pool = forms.ModelChoiceField(
        Pool.objects.none(), required=False, help_text="For a batch. It closes the pool."
    )


@page(ACT)
def start_run(request: HttpRequest, area: Area) -> HttpResponse:
    form = RunForm(
        request.POST if request.method == "POST" else None,
        initial=request.GET.dict(),
        label_suffix="",
    )
    form.fields["pool"].queryset = area.pools.filter(planned_at=None)  # type: ignore[attr-defined]
    if form.is_valid():
        with explained(request):
            row = runs.start_run(area, actor=staff_of(request), **form.cleaned_data)
            log_action(request, row, "Start")
            return redirect("run", row.pk)
    return show(request, "form", "Run a job now", form=form, button="Start")


@page("dispatch.view_optimisationrun")
def run(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    row = get_object_or_404(OptimisationRun.objects.select_related("area", "pool", "actor"), pk=pk)
    switch_to(request, row.area)
    if request.method == "POST":
        action = "Apply" if request.POST.get("action") == "apply" else "Discard"
        with explained(request):
            (runs.apply_run if action == "Apply" else runs.discard_run)(row, staff_of(request))
            log_action(request, row, action)
        return redirect("run", pk)
    if "HX-Request" in request.headers:
        return refresh_if(request.GET.get("seen") != row.status)
    changes = Paginator(row.changes.all() if row.pool else row.changes.defer("data"), 50)
    shown = changes.get_page(request.GET.get("page"))
    if row.pool:
        _name_people(row.pool, shown)
    return show(
        request,
        "run",
        row.get_job_display() + (f": {row.day:%A %-d %B}" if row.day else ""),
        run=row,
        figures=[
            (title, row.before.get(name, ""), row.after[name])
            for name, title in _FIGURES.items()
            if name in row.after
        ],
        counts=row.changes.values_list("status").annotate(Count("pk")).order_by("status"),
        changes=shown,
    )


def _name_people(pool: Pool, cars: Iterable[RunChange]) -> None:
    """What is stored has only the entries' numbers, so that an erased person leaves no name."""
    entries = pool.entries.values_list("pk", Coalesce("user__rider__name", "user__driver__name"))
    names = dict(entries)
    for car in cars:
        riders = [names[entry] for entry, *_ in car.data["riders"]]
        car.summary = f"{names[car.data['driver']]} drives {get_text_list(riders, 'and')}."

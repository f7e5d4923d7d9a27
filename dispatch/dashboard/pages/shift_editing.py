"""Add, change or cancel one shift of one day."""

from datetime import date, datetime, time
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from dispatch.dashboard.pages.base import map_of, page, show, staff_of
from dispatch.dashboard.pages.crews import CrewForm, written_breaks, written_place
from dispatch.dashboard.pages.day import asked_in, path_of
from dispatch.dashboard.pages.previews import confirmed
from dispatch.dashboard.scope import switch_to
from dispatch.services.driving.shift_terms import ShiftTerms, terms_of
from dispatch.services.fleet.revising import add_shift, cancel_shift, edit_shift
from dispatch.services.fleet.roster import terms_on
from dispatch.services.people.accounts import ACT
from drivers.models import Shift
from routing.models import Area

# The fields of the form, and the terms that each bears on.
_TERMS = {
    **{name: [name] for name in ("taxi", "driver", "breaks")},
    "starts": ["starts_at", "ends_at", "breaks"],
    "ends": ["ends_at"],
    "depot": ["place", "end_place"],
}


class ShiftEditForm(CrewForm):
    exchange = forms.BooleanField(
        label="Swap with their shift",
        required=False,
        help_text="If the new van or driver is on another shift then, that one gets the old.",
    )


@page(ACT)
def new_shift(request: HttpRequest, area: Area) -> HttpResponse:
    day = asked_in(request).get("day", timezone.localdate())
    form, title = CrewForm(area, request, True), f"Add a shift on {_named(day)}"
    if form.is_valid():
        terms = terms_on(form.as_duty(), day, area.zone)
        act = partial(add_shift, terms, staff_of(request), form.cleaned_data["override"])
        if answer := confirmed(request, form, title, terms.taxi, act, path_of(day)):
            return answer
    return show(request, "crew", title, form=form, map=map_of(area))


@page(ACT)
def change_shift(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    shift, actor = get_object_or_404(Shift, pk=pk), staff_of(request)
    switch_to(request, area := shift.taxi.area)
    day, old = timezone.localdate(shift.starts_at), terms_of(shift)
    form = ShiftEditForm(area, request, False, initial=_written(area, old))
    form.fields["ends"].required = old.ends_at is not None
    title, answer = f"Change {shift.taxi}'s shift on {_named(day)}", None
    if "remove" in request.POST:
        act = partial(cancel_shift, shift, actor)
        question = f"Cancel {shift.taxi}'s shift on {_named(day)}"
        answer = confirmed(request, form, question, shift.taxi, act, path_of(day))
    elif form.is_valid():
        given = form.cleaned_data
        changes = _changes(form, old, terms_on(form.as_duty(), day, area.zone))
        choices = {name: given[name] for name in ("keep_rides", "exchange", "override")}
        act = partial(edit_shift, shift, actor=actor, **choices, **changes)
        answer = confirmed(request, form, title, shift.taxi, act, path_of(day))
    removal = "Cancel the shift"
    return answer or show(request, "crew", title, form=form, map=map_of(area), removal=removal)


def _changes(form: forms.Form, old: ShiftTerms, new: ShiftTerms) -> dict[str, Any]:
    """What the form cannot show, such as seconds or another end place, stays as it is."""
    changed = {name for name in form.changed_data if name in _TERMS}
    if max(abs(one - other) for one, other in zip(old.place, new.place, strict=True)) < 1e-6:
        changed.discard("depot")
    terms = {term for name in changed for term in _TERMS[name]}
    if not form.cleaned_data["ends"]:
        terms -= {"ends_at", "end_place"}
    return {term: getattr(new, term) for term in terms}


def _written(area: Area, terms: ShiftTerms) -> dict[str, Any]:
    return {
        "taxi": terms.taxi,
        "driver": terms.driver,
        "starts": _clock(terms.starts_at),
        "ends": terms.ends_at and _clock(terms.ends_at),
        "breaks": written_breaks((_clock(begin), _clock(end)) for begin, end in terms.breaks),
        "depot": written_place(area, terms.place),
    }


def _clock(moment: datetime) -> time:
    return timezone.localtime(moment).time().replace(second=0, microsecond=0)


def _named(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B}"

"""Show what a change to vans or shifts would do, and make it once staff agree to just that."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import show
from dispatch.engine.plans.refusals import Refusal
from dispatch.services.fleet.effects import Effect, only_if
from dispatch.services.guards.holdings import DOUBLE_BOOKED
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Taxi

_NOT_SENT_AGAIN = ("csrfmiddlewaretoken", "agreed")


def confirmed(
    request: HttpRequest,
    form: forms.Form,
    title: str,
    taxi: Taxi,
    act: Callable[[], Effect],
    then: str,
) -> HttpResponse | None:
    """None if the form is to be shown again, with any refusal among its errors."""
    agreed = request.POST.get("agreed")

    def is_agreed(effect: Effect) -> bool:
        return effect.digest == agreed or not (effect.shifts_changed or effect.shifts_cancelled)

    if "back" in request.POST:
        return None
    try:
        effect = only_if(act, is_agreed)
    except FieldError as error:
        form.add_error(error.field if error.field in form.fields else None, error.sentence)
        return None
    except (ConflictError, Refusal) as error:
        form.add_error(None, error.sentence)
        if error.code == DOUBLE_BOOKED:
            form.fields["override"].widget = forms.CheckboxInput()
        return None
    if is_agreed(effect):
        log_action(request, taxi, title)
        is_short = any(not each.vehicle for each in effect.rides)
        (messages.warning if is_short else messages.success)(request, f"Done. {effect.summary}")
        return redirect(then)
    sent = [
        (name, value)
        for name, values in request.POST.lists()
        for value in values
        if name not in _NOT_SENT_AGAIN
    ]
    return show(request, "preview", title, effect=effect, sent=sent, has_changed=bool(agreed))

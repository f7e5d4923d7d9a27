from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, show
from dispatch.services.people.roles import answer_application
from drivers.models import Driver
from routing.models import Area


class AnswerForm(forms.Form):
    def __init__(self, area: Area, request: HttpRequest) -> None:
        super().__init__(request.POST)
        self.fields["driver"] = forms.ModelChoiceField(
            Driver.objects.exclude(applied_at=None),
            error_messages={"invalid_choice": "That driver has had an answer already."},
        )
        self.fields["taxis"] = forms.ModelMultipleChoiceField(
            area.taxis.all(),
            required="approve" in request.POST,
            error_messages={"required": "Tick the taxis that they may drive."},
        )


@page("drivers.view_driver", "drivers.change_taxi")
def approvals(request: HttpRequest, area: Area) -> HttpResponse:
    if request.method != "POST":
        waiting = Driver.objects.exclude(applied_at=None).select_related("user")
        drivers, taxis = waiting.order_by("applied_at"), list(area.taxis.all())
        return show(request, "approvals", "Drivers to approve", drivers=drivers, taxis=taxis)
    if (form := AnswerForm(area, request)).is_valid():
        driver, is_approved = form.cleaned_data["driver"], "approve" in request.POST
        answer_application(driver, form.cleaned_data["taxis"] if is_approved else ())
        log_action(request, driver, "Approve for taxis" if is_approved else "Decline for taxis")
        messages.success(request, f"{driver} is {'approved' if is_approved else 'declined'}.")
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect("approvals")

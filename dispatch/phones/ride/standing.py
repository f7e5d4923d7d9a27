"""A standing ride: its coming days, pausing it and ending it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from dispatch.phones.forms import day_field
from dispatch.phones.pages import explained, own_page, show, use_area
from dispatch.phones.ride.shown import ShownRide, rides_of
from dispatch.services.riding.standing import end_standing, pause_standing, resume_standing
from dispatch.services.roads.places import name_ends
from riders.models import OVER, Rider


class PauseForm(forms.Form):
    first = day_field(label=_("First day without rides"), initial=timezone.localdate)
    last = day_field(label=_("Last day without rides"))


@own_page
def standing(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    row = get_object_or_404(rider.standing_rides.all(), pk=pk)
    use_area(request, row.area)
    pauses = row.pauses.filter(last__gte=timezone.localdate())
    form = PauseForm(request.POST if "pause" in request.POST else None)
    if request.method == "POST" and not form.errors:
        with explained(request):
            if form.is_bound:
                pause_standing(row, **form.cleaned_data, actor=rider.user)
            elif "end" in request.POST:
                end_standing(row, rider.user)
            for pause in pauses:
                if str(pause.pk) == request.POST.get("resume"):
                    resume_standing(row, pause, rider.user)
            messages.success(request, _("Saved."))
        return redirect(request.path)
    coming = rides_of(rider).filter(standing=row).exclude(status__in=OVER).order_by("opens_at")
    return show(
        request,
        "ride/standing",
        standing=row,
        ends=name_ends(row),
        rides=list(map(ShownRide, coming)),
        pauses=pauses,
        form=form,
    )

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from dispatch.services.people.roles import NotInvitedError, apply_to_drive_taxis, driver_of


@never_cache
@login_required(login_url="account_login")
def apply(request: HttpRequest) -> HttpResponse:
    """Ask staff for leave to drive taxis, and see their answer."""
    assert isinstance(request.user, User)
    if request.method == "POST":
        try:
            apply_to_drive_taxis(driver_of(request.user))
        except NotInvitedError as error:
            messages.error(request, error.sentence)
        return redirect(request.path)
    return render(request, "access/taxis.html", {"driver": getattr(request.user, "driver", None)})

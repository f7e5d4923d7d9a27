"""The places that a rider has saved."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from dispatch.phones.forms import PlaceField, PlacesForm
from dispatch.phones.pages import area_of, own_page, show
from dispatch.services.people.profiles import HOME, forget_place, remember_place
from dispatch.services.roads.places import check_reachable, name_of
from riders.models import Rider


class SavedPlaceForm(PlacesForm):
    name = forms.CharField(label=_("What you call it"), max_length=100)
    place = PlaceField(label=_("Where it is"))


@own_page
def places(request: HttpRequest, rider: Rider) -> HttpResponse:
    if name := request.POST.get("forget", "").replace("\0", ""):
        forget_place(rider, _stored_name(name))
        return redirect(request.path)
    form = SavedPlaceForm(request, {"name": "" if rider.home else _("Home")})
    if form.is_valid():
        place = form.cleaned_data["place"]
        with form.explained(place):
            check_reachable(area_of(request), place, "place")
            remember_place(rider, _stored_name(form.cleaned_data["name"]), place)
            messages.success(request, _("Saved."))
            return redirect(request.path)
    saved = [(name, name_of(area_of(request).pk, at).text) for name, at in form.saved.items()]
    return show(request, "ride/places", form=form, saved=saved)


def _stored_name(name: str) -> str:
    return HOME if name.casefold() == _("Home").casefold() else name

"""A person's own account: how messages reach them, a copy of their data, and erasing it."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from dispatch.phones.languages import remember_language
from dispatch.phones.pages import explained, own_page, posted, show
from dispatch.services.people.privacy import erase_person, export_person
from dispatch.services.people.roles import set_preferences
from drivers.models import Driver
from riders.models import Channel, Rider


class MessagesForm(forms.Form):
    channel = forms.ChoiceField(
        label=_("Send me messages by"),
        choices={
            Channel.SMS: _("Text message"),
            Channel.EMAIL: _("E-mail"),
            Channel.NONE: _("No messages"),
        },
        widget=forms.RadioSelect,
    )
    language = forms.ChoiceField(
        label=_("Language"),
        choices={
            code: translation.get_language_info(code)["name_local"].capitalize()
            for code, _name in settings.LANGUAGES
        },
    )


@own_page
def account(request: HttpRequest, person: Rider | Driver) -> HttpResponse:
    if not isinstance(person, Rider):
        return show(request, "account", person=person)
    language = person.language or translation.get_language()
    channel = person.channel or (Channel.SMS if person.phone else Channel.EMAIL)
    form = MessagesForm(posted(request), initial={"channel": channel, "language": language})
    if not form.is_valid():
        return show(request, "account", person=person, form=form)
    set_preferences(person, **form.cleaned_data)
    with translation.override(person.language):
        messages.success(request, str(_("Saved.")))
    remember_language(response := redirect(request.path), person.language)
    return response


@own_page
def export(request: HttpRequest, person: Rider | Driver) -> HttpResponse:
    return JsonResponse(
        export_person(person.user),
        json_dumps_params={"indent": 2, "ensure_ascii": False},
        headers={"Content-Disposition": 'attachment; filename="my-data.json"'},
    )


@own_page
def erase(request: HttpRequest, person: Rider | Driver) -> HttpResponse:
    if request.method == "POST":
        with explained(request):
            erase_person(person.user)
            logout(request)
            messages.success(request, _("Your account has been erased."))
            return redirect("account_login")
    return show(request, "erase")

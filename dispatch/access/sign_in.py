"""One question a page: the address, the code, and who it is. The same pages add an address."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.socialaccount.providers.openid_connect import views as openid
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from requests import RequestException

from dispatch.access.adapters import provider_failed, role_at
from dispatch.services.messages.outbox import has_gateway
from dispatch.services.people.addresses import MAX_ADDRESS, channel_of, read_address
from dispatch.services.people.operator import country_of, the_operator
from dispatch.services.sign_in import claims, codes, work_accounts
from dispatch.services.store.errors import ConflictError
from routing.errors import InputError

_PENDING = "jitney_proof"  # In the session: the ticket, and the page to go on to.


class AddressForm(forms.Form):
    address = forms.CharField(
        label=_("E-mail address or mobile number"),
        max_length=MAX_ADDRESS,
        widget=forms.TextInput(
            {"autocomplete": "username", "autocapitalize": "none", "spellcheck": "false"}
        ),
    )

    def clean_address(self) -> str:
        try:
            return read_address(self.cleaned_data["address"], country_of(the_operator()))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class NameForm(forms.Form):
    name = forms.CharField(
        label=_("Your name"),
        help_text=_("So that rider and driver can find each other."),
        max_length=150,
        widget=forms.TextInput({"autocomplete": "name"}),
    )


class ChoiceForm(forms.Form):
    person = forms.TypedChoiceField(label=_("Your name"), coerce=int, widget=forms.RadioSelect)

    def __init__(self, data: Any, people: dict[int, Any]) -> None:
        super().__init__(data)
        self.fields["person"].choices = people  # type: ignore[attr-defined]


@never_cache
def sign_in(request: HttpRequest) -> HttpResponse:
    return _ask_for_address(request, "sign_in", None)


@never_cache
@login_required(login_url="account_login")
def add_address(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    return _ask_for_address(request, "add_address", request.user)


def _ask_for_address(request: HttpRequest, template: str, adding_to: User | None) -> HttpResponse:
    form, status = AddressForm(_posted(request)), 200
    then = get_next_redirect_url(request) or ""
    if form.is_valid():
        try:
            proof = codes.send_code(request, form.cleaned_data["address"], adding_to)
        except codes.TooManyError as error:
            form.add_error(None, error.sentence)
            status = 429
        else:
            request.session[_PENDING] = {
                "ticket": proof.ticket,
                "next": then,
                "start": request.path,
            }
            return redirect("account_confirm_login_code")
    context = {
        "form": form,
        "next": then,
        "has_provider": work_accounts.has_provider(),
        "is_demo": settings.JITNEY_DEMO,
    }
    return render(request, f"access/{template}.html", context, status=status)


def _step(view: Callable[[HttpRequest, codes.Proof], HttpResponse]) -> Callable[..., HttpResponse]:
    """A later page of the three. Whatever ends the attempt leads back to the first."""

    @never_cache
    @wraps(view)
    def resumed(request: HttpRequest) -> HttpResponse:
        try:
            proof = codes.resume(request.session.get(_PENDING, {}).get("ticket", ""))
            if proof.user and proof.user != request.user:
                raise codes.ExpiredError
            return view(request, proof)
        except ConflictError as error:
            if request.user.is_authenticated and _PENDING not in request.session:
                return redirect(get_adapter().get_login_redirect_url(request))
            messages.error(request, error.sentence)
            return redirect(_first_page(request))

    return resumed


@_step
def confirm(request: HttpRequest, proof: codes.Proof) -> HttpResponse:
    form = CodeForm(_posted(request))
    if form.is_valid():
        try:
            codes.check_code(request, proof.ticket, form.cleaned_data["code"])
        except ConflictError as error:
            if isinstance(error, codes.ExpiredError):
                raise
            form.add_error("code", error.sentence)
        else:
            return redirect("account_who")
    context = {
        "form": form,
        "address": proof.address,
        "again": _first_page(request),
        "shown_code": codes.code_to_show(proof),
        "has_gateway": has_gateway(channel_of(proof.address)),
    }
    return render(request, "access/code.html", context)


@_step
def who(request: HttpRequest, proof: codes.Proof) -> HttpResponse:
    """Most people are known by their address, and never see this page."""
    if not proof.is_proved:
        return redirect("account_confirm_login_code")
    form: forms.Form
    try:
        return _finish(request, proof)
    except claims.NameNeededError:
        form = NameForm(_posted(request))
    except claims.ChoiceNeededError as error:
        nobody = {claims.NOBODY: _("None of these")} if proof.user else {}
        form = ChoiceForm(_posted(request), {**error.people, **nobody})
    if form.is_valid():
        return _finish(request, proof, **form.cleaned_data)
    return render(request, "access/who.html", {"form": form, "address": proof.address})


def _finish(
    request: HttpRequest, proof: codes.Proof, name: str = "", person: int | None = None
) -> HttpResponse:
    then = request.session[_PENDING]["next"]
    with transaction.atomic():
        proof.use_up()
        if proof.user:
            user = claims.add_address(proof.user, proof.address, person)
        else:
            user = claims.account_for(proof.address, role_at(then), name, person)
    del request.session[_PENDING]
    if user == request.user:
        return redirect(then or get_adapter().get_login_redirect_url(request))
    response: HttpResponse = perform_login(request, user, redirect_url=then)
    return response


@never_cache
def sign_out(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        logout(request)
    if not request.user.is_authenticated:
        return redirect("account_login")
    return render(request, "access/sign_out.html")


@require_POST
def work_account(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        response: HttpResponse = openid.login(request, provider_id)
    except RequestException:
        return provider_failed(request)
    return response


def _first_page(request: HttpRequest) -> str:
    pending = request.session.get(_PENDING, {})
    query = f"?{urlencode({'next': pending['next']})}" if pending.get("next") else ""
    return f"{pending.get('start') or reverse('account_login')}{query}"


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None

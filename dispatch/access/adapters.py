"""Where allauth asks what Jitney wants."""

from datetime import timedelta
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from dispatch.services.people.roles import set_preferences
from dispatch.services.sign_in import work_accounts
from dispatch.services.store.errors import ConflictError

# A driver cannot wait for a code at the start of each shift.
_SIGNED_IN_FOR = timedelta(days=90)


def role_at(path: str | None) -> str:
    return "driver" if (path or "").startswith(("/drive", "/accounts/taxi")) else "rider"


def provider_failed(request: HttpRequest) -> HttpResponse:
    messages.error(request, _("Your work account did not sign you in. Try again, or use a code."))
    return redirect("account_login")


class AccountAdapter(DefaultAccountAdapter):
    def get_login_stages(self) -> list[str]:
        """An address is proved before there is an account to log in."""
        return []

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session.set_expiry(int(_SIGNED_IN_FOR.total_seconds()))
        if (rider := getattr(user, "rider", None)) and not rider.language:
            set_preferences(rider, language=get_language())

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        only_drives = hasattr(request.user, "driver") and not hasattr(request.user, "rider")
        return "/drive/" if only_drives else "/ride/"

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """allauth's would greet people by their account's number."""


class WorkAccountAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        sociallogin.state["process"] = "login"
        try:
            work_accounts.account_of(request, sociallogin, role_at(sociallogin.state.get("next")))
        except ConflictError as error:
            if error.code != "not_invited":
                raise ImmediateHttpResponse(provider_failed(request)) from None
            messages.error(request, error.sentence)
            raise ImmediateHttpResponse(redirect("account_login")) from None

    def on_authentication_error(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        raise ImmediateHttpResponse(provider_failed(request))

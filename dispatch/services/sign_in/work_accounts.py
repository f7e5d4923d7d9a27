"""Sign in with an employer's own accounts. allauth speaks OpenID Connect."""

from allauth.core import context
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.models import SocialLogin
from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest

from dispatch.services.people.addresses import is_email
from dispatch.services.people.roles import NotInvitedError
from dispatch.services.sign_in import claims
from dispatch.services.store.errors import FieldError

PROVIDER = "work"


def has_provider() -> bool:
    return bool(settings.SOCIALACCOUNT_PROVIDERS)


def read_id_token(request: HttpRequest, id_token: str) -> SocialLogin:
    """For an app that has itself asked the provider."""
    if not has_provider():
        raise FieldError("id_token", "This installation has no OpenID provider.")
    with context.request_context(request):
        provider = get_adapter().get_provider(request, PROVIDER)
        try:
            login = provider.verify_token(request, {"id_token": id_token})
        except ValidationError:
            raise FieldError("id_token", "The provider does not vouch for this token.") from None
        login.lookup()
    return login


@transaction.atomic
def account_of(request: HttpRequest, login: SocialLogin, role: str) -> User:
    """The first time, it is found or made as for an address that a code has proved."""
    if not login.is_existing:
        said = login.account.extra_data.get("id_token", {}) | login.account.extra_data.get(
            "userinfo", {}
        )
        email, verified = str(said.get("email", "")).lower(), said.get("email_verified")
        name = str(said.get("name") or login.user.get_full_name() or email.partition("@")[0])
        # Some providers never say, and an employer's is believed about the employer's domains.
        is_vouched_for = claims.is_at_own_domain(email) if verified is None else verified
        if is_email(email) and is_vouched_for in (True, "true"):
            login.user = claims.account_for(email, role, name)
        elif claims.may_sign_up(""):
            login.user = claims.new_account("", role, name or login.account.uid)
        else:
            raise NotInvitedError
        login.save(request, connect=True)
    user: User = login.user
    if user.is_staff or not user.is_active:
        raise NotInvitedError
    return user

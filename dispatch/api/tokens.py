"""Knox's tokens, checked with one statement."""

from django.contrib.auth.models import User
from django.utils import timezone
from knox import auth
from knox.crypto import hash_token
from knox.models import AuthToken
from rest_framework.exceptions import AuthenticationFailed

from dispatch.services.statements import Select
from riders.models import Rider

_TOKEN = Select(
    """{token} JOIN {account} ON account.id = token.user_id
    LEFT JOIN {rider} ON rider.user_id = account.id WHERE digest = %(digest)s""",
    token=AuthToken,
    account=User,
    rider=Rider,
)


class TokenAuthentication(auth.TokenAuthentication):
    def authenticate_credentials(self, token: bytes) -> tuple[User, AuthToken]:
        for row, user, rider in _TOKEN(digest=hash_token(token.decode(errors="replace"))):
            if user.is_active and (row.expiry is None or row.expiry >= timezone.now()):
                User.rider.related.set_cached_value(user, rider)
                return user, row
        raise AuthenticationFailed("Invalid token.")

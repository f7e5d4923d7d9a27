"""Knox's tokens, checked with one statement."""

from django.contrib.auth.models import User
from django.utils import timezone
from knox import auth
from knox.crypto import hash_token
from knox.models import AuthToken
from rest_framework.exceptions import AuthenticationFailed

from dispatch.services.store.sql.reads import token_with_account


class TokenAuthentication(auth.TokenAuthentication):
    def authenticate_credentials(self, token: bytes) -> tuple[User, AuthToken]:
        if found := token_with_account(hash_token(token.decode(errors="replace"))):
            row, user = found
            if user.is_active and (row.expiry is None or row.expiry >= timezone.now()):
                return user, row
        raise AuthenticationFailed("Invalid token.")

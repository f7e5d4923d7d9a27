import base64
import secrets

from django.core.validators import URLValidator
from django.db import models


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


class Webhook(models.Model):
    """An address that is sent the events, in order."""

    url = models.CharField("URL", max_length=500, validators=[URLValidator(["http", "https"])])
    kinds = models.CharField(
        max_length=500,
        blank=True,
        help_text="How their names begin, with spaces between. Empty for all.",
    )
    is_active = models.BooleanField("active", default=True)
    secret = models.CharField(max_length=60, default=new_secret, editable=False)
    position = models.BigIntegerField(
        default=0, editable=False, help_text="Of the last event done."
    )
    failures = models.PositiveIntegerField(default=0, editable=False, help_text="In a row.")
    retry_at = models.DateTimeField(null=True, editable=False)
    problem = models.TextField(blank=True, editable=False)

    def __str__(self) -> str:
        return self.url

"""A ride's link, which needs no sign-in. It is signed and not stored, so it costs no query."""

import base64
import re
from datetime import timedelta

from django.conf import settings
from django.db.models import Max
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import base36_to_int, int_to_base36

from riders.models import RideRequest

# Long enough for a carer to see that the rider has arrived.
AFTER_THE_END = timedelta(minutes=30)
# For a ride whose end nobody reports.
_AFTER_THE_WINDOW = timedelta(hours=24)
_SIGNATURE_BYTES = 15


def tracking_url(ride: RideRequest) -> str:
    return f"{settings.JITNEY_URL}/track/{_token(ride.parent or ride)}"


def tracked_ride(token: str) -> RideRequest | None:
    """None alike for a link that is wrong and for one that has expired."""
    if not (parts := re.fullmatch(r"([0-9a-z]{1,12})-[a-z2-7]+", token)):
        return None
    rides = RideRequest.objects.filter(parent=None, rider__user__is_active=True)
    ride = rides.select_related("area", "rider").filter(pk=base36_to_int(parts[1])).first()
    if not (ride and constant_time_compare(token, _token(ride))):
        return None
    expires_at = max(ride.closes_at, ride.arrive_by or ride.closes_at) + _AFTER_THE_WINDOW
    if ride.is_over:
        endings = ride.events.filter(kind=f"request.{ride.status}")
        expires_at = endings.aggregate(last=Max("time", default=ride.created_at))["last"]
        expires_at += AFTER_THE_END
    return ride if timezone.now() < expires_at else None


def _token(ride: RideRequest) -> str:
    """With the time, because a restored database gives the same ids again."""
    signed = f"{ride.pk} {int(ride.created_at.timestamp())}"
    signature = salted_hmac("tracking link", signed, algorithm="sha256").digest()[:_SIGNATURE_BYTES]
    return f"{int_to_base36(ride.pk)}-{base64.b32encode(signature).decode().lower()}"

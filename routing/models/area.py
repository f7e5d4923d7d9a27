from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models

from routing.errors import InputError
from routing.models.network import Speeds
from routing.rules.guards import Guards
from routing.rules.subjects import (
    CarpoolPrices,
    Carpools,
    Jobs,
    MeetingPoints,
    Offering,
    Promises,
    Tariff,
    Taxis,
)
from routing.speeds.model import TYPICAL
from routing.times import zone


def validate_timezone(name: str) -> None:
    try:
        zone(name)
    except InputError as error:
        raise ValidationError(str(error)) from None


class Area(Offering, Promises, Tariff, Taxis, Carpools, CarpoolPrices, MeetingPoints, Jobs, Guards):
    """A map, and the rules that apply on it. Every change to its trips holds this row's lock."""

    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField(max_length=64, default="UTC", validators=[validate_timezone])
    network = models.ForeignKey(
        "routing.Network", models.PROTECT, null=True, editable=False, related_name="+"
    )
    feed = models.ForeignKey(
        "routing.Feed", models.PROTECT, null=True, editable=False, related_name="+"
    )
    # What staff have asked for. The network says what it has, and a worker closes the gap.
    speeds = models.CharField(max_length=10, choices=Speeds, default=TYPICAL, editable=False)
    learned_speeds = models.ForeignKey(
        "routing.LearnedSpeeds", models.RESTRICT, null=True, editable=False, related_name="+"
    )
    zones_version = models.UUIDField(null=True, editable=False, help_text="Empty without zones.")
    revision = models.BigIntegerField(default=0, editable=False)
    mirrored_revision = models.BigIntegerField(
        default=0, editable=False, help_text="The last that a worker has read."
    )
    queue = models.SlugField(default="matching", help_text="The Celery queue that matches here.")

    shortage = models.JSONField(null=True, editable=False, help_text="What rebalancing last found.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

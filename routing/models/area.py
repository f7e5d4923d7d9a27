from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from routing.errors import InputError
from routing.models.journey import DETOUR_RANGE, STOP_RANGE, WAIT_RANGE
from routing.times import zone


def validate_timezone(name: str) -> None:
    try:
        zone(name)
    except InputError as error:
        raise ValidationError(str(error)) from None


class Area(models.Model):
    """A map, and the rules that apply on it. Every change to its trips holds this row's lock."""

    class Objective(models.TextChoices):
        LEAST_DETOUR = "least-detour"
        EARLIEST_PICKUP = "earliest-pickup"
        GREATEST_MARGIN = "greatest-margin"
        EARLIEST_FINISH = "earliest-finish"

    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField(max_length=64, default="UTC", validators=[validate_timezone])
    network = models.ForeignKey(
        "routing.Network", models.PROTECT, null=True, editable=False, related_name="+"
    )
    revision = models.BigIntegerField(default=0, editable=False)
    queue = models.SlugField(default="matching", help_text="The Celery queue that matches here.")

    max_wait_s = models.PositiveIntegerField("longest wait (s)", default=600, validators=WAIT_RANGE)
    detour = models.FloatField(
        default=0.5,
        validators=DETOUR_RANGE,
        help_text="0.5 allows half as long again as the direct drive.",
    )
    max_ride_s = models.PositiveIntegerField(
        "longest time aboard (s)", null=True, blank=True, validators=WAIT_RANGE
    )
    stop_s = models.PositiveIntegerField("time at a stop (s)", default=30, validators=STOP_RANGE)
    max_early_s = models.PositiveIntegerField(
        "earliest arrival (s)",
        default=3600,
        validators=WAIT_RANGE,
        help_text="How early a carpool may bring a rider who gives only an arrival time.",
    )
    max_snap_m = models.PositiveIntegerField("furthest from a road (m)", default=1000)
    promise_window_s = models.PositiveIntegerField(
        "promised window (s)",
        null=True,
        blank=True,
        validators=WAIT_RANGE,
        help_text="If set, later riders move a rider's times by at most this much.",
    )

    must_save_driving = models.BooleanField(
        default=False,
        help_text="Refuse a carpool match that adds more driving than the ride is long.",
    )
    proposal_s = models.PositiveIntegerField(
        "time to accept a rider (s)", default=300, validators=[MinValueValidator(1), *WAIT_RANGE]
    )

    taxi_objective = models.CharField(
        max_length=20, choices=Objective, default=Objective.LEAST_DETOUR
    )
    sharing = models.BooleanField(
        default=True, help_text="Whether taxi rides are shared by default."
    )
    silent_after_s = models.PositiveIntegerField(
        "silent after (s)",
        null=True,
        blank=True,
        default=300,
        validators=[MinValueValidator(1)],
        help_text="A taxi that is not heard from for this long gets no rides. Empty turns it off.",
    )

    currency = models.CharField(
        max_length=3, default="USD", validators=[RegexValidator("^[A-Z]{3}$")]
    )
    fare_base = models.PositiveIntegerField(default=250, help_text="In minor units, such as cents.")
    fare_per_km = models.PositiveIntegerField(default=120)
    fare_per_minute = models.PositiveIntegerField(default=25)
    pooling_discount = models.FloatField(
        default=0.25,
        validators=[MinValueValidator(0), MaxValueValidator(1)],
        help_text="The share of the fare that a rider saves by being willing to share.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

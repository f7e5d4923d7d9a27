from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator, RegexValidator
from django.db import models

from routing.errors import InputError
from routing.models.journey import (
    ACCESS_RANGE,
    COST_RANGE,
    DETOUR_RANGE,
    PACE_RANGE,
    SHARE_RANGE,
    STOP_RANGE,
    WAIT_RANGE,
)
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

    class MeetingMethod(models.TextChoices):
        EXACT = "exact"
        BSA = "bsa", "BSA"
        SPOA = "spoa", "SPOA"
        DOOR_TO_DOOR = "door-to-door"

    class MeetingObjective(models.TextChoices):
        SAVING = "saving", "Greatest saving"
        GLOBAL = "global", "Least total cost"

    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField(max_length=64, default="UTC", validators=[validate_timezone])
    network = models.ForeignKey(
        "routing.Network", models.PROTECT, null=True, editable=False, related_name="+"
    )
    feed = models.ForeignKey(
        "routing.Feed", models.PROTECT, null=True, editable=False, related_name="+"
    )
    revision = models.BigIntegerField(default=0, editable=False)
    mirrored_revision = models.BigIntegerField(
        default=0, editable=False, help_text="The last that a worker has read."
    )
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

    cost_per_minute = models.FloatField(
        default=3, validators=COST_RANGE, help_text="Of driving one's own car, in minor units."
    )
    cost_per_km = models.FloatField(default=20, validators=COST_RANGE)
    access_cost_per_minute = models.FloatField(
        "cost per minute on foot or by bicycle", default=0, validators=COST_RANGE
    )
    min_saving = models.FloatField(
        "least saving", default=0, validators=SHARE_RANGE, help_text="As a share of the cost alone."
    )
    cost_share = models.FloatField(
        "fixed share",
        null=True,
        blank=True,
        validators=SHARE_RANGE,
        help_text="Of the ride's cost, that riders pay. If empty, both split what they save.",
    )
    max_cost_share = models.FloatField(
        "share without a saving",
        default=0.5,
        validators=SHARE_RANGE,
        help_text="What a rider from door to door pays if no price lets both gain.",
    )

    meeting_method = models.CharField(
        max_length=20, choices=MeetingMethod, default=MeetingMethod.EXACT
    )
    meeting_objective = models.CharField(
        max_length=20, choices=MeetingObjective, default=MeetingObjective.SAVING
    )
    max_walk_m = models.PositiveIntegerField(
        "longest walk (m)", default=1000, validators=ACCESS_RANGE
    )
    max_access_m = models.PositiveIntegerField(
        "furthest by own bicycle or car (m)", default=3000, validators=ACCESS_RANGE
    )
    walk_kmh = models.FloatField("walking speed (km/h)", default=4.5, validators=PACE_RANGE)
    cycle_kmh = models.FloatField("cycling speed (km/h)", default=15, validators=PACE_RANGE)
    driver_wait_s = models.PositiveIntegerField(
        "driver's longest wait (s)", default=300, validators=STOP_RANGE
    )
    transfer_s = models.PositiveIntegerField(
        "time to change to or from a car (s)", default=60, validators=STOP_RANGE
    )

    taxi_walk_m = models.PositiveIntegerField(
        "longest walk to a taxi (m)",
        default=0,
        validators=ACCESS_RANGE,
        help_text="For riders who say how far they can walk. With 0, taxis come to the door.",
    )
    min_walk_saving_s = models.PositiveIntegerField(
        "driving that a walk must save (s)", default=60, validators=WAIT_RANGE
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

    imminent_s = models.PositiveIntegerField(
        "imminent pickup (s)",
        default=60,
        validators=WAIT_RANGE,
        help_text="Re-optimising leaves a pickup alone once it is this near.",
    )
    min_gain_s = models.PositiveIntegerField(
        "least gain (s)",
        default=30,
        validators=WAIT_RANGE,
        help_text="The driving that it must save to give a rider another vehicle.",
    )
    rations_rides = models.BooleanField(
        default=True,
        help_text="While taxis are short, the rides that would tie one up longest wait.",
    )
    shortage = models.JSONField(null=True, editable=False, help_text="What rebalancing last found.")

    currency = models.CharField(
        max_length=3, default="USD", validators=[RegexValidator("^[A-Z]{3}$")]
    )
    fare_base = models.PositiveIntegerField(default=250, help_text="In minor units, such as cents.")
    fare_per_km = models.PositiveIntegerField(default=120)
    fare_per_minute = models.PositiveIntegerField(default=25)
    pooling_discount = models.FloatField(
        default=0.25,
        validators=SHARE_RANGE,
        help_text="The share of the fare that a rider saves by being willing to share.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

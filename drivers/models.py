from datetime import date, time

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.utils import timezone

from routing.graph.geometry import Place
from routing.models.journey import SEAT_RANGE, Ends, Journey, feature_list
from routing.models.place_columns import place_in


class Driver(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="driver")
    name = models.CharField(max_length=150)
    phone = models.CharField(max_length=30, blank=True)
    applied_at = models.DateTimeField(
        null=True, editable=False, help_text="To drive taxis. Empty once staff have answered."
    )

    def __str__(self) -> str:
        return self.name


class WeeklyOffer(Ends):
    """A journey that is offered every week, by the area's clock."""

    driver = models.ForeignKey(Driver, models.PROTECT, related_name="weekly_offers")
    weekdays = ArrayField(models.PositiveSmallIntegerField(), help_text="Monday is 0.")
    time = models.TimeField()
    is_arrival = models.BooleanField(default=False, help_text="Or else the time is a departure.")
    details = models.JSONField(default=dict, help_text="The other fields of its offers.")
    offered_until = models.DateField()
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.driver}'s weekly journey"


class Offer(Journey):
    """A private driver's journey, with `seats` to spare."""

    driver = models.ForeignKey(Driver, models.PROTECT, related_name="offers")
    features = feature_list()
    vehicle = models.CharField(max_length=100, blank=True, help_text="How riders know the car.")
    auto_accept = models.BooleanField(default=True)
    driver_wait_s = models.PositiveIntegerField()
    weekly = models.ForeignKey(
        WeeklyOffer, models.SET_NULL, null=True, editable=False, related_name="offers"
    )
    import_id = models.CharField(
        max_length=100, blank=True, help_text="Its id in an imported table."
    )

    class Meta:
        indexes = [
            models.Index(
                name="imported_offers", fields=["import_id"], condition=~models.Q(import_id="")
            )
        ]

    def __str__(self) -> str:
        return f"Offer {self.pk}"


class Taxi(models.Model):
    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="taxis")
    name = models.CharField(max_length=100, unique=True, help_text="How riders know it: its plate.")
    seats = models.PositiveSmallIntegerField(default=4, validators=SEAT_RANGE)
    wheelchair_places = models.PositiveSmallIntegerField(
        default=0, help_text="For riders who stay in their chair. They take no seat."
    )
    layouts = models.JSONField(
        default=list,
        blank=True,
        help_text="Pairs of seats and wheelchair places, if not all can be used at once.",
    )
    features = feature_list()
    radio_only = models.BooleanField(
        default=False,
        help_text="It has no app or tracker, so dispatchers report for it. It is never silent.",
    )
    drivers = models.ManyToManyField(
        Driver, blank=True, related_name="taxis", help_text="Who may start a shift in it."
    )
    tracker_digest = models.CharField(max_length=64, blank=True, editable=False, db_index=True)
    tracker_owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        editable=False,
        related_name="+",
        help_text="The driver whose own device that is.",
    )
    heard_at = models.DateTimeField(null=True, editable=False, help_text="Its last fix or report.")
    fixed_at = models.DateTimeField(null=True, editable=False, help_text="Its newest fix.")
    doubted = models.JSONField(
        default=list, editable=False, help_text="Fixes since then that agree only with each other."
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def all_layouts(self) -> list[list[int]]:
        """Empty if it takes no wheelchair."""
        if self.layouts or not self.wheelchair_places:
            return list(self.layouts)
        return [[self.seats, self.wheelchair_places]]


class Withdrawal(models.Model):
    """Days on which a taxi is off the road."""

    taxi = models.ForeignKey(Taxi, models.CASCADE, related_name="withdrawals")
    first_day = models.DateField()
    last_day = models.DateField(null=True, help_text="Empty until further notice.")
    reason = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["first_day", "pk"]

    def __str__(self) -> str:
        return f"{self.taxi} off the road"

    def covers(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or date.max)


class Duty(models.Model):
    """A line of the weekly roster. Its times are local, and it starts and ends at its depot."""

    taxi = models.ForeignKey(Taxi, models.PROTECT, related_name="duties")
    driver = models.ForeignKey(Driver, models.PROTECT, related_name="duties")
    weekdays = ArrayField(models.PositiveSmallIntegerField(), help_text="Monday is 0.")
    starts = models.TimeField()
    ends = models.TimeField(help_text="On the next day, unless it is after `starts`.")
    break_times = ArrayField(models.TimeField(), default=list, help_text="Each start and end.")
    depot_lat = models.FloatField()
    depot_lon = models.FloatField()
    depot: Place = place_in("depot_lat", "depot_lon")
    skipped_days = ArrayField(
        models.DateField(), default=list, help_text="Those for which no shift could be made."
    )

    class Meta:
        ordering = ["taxi__name", "starts", "pk"]
        verbose_name_plural = "duties"

    def __str__(self) -> str:
        return f"{self.taxi}, {self.starts:%H:%M} to {self.ends:%H:%M}"

    @property
    def breaks(self) -> list[tuple[time, time]]:
        return list(zip(self.break_times[::2], self.break_times[1::2], strict=True))

    @breaks.setter
    def breaks(self, pairs: list[tuple[time, time]]) -> None:
        self.break_times = [each for pair in pairs for each in pair]


class Shift(models.Model):
    taxi = models.ForeignKey(Taxi, models.PROTECT, related_name="shifts")
    driver = models.ForeignKey(Driver, models.PROTECT, related_name="shifts")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(null=True)
    start_lat = models.FloatField()
    start_lon = models.FloatField()
    start_place: Place = place_in("start_lat", "start_lon")
    end_lat = models.FloatField(null=True)
    end_lon = models.FloatField(null=True)
    end_place: Place | None = place_in("end_lat", "end_lon")
    duty = models.ForeignKey(Duty, models.SET_NULL, null=True, related_name="shifts")
    day = models.DateField(null=True, help_text="The one for which the roster made it.")
    is_edited = models.BooleanField(default=False, help_text="The roster no longer changes it.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_shift_a_day", fields=["duty", "day"])]

    def __str__(self) -> str:
        return f"{self.taxi} on {timezone.localtime(self.starts_at):%a %-d %b from %H:%M}"


class Break(models.Model):
    shift = models.ForeignKey(Shift, models.CASCADE, related_name="breaks")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()

    class Meta:
        ordering = ["starts_at"]

    def __str__(self) -> str:
        return f"Break {self.pk}"


class Position(models.Model):
    """A GPS fix."""

    taxi = models.ForeignKey(Taxi, models.CASCADE, related_name="positions", db_index=False)
    time = models.DateTimeField()
    lat = models.FloatField()
    lon = models.FloatField()
    place: Place = place_in("lat", "lon")
    speed = models.FloatField(null=True, help_text="Metres a second.")
    heading = models.FloatField(null=True, help_text="Degrees clockwise from north.")

    accuracy: float | None = None  # In metres. It decides whether the fix is stored.

    class Meta:
        constraints = [models.UniqueConstraint(name="one_fix_at_a_time", fields=["taxi", "time"])]
        indexes = [BrinIndex(fields=["time"])]

    def __str__(self) -> str:
        return f"{self.lat:.5f}, {self.lon:.5f}"

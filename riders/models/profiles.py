"""Who rides, and what each booking takes from that."""

from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models

from routing.graph.geometry import Place
from routing.models.journey import feature_list
from routing.models.place_columns import place_in

MAX_NOTE = 500


class Channel(models.TextChoices):
    SMS = "sms", "Text"
    EMAIL = "email", "E-mail"
    NONE = "none", "No messages"


class Rider(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="rider")
    name = models.CharField(max_length=150)
    # Whoever proves this number may sign in, so a rider changes it only by proving the new one.
    phone = models.CharField(max_length=30, blank=True)
    channel = models.CharField(
        "messages by",
        max_length=5,
        choices=Channel,
        blank=True,
        help_text="Without it, by text where that is possible.",
    )
    language = models.CharField(
        max_length=10, choices=settings.LANGUAGES, blank=True, help_text="Of their messages."
    )
    home_lat = models.FloatField(null=True, editable=False)
    home_lon = models.FloatField(null=True, editable=False)
    home: Place | None = place_in("home_lat", "home_lon")
    needs = feature_list()
    boarding_s = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(3600)],
        help_text="To get in, and to get out. Without it, the area's time at a stop.",
    )
    attendants = models.PositiveSmallIntegerField(
        default=0, validators=[MaxValueValidator(9)], help_text="Who come along on every ride."
    )
    eligible_from = models.DateField(null=True, blank=True)
    eligible_until = models.DateField(null=True, blank=True, help_text="The last day.")
    concession = models.BooleanField(default=False, help_text="Pays the reduced fare.")
    funder = models.CharField(max_length=100, blank=True, help_text="Who funds their rides.")
    driver_note = models.TextField("note for the driver", max_length=MAX_NOTE, blank=True)
    staff_note = models.TextField(
        "note for staff", max_length=2000, blank=True, help_text="Drivers do not see it."
    )

    def __str__(self) -> str:
        return self.name


class UsualPlace(models.Model):
    """Somewhere that a rider often goes, under the name that they call it."""

    rider = models.ForeignKey(Rider, models.CASCADE, related_name="places")
    name = models.CharField(max_length=100)
    lat = models.FloatField()
    lon = models.FloatField()
    place: Place = place_in("lat", "lon")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

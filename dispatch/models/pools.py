from django.conf import settings
from django.db import models

from riders.models import Wish
from routing.models.journey import feature_list


class Pool(models.Model):
    """Journeys that are matched all together, after a cut-off time."""

    class Objective(models.TextChoices):
        MOST_USERS = "most-users"
        LEAST_DRIVING = "least-driving", "Most users, then least driving"

    class Method(models.TextChoices):
        CORE = "core"
        M1 = "m1"
        M2 = "m2"
        M3 = "m3"

    area = models.ForeignKey("routing.Area", models.PROTECT, related_name="pools")
    name = models.CharField(max_length=100)
    cutoff_at = models.DateTimeField("cut-off", help_text="Entries are taken until then.")
    objective = models.CharField(max_length=20, choices=Objective, default=Objective.MOST_USERS)
    method = models.CharField(max_length=10, choices=Method, default=Method.CORE)
    planned_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name


class PoolEntry(Wish):
    """A driver or shifter offers `seats`. A rider takes them, and a shifter who rides, one."""

    class Role(models.TextChoices):
        DRIVER = "driver"
        RIDER = "rider"
        SHIFTER = "shifter"

    class Status(models.TextChoices):
        ENTERED = "entered"
        DRIVES = "drives"
        RIDES = "rides"
        UNMATCHED = "unmatched"
        WITHDRAWN = "withdrawn"

    pool = models.ForeignKey(Pool, models.PROTECT, related_name="entries")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="pool_entries")
    role = models.CharField(max_length=10, choices=Role)
    features = feature_list()
    vehicle = models.CharField(max_length=100, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.ENTERED)
    offer = models.OneToOneField("drivers.Offer", models.PROTECT, null=True, related_name="+")
    request = models.OneToOneField(
        "riders.RideRequest", models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        verbose_name_plural = "pool entries"
        constraints = [
            models.UniqueConstraint(
                name="one_entry_a_pool",
                fields=["pool", "user"],
                condition=~models.Q(status="withdrawn"),
            )
        ]

    def __str__(self) -> str:
        return f"Entry {self.pk}"

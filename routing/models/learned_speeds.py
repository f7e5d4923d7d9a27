from django.db import models

from routing.speeds.learning import Trial
from routing.speeds.model import SpeedModel
from routing.speeds.packing import unpack_model, unpack_trial


class LearnedSpeeds(models.Model):
    """One attempt to learn an area's travel times. It names no node, and so outlasts the map."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="lessons")
    table = models.CharField(max_length=255, blank=True, help_text="Empty for the area's rides.")
    prior = models.ForeignKey(
        "self",
        models.RESTRICT,
        null=True,
        related_name="+",
        help_text="For the area's rides: what a table had taught before.",
    )
    trips = models.PositiveIntegerField()
    error_before = models.FloatField(help_text="The median, on the trips that were set aside.")
    error_after = models.FloatField()
    is_better = models.BooleanField()
    model_data = models.BinaryField(help_text="Empty unless it is better.")
    trial_data = models.BinaryField()
    report = models.JSONField(default=list, help_text="The errors, and what was skipped.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "learned speeds"

    def __str__(self) -> str:
        return f"Learned from {self.source}"

    @property
    def source(self) -> str:
        return f"{self.trips:,} " + (f"trips in {self.table}" if self.table else "driven legs")

    @property
    def model(self) -> SpeedModel:
        return unpack_model(bytes(self.model_data))

    @property
    def trial(self) -> Trial:
        return unpack_trial(bytes(self.trial_data))

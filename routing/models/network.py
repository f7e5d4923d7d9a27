from django.db import models

from routing.models.learned_speeds import LearnedSpeeds
from routing.speeds.model import LIMITS, TYPICAL


class Speeds(models.TextChoices):
    TYPICAL = TYPICAL, "typical speeds"
    LIMITS = LIMITS, "the speed limits, all day"


class Network(models.Model):
    """One immutable version of an area's roads: a map as imported, or a map with traffic on it."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="networks")
    base = models.ForeignKey(
        "self", models.CASCADE, null=True, related_name="+", help_text="The map under the traffic."
    )
    speed_updates = models.JSONField(default=list, help_text="The ids of those that it includes.")
    name = models.CharField(max_length=255)
    source = models.CharField(
        max_length=255, blank=True, help_text="Where the map's file is stored."
    )
    is_edge_list = models.BooleanField(default=False)
    speeds = models.CharField(max_length=10, choices=Speeds, blank=True, help_text="A map's.")
    learned_speeds = models.ForeignKey(LearnedSpeeds, models.RESTRICT, null=True, related_name="+")
    timezone = models.CharField(max_length=64, blank=True, help_text="If it has a rhythm.")
    format_version = models.PositiveSmallIntegerField()
    files = models.JSONField(help_text="The content hash of each array.")
    node_count = models.PositiveIntegerField()
    edge_count = models.PositiveIntegerField()
    south = models.FloatField()
    west = models.FloatField()
    north = models.FloatField()
    east = models.FloatField()
    report = models.JSONField(default=list, help_text="What the import skipped.")
    created_at = models.DateTimeField(auto_now_add=True)
    retired_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.name} with traffic" if self.base_id else self.name

    @property
    def speeds_in_words(self) -> str:
        if learned := self.learned_speeds:
            return f"learned from {learned.source}"
        return "those of the edge list" if self.is_edge_list else self.get_speeds_display()

    @property
    def is_at_limits(self) -> bool:
        return self.speeds == LIMITS and not (self.is_edge_list or self.learned_speeds_id)

from django.db import models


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

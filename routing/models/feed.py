from datetime import date

from django.db import models


class Feed(models.Model):
    """One immutable version of an area's timetable, made from one or more GTFS feeds."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="feeds")
    parts = models.JSONField(
        help_text="Each feed's name, agencies, first_day, last_day, and where its source is stored."
    )
    format_version = models.PositiveSmallIntegerField()
    files = models.JSONField(help_text="The content hash of each array.")
    stop_count = models.PositiveIntegerField()
    run_count = models.PositiveIntegerField()
    report = models.JSONField(default=list, help_text="What the import skipped.")
    created_at = models.DateTimeField(auto_now_add=True)
    retired_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return ", ".join(part["name"] for part in self.parts)

    def states(self, day: date) -> list[str]:
        """A sentence on each feed's dates."""

        def verb(part: dict[str, str]) -> str:
            if part["last_day"] < day.isoformat():
                return "has expired: it ran"
            return "runs" if part["first_day"] <= day.isoformat() else "has not begun: it runs"

        return [
            f"{part['name']} {verb(part)} from {part['first_day']} to {part['last_day']}."
            for part in self.parts
        ]

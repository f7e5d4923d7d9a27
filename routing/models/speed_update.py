import io
from datetime import datetime

import numpy as np
from django.db import models

from routing.graph.speeds import Speeds


class SpeedUpdate(models.Model):
    """Speeds and closures that apply for a period. Where two overlap, the later one wins."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        ACTIVE = "active"
        EXPIRED = "expired"
        FAILED = "failed"

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="speed_updates")
    name = models.CharField(max_length=255)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    problem = models.TextField(blank=True)
    data = models.BinaryField()  # An .npz file with the fields of `Speeds`. Emptied on expiry.
    matched_rows = models.PositiveIntegerField()
    unmatched_rows = models.PositiveIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
    starts_at = models.DateTimeField(null=True, help_text="If it is not at once.")
    expires_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["status", "expires_at"])]

    def __str__(self) -> str:
        return self.name

    @property
    def period(self) -> tuple[datetime, datetime]:
        return self.starts_at or self.created_at, self.expires_at

    def speeds(self) -> Speeds:
        with np.load(io.BytesIO(self.data)) as arrays:
            return Speeds(**arrays)

    @staticmethod
    def encode(speeds: Speeds) -> bytes:
        file = io.BytesIO()
        np.savez(file, **speeds._asdict())
        return file.getvalue()

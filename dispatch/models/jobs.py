from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

BUSY = ("queued", "running")


class Job(models.TextChoices):
    REOPTIMISE = "reoptimise", "Re-optimise"
    REBALANCE = "rebalance"
    BATCH = "batch", "Batch carpools"
    LEARN = "learn", "Learn travel times"
    DAY = "day", "Optimise a day"


class Schedule(models.Model):
    """When one job runs in an area, and what becomes of its results."""

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="schedules")
    job = models.CharField(max_length=12, choices=Job)
    every_s = models.PositiveIntegerField(
        "every (s)",
        null=True,
        blank=True,
        validators=[MinValueValidator(5), MaxValueValidator(7 * 86_400)],
        help_text="Empty turns it off.",
    )
    time_limit_s = models.FloatField(
        "time limit (s)", validators=[MinValueValidator(0.1), MaxValueValidator(3600)]
    )
    needs_review = models.BooleanField(
        default=False, help_text="Hold each run until staff apply it."
    )
    started_at = models.DateTimeField(null=True, editable=False, help_text="Its last turn.")

    class Meta:
        ordering = ["area", "job"]
        constraints = [models.UniqueConstraint(name="one_schedule_a_job", fields=["area", "job"])]

    def __str__(self) -> str:
        return self.get_job_display()


class OptimisationRun(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        IN_REVIEW = "in_review"
        APPLYING = "applying"
        APPLIED = "applied"
        DISCARDED = "discarded"
        FAILED = "failed"

    area = models.ForeignKey("routing.Area", models.CASCADE, related_name="runs", db_index=False)
    job = models.CharField(max_length=12, choices=Job)
    pool = models.ForeignKey("dispatch.Pool", models.CASCADE, null=True, related_name="runs")
    day = models.DateField(null=True, help_text="The one that it optimises.")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    problem = models.TextField(blank=True)
    time_limit_s = models.FloatField()
    needs_review = models.BooleanField()
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict, help_text="If every change is applied.")
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["area", "status"])]
        constraints = [
            models.UniqueConstraint(
                name="one_busy_run", fields=["area", "job"], condition=models.Q(status__in=BUSY)
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"


class RunChange(models.Model):
    """A group of linked changes, which is applied whole or not at all."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        APPLIED = "applied"
        SKIPPED = "skipped"

    run = models.ForeignKey(OptimisationRun, models.CASCADE, related_name="changes")
    summary = models.TextField()
    data = models.JSONField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    reason = models.TextField(blank=True, help_text="Why it was skipped.")

    class Meta:
        ordering = ["pk"]
        verbose_name = "change"

    def __str__(self) -> str:
        return self.summary

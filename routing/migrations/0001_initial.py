import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import routing.models.area


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Area",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "timezone",
                    models.CharField(
                        default="UTC",
                        max_length=64,
                        validators=[routing.models.area.validate_timezone],
                    ),
                ),
                ("revision", models.BigIntegerField(default=0, editable=False)),
                (
                    "mirrored_revision",
                    models.BigIntegerField(
                        default=0, editable=False, help_text="The last that a worker has read."
                    ),
                ),
                (
                    "queue",
                    models.SlugField(
                        default="matching", help_text="The Celery queue that matches here."
                    ),
                ),
                (
                    "max_wait_s",
                    models.PositiveIntegerField(
                        default=600,
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="longest wait (s)",
                    ),
                ),
                (
                    "detour",
                    models.FloatField(
                        default=0.5,
                        help_text="0.5 allows half as long again as the direct drive.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10),
                        ],
                    ),
                ),
                (
                    "max_ride_s",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="longest time aboard (s)",
                    ),
                ),
                (
                    "stop_s",
                    models.PositiveIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(3600)],
                        verbose_name="time at a stop (s)",
                    ),
                ),
                (
                    "max_early_s",
                    models.PositiveIntegerField(
                        default=3600,
                        help_text="How early a carpool may bring a rider who gives only an arrival time.",
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="earliest arrival (s)",
                    ),
                ),
                (
                    "max_snap_m",
                    models.PositiveIntegerField(
                        default=1000, verbose_name="furthest from a road (m)"
                    ),
                ),
                (
                    "promise_window_s",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="If set, later riders move a rider's times by at most this much.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="promised window (s)",
                    ),
                ),
                (
                    "must_save_driving",
                    models.BooleanField(
                        default=False,
                        help_text="Refuse a carpool match that adds more driving than the ride is long.",
                    ),
                ),
                (
                    "proposal_s",
                    models.PositiveIntegerField(
                        default=300,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="time to accept a rider (s)",
                    ),
                ),
                (
                    "cost_per_minute",
                    models.FloatField(
                        default=3,
                        help_text="Of driving one's own car, in minor units.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                    ),
                ),
                (
                    "cost_per_km",
                    models.FloatField(
                        default=20,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                    ),
                ),
                (
                    "access_cost_per_minute",
                    models.FloatField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="cost per minute on foot or by bicycle",
                    ),
                ),
                (
                    "min_saving",
                    models.FloatField(
                        default=0,
                        help_text="As a share of the cost alone.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="least saving",
                    ),
                ),
                (
                    "cost_share",
                    models.FloatField(
                        blank=True,
                        help_text="Of the ride's cost, that riders pay. If empty, both split what they save.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="fixed share",
                    ),
                ),
                (
                    "max_cost_share",
                    models.FloatField(
                        default=0.5,
                        help_text="What a rider from door to door pays if no price lets both gain.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="share without a saving",
                    ),
                ),
                (
                    "meeting_method",
                    models.CharField(
                        choices=[
                            ("exact", "Exact"),
                            ("bsa", "BSA"),
                            ("spoa", "SPOA"),
                            ("door-to-door", "Door To Door"),
                        ],
                        default="exact",
                        max_length=20,
                    ),
                ),
                (
                    "meeting_objective",
                    models.CharField(
                        choices=[("saving", "Greatest saving"), ("global", "Least total cost")],
                        default="saving",
                        max_length=20,
                    ),
                ),
                (
                    "max_walk_m",
                    models.PositiveIntegerField(
                        default=1000,
                        validators=[django.core.validators.MaxValueValidator(50000)],
                        verbose_name="longest walk (m)",
                    ),
                ),
                (
                    "max_access_m",
                    models.PositiveIntegerField(
                        default=3000,
                        validators=[django.core.validators.MaxValueValidator(50000)],
                        verbose_name="furthest by own bicycle or car (m)",
                    ),
                ),
                (
                    "walk_kmh",
                    models.FloatField(
                        default=4.5,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="walking speed (km/h)",
                    ),
                ),
                (
                    "cycle_kmh",
                    models.FloatField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="cycling speed (km/h)",
                    ),
                ),
                (
                    "driver_wait_s",
                    models.PositiveIntegerField(
                        default=300,
                        validators=[django.core.validators.MaxValueValidator(3600)],
                        verbose_name="driver's longest wait (s)",
                    ),
                ),
                (
                    "transfer_s",
                    models.PositiveIntegerField(
                        default=60,
                        validators=[django.core.validators.MaxValueValidator(3600)],
                        verbose_name="time to change to or from a car (s)",
                    ),
                ),
                (
                    "taxi_walk_m",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="For riders who say how far they can walk. With 0, taxis come to the door.",
                        validators=[django.core.validators.MaxValueValidator(50000)],
                        verbose_name="longest walk to a taxi (m)",
                    ),
                ),
                (
                    "min_walk_saving_s",
                    models.PositiveIntegerField(
                        default=60,
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="driving that a walk must save (s)",
                    ),
                ),
                (
                    "taxi_objective",
                    models.CharField(
                        choices=[
                            ("least-detour", "Least Detour"),
                            ("earliest-pickup", "Earliest Pickup"),
                            ("greatest-margin", "Greatest Margin"),
                            ("earliest-finish", "Earliest Finish"),
                        ],
                        default="least-detour",
                        max_length=20,
                    ),
                ),
                (
                    "sharing",
                    models.BooleanField(
                        default=True, help_text="Whether taxi rides are shared by default."
                    ),
                ),
                (
                    "silent_after_s",
                    models.PositiveIntegerField(
                        blank=True,
                        default=300,
                        help_text="A taxi that is not heard from for this long gets no rides. Empty turns it off.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="silent after (s)",
                    ),
                ),
                (
                    "imminent_s",
                    models.PositiveIntegerField(
                        default=60,
                        help_text="Re-optimising leaves a pickup alone once it is this near.",
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="imminent pickup (s)",
                    ),
                ),
                (
                    "min_gain_s",
                    models.PositiveIntegerField(
                        default=30,
                        help_text="The driving that it must save to give a rider another vehicle.",
                        validators=[django.core.validators.MaxValueValidator(86400)],
                        verbose_name="least gain (s)",
                    ),
                ),
                (
                    "rations_rides",
                    models.BooleanField(
                        default=True,
                        help_text="While taxis are short, the rides that would tie one up longest wait.",
                    ),
                ),
                (
                    "shortage",
                    models.JSONField(
                        editable=False, help_text="What rebalancing last found.", null=True
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        default="USD",
                        max_length=3,
                        validators=[django.core.validators.RegexValidator("^[A-Z]{3}$")],
                    ),
                ),
                (
                    "fare_base",
                    models.PositiveIntegerField(
                        default=250, help_text="In minor units, such as cents."
                    ),
                ),
                ("fare_per_km", models.PositiveIntegerField(default=120)),
                ("fare_per_minute", models.PositiveIntegerField(default=25)),
                (
                    "pooling_discount",
                    models.FloatField(
                        default=0.25,
                        help_text="The share of the fare that a rider saves by being willing to share.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Feed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "parts",
                    models.JSONField(
                        help_text="Each feed's name, agencies, first_day, last_day, and where its source is stored."
                    ),
                ),
                ("format_version", models.PositiveSmallIntegerField()),
                ("files", models.JSONField(help_text="The content hash of each array.")),
                ("stop_count", models.PositiveIntegerField()),
                ("run_count", models.PositiveIntegerField()),
                ("report", models.JSONField(default=list, help_text="What the import skipped.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("retired_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="feeds",
                        to="routing.area",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="area",
            name="feed",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="routing.feed",
            ),
        ),
        migrations.CreateModel(
            name="MeetingPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ]
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ]
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meeting_points",
                        to="routing.area",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "speed_updates",
                    models.JSONField(default=list, help_text="The ids of those that it includes."),
                ),
                ("name", models.CharField(max_length=255)),
                (
                    "source",
                    models.CharField(
                        blank=True, help_text="Where the map's file is stored.", max_length=255
                    ),
                ),
                ("format_version", models.PositiveSmallIntegerField()),
                ("files", models.JSONField(help_text="The content hash of each array.")),
                ("node_count", models.PositiveIntegerField()),
                ("edge_count", models.PositiveIntegerField()),
                ("south", models.FloatField()),
                ("west", models.FloatField()),
                ("north", models.FloatField()),
                ("east", models.FloatField()),
                ("report", models.JSONField(default=list, help_text="What the import skipped.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("retired_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="networks",
                        to="routing.area",
                    ),
                ),
                (
                    "base",
                    models.ForeignKey(
                        help_text="The map under the traffic.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing.network",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="area",
            name="network",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="routing.network",
            ),
        ),
        migrations.CreateModel(
            name="SpeedUpdate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("active", "Active"),
                            ("expired", "Expired"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("problem", models.TextField(blank=True)),
                ("data", models.BinaryField()),
                ("matched_rows", models.PositiveIntegerField()),
                ("unmatched_rows", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField()),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="speed_updates",
                        to="routing.area",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["status", "expires_at"], name="routing_spe_status_2b952a_idx"
                    )
                ],
            },
        ),
    ]

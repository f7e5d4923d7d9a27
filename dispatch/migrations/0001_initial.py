import django.contrib.postgres.fields
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import dispatch.models.webhooks


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("drivers", "0001_initial"),
        ("riders", "0001_initial"),
        ("routing", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Trip",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "service",
                    models.CharField(
                        choices=[("carpool", "Carpool"), ("taxi", "Taxi")], max_length=20
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("planned", "Planned"),
                            ("under_way", "Under Way"),
                            ("silent", "Silent"),
                            ("completed", "Completed"),
                            ("withdrawn", "Withdrawn"),
                            ("expired", "Expired"),
                            ("broken_down", "Broken Down"),
                        ],
                        default="planned",
                        max_length=12,
                    ),
                ),
                ("vehicle", models.CharField(blank=True, max_length=100)),
                ("seats", models.PositiveSmallIntegerField()),
                (
                    "features",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("wheelchair", "Wheelchair"),
                                ("child_seat", "Child Seat"),
                                ("pets", "Pets"),
                                ("no_smoking", "No Smoking"),
                            ],
                            max_length=20,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                    ),
                ),
                (
                    "stop_s",
                    models.PositiveIntegerField(
                        default=0, help_text="The least that a stop takes."
                    ),
                ),
                (
                    "patience_s",
                    models.PositiveIntegerField(
                        default=0, help_text="For riders off public transport."
                    ),
                ),
                (
                    "terms",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        default=list,
                        help_text="The engine's, for prices.",
                        size=None,
                    ),
                ),
                (
                    "own_cost",
                    models.BigIntegerField(default=0, help_text="Of the driver's journey alone."),
                ),
                ("auto_accept", models.BooleanField(default=True)),
                (
                    "revision",
                    models.BigIntegerField(
                        default=0, help_text="The area's, when the plan last changed."
                    ),
                ),
                (
                    "has_room",
                    models.BooleanField(
                        default=False, help_text="Waiting requests have yet to be tried."
                    ),
                ),
                (
                    "tracked_at",
                    models.DateTimeField(
                        help_text="Older fixes are already accounted for.", null=True
                    ),
                ),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "suggestion",
                    models.JSONField(
                        help_text="Where an idle taxi might go: `place`, `street` and `expires_at`.",
                        null=True,
                    ),
                ),
                (
                    "ends_at",
                    models.DateTimeField(
                        help_text="The driver's deadline, or the shift's end.", null=True
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trips",
                        to="routing.area",
                    ),
                ),
                (
                    "driver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trips",
                        to="drivers.driver",
                    ),
                ),
                (
                    "offer",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trip",
                        to="drivers.offer",
                    ),
                ),
                (
                    "shift",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trip",
                        to="drivers.shift",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "url",
                    models.CharField(
                        max_length=500,
                        validators=[django.core.validators.URLValidator(["http", "https"])],
                        verbose_name="URL",
                    ),
                ),
                (
                    "kinds",
                    models.CharField(
                        blank=True,
                        help_text="How their names begin, with spaces between. Empty for all.",
                        max_length=500,
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "secret",
                    models.CharField(
                        default=dispatch.models.webhooks.new_secret, editable=False, max_length=60
                    ),
                ),
                (
                    "position",
                    models.BigIntegerField(
                        default=0, editable=False, help_text="Of the last event done."
                    ),
                ),
                (
                    "failures",
                    models.PositiveIntegerField(default=0, editable=False, help_text="In a row."),
                ),
                ("retry_at", models.DateTimeField(editable=False, null=True)),
                ("problem", models.TextField(blank=True, editable=False)),
            ],
        ),
        migrations.CreateModel(
            name="Pool",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "cutoff_at",
                    models.DateTimeField(
                        help_text="Entries are taken until then.", verbose_name="cut-off"
                    ),
                ),
                (
                    "objective",
                    models.CharField(
                        choices=[
                            ("most-users", "Most Users"),
                            ("least-driving", "Most users, then least driving"),
                        ],
                        default="most-users",
                        max_length=20,
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("core", "Core"), ("m1", "M1"), ("m2", "M2"), ("m3", "M3")],
                        default="core",
                        max_length=10,
                    ),
                ),
                ("planned_at", models.DateTimeField(editable=False, null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pools",
                        to="routing.area",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OptimisationRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "job",
                    models.CharField(
                        choices=[
                            ("reoptimise", "Re-optimise"),
                            ("rebalance", "Rebalance"),
                            ("batch", "Batch carpools"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("in_review", "In Review"),
                            ("applying", "Applying"),
                            ("applied", "Applied"),
                            ("discarded", "Discarded"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("problem", models.TextField(blank=True)),
                ("time_limit_s", models.FloatField()),
                ("needs_review", models.BooleanField()),
                ("before", models.JSONField(default=dict)),
                ("after", models.JSONField(default=dict, help_text="If every change is applied.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("started_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="routing.area",
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="dispatch.pool",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PoolEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("origin_lat", models.FloatField()),
                ("origin_lon", models.FloatField()),
                ("destination_lat", models.FloatField()),
                ("destination_lon", models.FloatField()),
                ("depart_after", models.DateTimeField(null=True)),
                ("depart_before", models.DateTimeField(null=True)),
                ("arrive_by", models.DateTimeField(null=True)),
                ("max_wait_s", models.PositiveIntegerField()),
                ("detour", models.FloatField()),
                ("max_ride_s", models.PositiveIntegerField(null=True)),
                ("stop_s", models.PositiveIntegerField()),
                ("seats", models.PositiveSmallIntegerField(default=1)),
                ("cost_per_minute", models.FloatField()),
                ("cost_per_km", models.FloatField()),
                ("min_saving", models.FloatField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "services",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("carpool", "Carpool"),
                                ("taxi", "Taxi"),
                                ("meeting-points", "Meeting Points"),
                                ("transit", "Transit"),
                            ],
                            max_length=20,
                        ),
                        size=None,
                    ),
                ),
                (
                    "needs",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("wheelchair", "Wheelchair"),
                                ("child_seat", "Child Seat"),
                                ("pets", "Pets"),
                                ("no_smoking", "No Smoking"),
                            ],
                            max_length=20,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                    ),
                ),
                ("sharing", models.BooleanField(default=True)),
                ("max_early_s", models.PositiveIntegerField()),
                (
                    "access",
                    models.CharField(
                        choices=[("foot", "Foot"), ("bicycle", "Bicycle"), ("car", "Car")],
                        default="foot",
                        max_length=10,
                    ),
                ),
                ("access_cost_per_minute", models.FloatField()),
                (
                    "max_walk_m",
                    models.PositiveIntegerField(
                        help_text="Without it the area's limits apply, and a taxi comes to the door.",
                        null=True,
                    ),
                ),
                ("walk_kmh", models.FloatField()),
                ("cycle_kmh", models.FloatField()),
                ("transfer_s", models.PositiveIntegerField()),
                (
                    "role",
                    models.CharField(
                        choices=[("driver", "Driver"), ("rider", "Rider"), ("shifter", "Shifter")],
                        max_length=10,
                    ),
                ),
                (
                    "features",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("wheelchair", "Wheelchair"),
                                ("child_seat", "Child Seat"),
                                ("pets", "Pets"),
                                ("no_smoking", "No Smoking"),
                            ],
                            max_length=20,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                    ),
                ),
                ("vehicle", models.CharField(blank=True, max_length=100)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("entered", "Entered"),
                            ("drives", "Drives"),
                            ("rides", "Rides"),
                            ("unmatched", "Unmatched"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="entered",
                        max_length=10,
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="routing.area",
                    ),
                ),
                (
                    "offer",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="drivers.offer",
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="dispatch.pool",
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pool_entries",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "pool entries",
            },
        ),
        migrations.CreateModel(
            name="RiderBucket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("lat", models.FloatField()),
                ("lon", models.FloatField()),
                ("arrives_at", models.DateTimeField()),
                (
                    "departs_at",
                    models.DateTimeField(help_text="After this, the entry is out of date."),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing.area",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="buckets",
                        to="riders.riderequest",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RunChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("summary", models.TextField()),
                ("data", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("applied", "Applied"),
                            ("skipped", "Skipped"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="Why it was skipped.")),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="dispatch.optimisationrun",
                    ),
                ),
            ],
            options={
                "verbose_name": "change",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "job",
                    models.CharField(
                        choices=[
                            ("reoptimise", "Re-optimise"),
                            ("rebalance", "Rebalance"),
                            ("batch", "Batch carpools"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "every_s",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Empty turns it off.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(604800),
                        ],
                        verbose_name="every (s)",
                    ),
                ),
                (
                    "time_limit_s",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(3600),
                        ],
                        verbose_name="time limit (s)",
                    ),
                ),
                (
                    "needs_review",
                    models.BooleanField(
                        default=False, help_text="Hold each run until staff apply it."
                    ),
                ),
                (
                    "started_at",
                    models.DateTimeField(editable=False, help_text="Its last turn.", null=True),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="schedules",
                        to="routing.area",
                    ),
                ),
            ],
            options={
                "ordering": ["area", "job"],
            },
        ),
        migrations.CreateModel(
            name="TripBuckets",
            fields=[
                (
                    "trip",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="buckets",
                        serialize=False,
                        to="dispatch.trip",
                    ),
                ),
                ("format_version", models.PositiveSmallIntegerField()),
                ("data", models.BinaryField()),
            ],
            options={
                "verbose_name_plural": "trip buckets",
            },
        ),
        migrations.CreateModel(
            name="Stop",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(null=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("start", "Start"),
                            ("via", "Via"),
                            ("pickup", "Pickup"),
                            ("dropoff", "Dropoff"),
                            ("break", "Break"),
                            ("end", "End"),
                        ],
                        max_length=10,
                    ),
                ),
                ("node", models.IntegerField()),
                ("lat", models.FloatField()),
                ("lon", models.FloatField()),
                ("street", models.CharField(blank=True, max_length=100)),
                ("time", models.DateTimeField()),
                ("earliest", models.DateTimeField(null=True)),
                ("latest", models.DateTimeField(null=True)),
                ("max_ride_s", models.FloatField(null=True)),
                ("late_s", models.FloatField(default=0)),
                ("travel_s", models.FloatField(default=0)),
                ("service_s", models.FloatField(default=0)),
                ("seats", models.PositiveSmallIntegerField(default=0)),
                ("patience_s", models.FloatField(default=0)),
                ("weight", models.SmallIntegerField(default=0)),
                ("floats", models.BooleanField(default=False)),
                ("alone", models.BooleanField(default=False)),
                ("locked", models.BooleanField(default=False)),
                (
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stops",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stops",
                        to="dispatch.trip",
                    ),
                ),
            ],
            options={
                "ordering": [
                    "trip_id",
                    models.OrderBy(models.F("position"), nulls_first=True),
                    "pk",
                ],
            },
        ),
        migrations.CreateModel(
            name="Match",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("confirmed", "Confirmed"),
                            ("completed", "Completed"),
                            ("declined", "Declined"),
                            ("expired", "Expired"),
                            ("cancelled", "Cancelled"),
                            ("withdrawn", "Withdrawn"),
                            ("no_show", "No Show"),
                            ("moved", "Moved"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "expires_at",
                    models.DateTimeField(
                        help_text="When an unanswered proposal lapses.", null=True
                    ),
                ),
                ("pickup_from", models.DateTimeField()),
                ("pickup_by", models.DateTimeField()),
                ("arrive_by", models.DateTimeField()),
                ("added_delay_s", models.FloatField()),
                ("added_driving_s", models.FloatField()),
                (
                    "direct_s",
                    models.FloatField(
                        help_text="The quickest drive from the pickup to the drop-off."
                    ),
                ),
                (
                    "meeting_places",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.FloatField(),
                        help_text="Latitude and longitude of both, if not the doors.",
                        null=True,
                        size=None,
                    ),
                ),
                (
                    "fare",
                    models.PositiveBigIntegerField(help_text="In minor units. It never changes."),
                ),
                (
                    "saving",
                    models.BigIntegerField(
                        help_text="The rider's, against driving alone.", null=True
                    ),
                ),
                (
                    "driver_gain",
                    models.BigIntegerField(
                        default=0, help_text="The fare, less the detour's cost."
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("boarding_code", models.CharField(blank=True, max_length=8)),
                (
                    "seats_taken",
                    models.PositiveSmallIntegerField(
                        help_text="In the vehicle, once the rider is in.", null=True
                    ),
                ),
                ("is_late", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("arrived_at", models.DateTimeField(null=True)),
                ("picked_up_at", models.DateTimeField(null=True)),
                ("dropped_off_at", models.DateTimeField(null=True)),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matches",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matches",
                        to="dispatch.trip",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "matches",
            },
        ),
        migrations.CreateModel(
            name="Improvement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("accepted", "Accepted"),
                            ("booked", "Booked"),
                            ("declined", "Declined"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                (
                    "legs",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="The rest of the journey.",
                    ),
                ),
                ("arrives_at", models.DateTimeField()),
                ("gain_s", models.FloatField()),
                ("expires_at", models.DateTimeField()),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="improvements",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="improvements",
                        to="dispatch.trip",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "revision",
                    models.BigIntegerField(
                        help_text="The area's. Empty for a change that needs no lock, such as a new request.",
                        null=True,
                    ),
                ),
                ("time", models.DateTimeField()),
                ("kind", models.CharField(max_length=40)),
                (
                    "data",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "position",
                    models.BigIntegerField(
                        help_text="Given after its commit. An id may commit out of order.",
                        null=True,
                        unique=True,
                    ),
                ),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="routing.area",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="dispatch.trip",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("breakdown", "Breakdown"),
                            ("silent", "Silent"),
                            ("late", "Late"),
                            ("fault", "Fault"),
                        ],
                        max_length=10,
                    ),
                ),
                ("message", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("resolved_at", models.DateTimeField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="routing.area",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="dispatch.trip",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("map", "Map (OpenStreetMap extract)"),
                            ("timetable", "Timetable (GTFS zip)"),
                            ("speeds", "Speed file"),
                            ("offers", "Table of offers"),
                            ("requests", "Table of requests"),
                            ("taxis", "Table of taxis"),
                            ("drivers", "Table of drivers"),
                            ("riders", "Table of riders"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                (
                    "area_name",
                    models.CharField(
                        help_text="A map makes it if it is new.",
                        max_length=100,
                        verbose_name="area",
                    ),
                ),
                (
                    "file",
                    models.FileField(
                        help_text="Deleted once the import is over.", upload_to="uploads/"
                    ),
                ),
                ("options", models.JSONField(default=dict)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("step", models.CharField(blank=True, max_length=40)),
                ("percent", models.PositiveSmallIntegerField(help_text="Of the step.", null=True)),
                ("outcome", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField()),
                ("location", models.CharField(blank=True, max_length=200)),
                (
                    "body",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, null=True
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("user", "key"), name="one_answer_a_key")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="optimisationrun",
            index=models.Index(fields=["area", "status"], name="dispatch_op_area_id_30d67c_idx"),
        ),
        migrations.AddConstraint(
            model_name="optimisationrun",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ("queued", "running"))),
                fields=("area", "job"),
                name="one_busy_run",
            ),
        ),
        migrations.AddConstraint(
            model_name="poolentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "withdrawn"), _negated=True),
                fields=("pool", "user"),
                name="one_entry_a_pool",
            ),
        ),
        migrations.AddIndex(
            model_name="riderbucket",
            index=models.Index(
                fields=["area", "departs_at"], name="dispatch_ri_area_id_a7cb54_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(fields=("area", "job"), name="one_schedule_a_job"),
        ),
        migrations.AddIndex(
            model_name="trip",
            index=models.Index(fields=["area", "revision"], name="dispatch_tr_area_id_f0e431_idx"),
        ),
        migrations.AddIndex(
            model_name="trip",
            index=models.Index(
                condition=models.Q(("status__in", ("planned", "under_way", "silent"))),
                fields=["area", "ends_at"],
                name="live_trips",
            ),
        ),
        migrations.AddIndex(
            model_name="trip",
            index=models.Index(
                condition=models.Q(("status__in", ("planned", "under_way", "silent"))),
                fields=["area", "service", "status"],
                name="live_services",
            ),
        ),
        migrations.AddIndex(
            model_name="trip",
            index=models.Index(
                condition=models.Q(("has_room", True)), fields=["area"], name="trips_with_room"
            ),
        ),
        migrations.AddIndex(
            model_name="stop",
            index=models.Index(
                condition=models.Q(("position__lte", 1)), fields=["time"], name="next_stops"
            ),
        ),
        migrations.AddConstraint(
            model_name="stop",
            constraint=models.UniqueConstraint(
                fields=("trip", "position"), name="one_stop_a_position"
            ),
        ),
        migrations.AddIndex(
            model_name="match",
            index=models.Index(
                condition=models.Q(("status", "proposed")), fields=["expires_at"], name="proposals"
            ),
        ),
        migrations.AddIndex(
            model_name="match",
            index=models.Index(
                condition=models.Q(("status__in", ("proposed", "confirmed"))),
                fields=["trip"],
                name="active_matches",
            ),
        ),
        migrations.AddIndex(
            model_name="match",
            index=models.Index(fields=["dropped_off_at"], name="dispatch_ma_dropped_d88ed7_idx"),
        ),
        migrations.AddConstraint(
            model_name="match",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ("proposed", "confirmed"))),
                fields=("request",),
                name="one_active_match",
            ),
        ),
        migrations.AddIndex(
            model_name="improvement",
            index=models.Index(
                condition=models.Q(("status", "proposed")),
                fields=["expires_at"],
                name="open_improvements",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["trip", "revision"], name="dispatch_ev_trip_id_67f2fd_idx"),
        ),
    ]

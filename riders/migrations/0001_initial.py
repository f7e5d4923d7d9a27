import django.contrib.postgres.fields
import django.core.serializers.json
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("routing", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Rider",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("phone", models.CharField(blank=True, max_length=30)),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rider",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Quote",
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
                ("is_for_now", models.BooleanField(help_text="It named no time.")),
                ("is_booked", models.BooleanField(default=False, help_text="From the dashboard.")),
                (
                    "options",
                    models.JSONField(help_text="Empty until a worker has answered.", null=True),
                ),
                (
                    "unavailable",
                    models.JSONField(default=list, help_text="Why the other services cannot help."),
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
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["created_at"], name="riders_quot_created_aa8b22_idx")
                ],
            },
        ),
        migrations.CreateModel(
            name="RideRequest",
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
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("waiting", "Waiting"),
                            ("proposed", "Proposed"),
                            ("matched", "Matched"),
                            ("on_board", "On Board"),
                            ("completed", "Completed"),
                            ("cancelled", "Cancelled"),
                            ("no_show", "No Show"),
                            ("unmatched", "Unmatched"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=30)),
                ("reason_text", models.CharField(blank=True, max_length=300)),
                (
                    "service",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("carpool", "Carpool"),
                            ("taxi", "Taxi"),
                            ("meeting-points", "Meeting Points"),
                            ("transit", "Transit"),
                        ],
                        help_text="The one that serves it.",
                        max_length=20,
                    ),
                ),
                (
                    "legs",
                    models.JSONField(
                        default=list,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="As booked. Empty from door to door.",
                    ),
                ),
                (
                    "quoted",
                    models.JSONField(help_text="The option that it books, in brief.", null=True),
                ),
                (
                    "worse_than_quoted",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=20), default=list, size=None
                    ),
                ),
                ("opens_at", models.DateTimeField(help_text="The earliest pickup.")),
                (
                    "closes_at",
                    models.DateTimeField(
                        help_text="The latest pickup. The request waits until then."
                    ),
                ),
                (
                    "answer_s",
                    models.FloatField(
                        help_text="From the request to its first outcome.", null=True
                    ),
                ),
                (
                    "attempts",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="By workers that were starting."
                    ),
                ),
                (
                    "import_id",
                    models.CharField(
                        blank=True, help_text="Its id in an imported table.", max_length=100
                    ),
                ),
                ("restarted_at", models.DateTimeField(null=True)),
                ("restart_lat", models.FloatField(null=True)),
                ("restart_lon", models.FloatField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="routing.area",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lifts",
                        to="riders.riderequest",
                    ),
                ),
                (
                    "rider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="riders.rider",
                    ),
                ),
            ],
            options={
                "verbose_name": "request",
                "indexes": [
                    models.Index(
                        condition=models.Q(("status__in", ["pending", "waiting"])),
                        fields=["area", "status", "closes_at"],
                        name="open_requests",
                    ),
                    models.Index(
                        fields=["area", "created_at"], name="riders_ride_area_id_e6f351_idx"
                    ),
                    models.Index(
                        condition=models.Q(("import_id", ""), _negated=True),
                        fields=["import_id"],
                        name="imported_requests",
                    ),
                ],
            },
        ),
    ]

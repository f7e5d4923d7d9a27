import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.core.validators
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
            name="Driver",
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
                        related_name="driver",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Shift",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField(null=True)),
                ("start_lat", models.FloatField()),
                ("start_lon", models.FloatField()),
                ("end_lat", models.FloatField(null=True)),
                ("end_lon", models.FloatField(null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "driver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shifts",
                        to="drivers.driver",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Break",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField()),
                (
                    "shift",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="breaks",
                        to="drivers.shift",
                    ),
                ),
            ],
            options={
                "ordering": ["starts_at"],
            },
        ),
        migrations.CreateModel(
            name="Taxi",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="How riders know it: its plate.", max_length=100, unique=True
                    ),
                ),
                (
                    "seats",
                    models.PositiveSmallIntegerField(
                        default=4,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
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
                (
                    "tracker_digest",
                    models.CharField(blank=True, db_index=True, editable=False, max_length=64),
                ),
                (
                    "heard_at",
                    models.DateTimeField(
                        editable=False, help_text="Its last fix or report.", null=True
                    ),
                ),
                (
                    "fixed_at",
                    models.DateTimeField(editable=False, help_text="Its newest fix.", null=True),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="taxis",
                        to="routing.area",
                    ),
                ),
                (
                    "drivers",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Who may start a shift in it.",
                        related_name="taxis",
                        to="drivers.driver",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.AddField(
            model_name="shift",
            name="taxi",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="shifts",
                to="drivers.taxi",
            ),
        ),
        migrations.CreateModel(
            name="Offer",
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
                    "vehicle",
                    models.CharField(
                        blank=True, help_text="How riders know the car.", max_length=100
                    ),
                ),
                ("auto_accept", models.BooleanField(default=True)),
                ("driver_wait_s", models.PositiveIntegerField()),
                (
                    "import_id",
                    models.CharField(
                        blank=True, help_text="Its id in an imported table.", max_length=100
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
                    "driver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="drivers.driver",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("import_id", ""), _negated=True),
                        fields=["import_id"],
                        name="imported_offers",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField()),
                ("lat", models.FloatField()),
                ("lon", models.FloatField()),
                ("speed", models.FloatField(help_text="Metres a second.", null=True)),
                (
                    "heading",
                    models.FloatField(help_text="Degrees clockwise from north.", null=True),
                ),
                (
                    "taxi",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="positions",
                        to="drivers.taxi",
                    ),
                ),
            ],
            options={
                "indexes": [
                    django.contrib.postgres.indexes.BrinIndex(
                        fields=["time"], name="drivers_pos_time_44bd43_brin"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("taxi", "time"), name="one_fix_at_a_time")
                ],
            },
        ),
    ]

import django.core.validators
from django.apps.registry import Apps
from django.db import migrations, models

_LIMITS = (
    *("duty_lead_s", "max_open_bookings", "max_own_cost_factor", "max_own_detour"),
    *("max_own_stop_s", "max_own_wait_s", "max_transit_wait_s", "max_wrong_codes"),
    *("no_show_wait_s", "open_shift_s", "phone_lead_s"),
)


def leave_off(apps: Apps, _: object) -> None:
    """An area that is upgraded refuses nothing new until its staff say so."""
    areas = apps.get_model("routing", "Area").objects
    areas.update(refuses_clashes=False, **dict.fromkeys(_LIMITS))


class Migration(migrations.Migration):
    dependencies = [
        ("routing", "0008_service_definition"),
    ]

    operations = [
        migrations.AddField(
            model_name="area",
            name="duty_lead_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=1800,
                help_text="How long before a shift or a pickup its driver may move the taxi or report.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="earliest report (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_open_bookings",
            field=models.PositiveIntegerField(
                blank=True,
                default=50,
                help_text="Rides and offers of one account. The days of a standing ride do not count.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="most open bookings",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_own_cost_factor",
            field=models.FloatField(
                blank=True,
                default=3,
                help_text="A rider's or driver's costs per km and minute may be so many times the area's.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="greatest own costs",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_own_detour",
            field=models.FloatField(
                blank=True,
                default=5,
                help_text="That a rider or driver may ask for.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(10),
                ],
                verbose_name="greatest own detour",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_own_stop_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=600,
                help_text="That a rider or driver may ask for.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="longest time at a stop (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_own_wait_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=14400,
                help_text="That a rider or driver may ask for.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="longest own wait (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_transit_wait_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=5400,
                help_text="Before, during or after the journey. Beyond it, the rider's next service is tried.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="longest wait for public transport (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="max_wrong_codes",
            field=models.PositiveIntegerField(
                blank=True,
                default=5,
                help_text="Then only staff can board the rider.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="most wrong boarding codes",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="no_show_wait_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=300,
                help_text="At the pickup, and from the start of the rider's window at the earliest.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(3600),
                ],
                verbose_name="wait before a no-show (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="open_shift_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=43200,
                help_text="A later ride waits until it is this near. Empty sets no limit.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(3600),
                    django.core.validators.MaxValueValidator(34560000),
                ],
                verbose_name="furthest booking on a shift with no end (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="phone_lead_s",
            field=models.PositiveIntegerField(
                blank=True,
                default=3600,
                help_text="From then until the drop-off, rider and driver see each other's number.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="phones shown before a pickup (s)",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="refuses_clashes",
            field=models.BooleanField(
                default=True,
                help_text="Nobody may hold two journeys that they cannot both make.",
                verbose_name="refuse double bookings",
            ),
        ),
        migrations.RunPython(leave_off, migrations.RunPython.noop),
    ]

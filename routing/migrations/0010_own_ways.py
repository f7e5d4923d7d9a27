import django.core.validators
from django.apps.registry import Apps
from django.db import migrations, models


def leave_off(apps: Apps, _: object) -> None:
    """An area that is upgraded refuses nothing new until its staff say so."""
    apps.get_model("routing", "Area").objects.update(max_own_way_factor=None)


class Migration(migrations.Migration):
    dependencies = [
        ("routing", "0009_guards"),
    ]

    operations = [
        migrations.AddField(
            model_name="area",
            name="max_own_way_factor",
            field=models.FloatField(
                blank=True,
                default=3,
                help_text="A rider may ask to walk, cycle or drive so many times as far and as fast as is usual.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="greatest own way",
            ),
        ),
        migrations.RunPython(leave_off, migrations.RunPython.noop),
    ]

from django.db import migrations, models
from django.db.migrations.state import StateApps


def copy_travel_times(apps: StateApps, schema_editor: object) -> None:
    """Until now a drive took as long at any hour."""
    planned = apps.get_model("dispatch", "Stop").objects.filter(position__isnull=False)
    planned.update(driving_s=models.F("travel_s"))


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0003_event_uuid"),
    ]

    operations = [
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("breakdown", "Breakdown"),
                    ("silent", "Silent"),
                    ("late", "Late"),
                    ("fault", "Fault"),
                    ("cut_off", "Cut Off"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="stop",
            name="travel_s",
            field=models.FloatField(default=0, help_text="In the quickest hour, with no traffic."),
        ),
        migrations.AddField(
            model_name="stop",
            name="driving_s",
            field=models.FloatField(
                default=0, help_text="As long as that drive is planned to take."
            ),
        ),
        migrations.RunPython(copy_travel_times, migrations.RunPython.noop),
    ]

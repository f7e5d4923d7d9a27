from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0014_weekly_offers_and_late_reports"),
    ]

    operations = [
        migrations.AddField(
            model_name="trip",
            name="standstill",
            field=models.JSONField(
                help_text="The engine's, while its taxi may be standing when it should move.",
                null=True,
            ),
        ),
    ]

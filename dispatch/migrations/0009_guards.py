from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0008_punctuality"),
    ]

    operations = [
        migrations.AddField(
            model_name="match",
            name="phones_from",
            field=models.DateTimeField(
                help_text="When rider and driver begin to see each other's phone.", null=True
            ),
        ),
        migrations.AddField(
            model_name="match",
            name="wrong_codes",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("breakdown", "Breakdown"),
                    ("silent", "Silent"),
                    ("late", "Late"),
                    ("fault", "Fault"),
                    ("unserved", "Unserved"),
                    ("cut_off", "Cut Off"),
                    ("off_map", "Off Map"),
                    ("codes", "Codes"),
                ],
                max_length=10,
            ),
        ),
    ]

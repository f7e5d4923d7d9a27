from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("dispatch", "0015_standstills"),
    ]

    operations = [
        migrations.AlterField(
            model_name="upload",
            name="kind",
            field=models.CharField(
                choices=[
                    ("map", "Map (OpenStreetMap extract)"),
                    ("timetable", "Timetable (GTFS zip)"),
                    ("speeds", "Speed file"),
                    ("trips", "Past trips, to learn travel times from"),
                    ("offers", "Table of offers"),
                    ("requests", "Table of requests"),
                    ("entries", "Table of pool entries"),
                    ("taxis", "Table of taxis"),
                    ("drivers", "Table of drivers"),
                    ("riders", "Table of riders"),
                ],
                max_length=10,
            ),
        ),
    ]

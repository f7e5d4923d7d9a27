import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("routing", "0006_profiles_and_standing_rides"),
    ]

    operations = [
        # An area that is upgraded goes on planning on expected times.
        migrations.AddField(
            model_name="area", name="punctuality", field=models.FloatField(null=True)
        ),
        migrations.AlterField(
            model_name="area",
            name="punctuality",
            field=models.FloatField(
                blank=True,
                default=0.9,
                help_text="The share of drives that should take no longer than a plan allows for. A higher one serves fewer riders. Empty plans on expected times.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.5),
                    django.core.validators.MaxValueValidator(0.99),
                ],
                verbose_name="punctuality",
            ),
        ),
        migrations.AlterField(
            model_name="area",
            name="rations_rides",
            field=models.BooleanField(
                default=False,
                help_text="While taxis are short, the rides that would tie one up longest wait.",
            ),
        ),
    ]

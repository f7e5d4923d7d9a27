from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("routing", "0010_own_ways")]

    operations = [migrations.RemoveField(model_name="area", name="phone")]

import uuid
from typing import Any

from django.contrib.postgres.functions import RandomUUID
from django.db import migrations, models

_HELP = "Empty for an event that receivers know by its position."


def name_unsent_events(apps: Any, editor: Any) -> None:
    apps.get_model("dispatch", "Event").objects.filter(position=None).update(uuid=RandomUUID())


class Migration(migrations.Migration):
    dependencies = [("dispatch", "0002_upload_review")]

    operations = [
        migrations.AddField("event", "uuid", models.UUIDField(null=True)),
        migrations.AlterField(
            "event", "uuid", models.UUIDField(default=uuid.uuid4, null=True, help_text=_HELP)
        ),
        migrations.RunPython(name_unsent_events, migrations.RunPython.noop),
    ]

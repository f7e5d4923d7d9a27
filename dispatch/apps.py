from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class DispatchConfig(AppConfig):
    name = "dispatch"

    def ready(self) -> None:
        post_migrate.connect(_sync_roles, sender=self)


def _sync_roles(**_: Any) -> None:
    from dispatch.services.people.accounts import sync_staff_groups

    sync_staff_groups()

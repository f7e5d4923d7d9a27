from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from dispatch.dashboard.base import EditableAdmin
from dispatch.models import Webhook
from dispatch.services.store.events import publish_events


@admin.register(Webhook)
class WebhookAdmin(EditableAdmin):
    area_path = ""
    list_display = ["url", "kinds", "is_active", "position", "failures", "problem"]

    def get_readonly_fields(self, request: HttpRequest, obj: Webhook | None = None) -> list[str]:
        return ["secret", "position", "failures", "retry_at", "problem"] if obj else []

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """A new one starts from now, and one that is saved is tried again at once."""
        obj.position = obj.position if change else publish_events()
        super().save_model(request, obj, form, change)
        Webhook.objects.filter(pk=obj.pk).update(retry_at=None, failures=0)

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin, TabularInline

from dispatch.services.errors import ConflictError


class _ReadOnly:
    """Only the services write these rows, so no form can change a trip behind the engine's back."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(_ReadOnly, ModelAdmin):
    ordering = ["-pk"]
    show_full_result_count = False

    def has_act_permission(self, request: HttpRequest) -> bool:
        return bool(ModelAdmin.has_change_permission(self, request))

    def act_on(
        self, request: HttpRequest, rows: QuerySet[Any], service: Callable[..., None]
    ) -> None:
        """Run a service on each row, and say what came of it."""
        for row in rows:
            try:
                service(row, actor=request.user)
            except ConflictError as error:
                self.message_user(request, f"{row}: {error.sentence}", messages.ERROR)
            else:
                self.message_user(request, f"{row}: done.", messages.SUCCESS)


class ReadOnlyInline(_ReadOnly, TabularInline):
    extra = 0
    hide_title = True

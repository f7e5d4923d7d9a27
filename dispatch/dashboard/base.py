"""What the lists and forms of all models share."""

import hashlib
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.admin import ModelAdmin

from dispatch.dashboard.scope import current_area, switch_to
from dispatch.services.store.errors import ConflictError


def log_action(request: HttpRequest, row: Model, action: str) -> None:
    LogEntry.objects.log_actions(request.user.pk or 0, [row], CHANGE, action)


class FreshForm(forms.ModelForm[Any]):
    """It is refused if somebody else has saved the row since it was shown."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = repr(sorted(self.initial.items())) if self.instance.pk else ""
        self.initial["seen"] = hashlib.sha256(stored.encode()).hexdigest()[:16]

    def clean(self) -> dict[str, Any] | None:
        if self.instance.pk and self.cleaned_data.get("seen") != self.initial["seen"]:
            raise forms.ValidationError(
                "This has changed since the page was loaded, so nothing was saved. Open it again."
            )
        return super().clean()


class AreaAdmin(ModelAdmin):
    """Its list keeps to the current area. A row's page switches to the row's area."""

    area_path = "area"
    list_per_page = 50
    compressed_fields = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset(request)
        page = request.resolver_match.url_name if request.resolver_match else ""
        if self.area_path and str(page).endswith("_changelist"):
            return rows.filter(**{self.area_path: current_area(request)})
        return rows

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        area = row = super().get_object(request, *args, **kwargs)
        if row and self.area_path:
            for step in self.area_path.split("__"):
                area = getattr(area, step)
            switch_to(request, area)
        return row

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"area": current_area(request), **super().get_changeform_initial_data(request)}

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
                log_action(request, row, service.__name__.replace("_", " ").capitalize())
                self.message_user(request, f"{row}: done.", messages.SUCCESS)


class EditableAdmin(AreaAdmin):
    form = FreshForm

    def save_model(
        self, request: HttpRequest, obj: Model, form: forms.ModelForm[Any], change: bool
    ) -> None:
        # Saving every column would put back those that the services write, as the form read them.
        columns = {field.name for field in obj._meta.concrete_fields}
        obj.save(update_fields=columns.intersection(form.changed_data) if change else None)


class ReadOnlyAdmin(AreaAdmin):
    """Only the services write these rows, so no form can change a trip behind the engine's back."""

    ordering = ["-pk"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_act_permission(self, request: HttpRequest) -> bool:
        return bool(ModelAdmin.has_change_permission(self, request))


class HasOwnPage(ReadOnlyAdmin):
    page = ""
    change_list_template = "dashboard/list_with_button.html"

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if not (row := self.get_object(request, object_id)):
            raise Http404
        return self.open(row)

    def open(self, row: Any) -> HttpResponse:
        return redirect(self.page, row.pk)

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.widgets import INPUT_CLASSES

from dispatch.dashboard.base import EditableAdmin, FreshForm, HasOwnPage, ReadOnlyAdmin
from dispatch.models import OptimisationRun, Pool, PoolEntry, Schedule, Upload
from dispatch.services.people.accounts import ACT
from dispatch.services.riding.pools import withdraw_entry
from dispatch.services.roads.places import name_ends


@admin.register(Schedule)
class ScheduleAdmin(EditableAdmin):
    list_display = ["job", "every_s", "time_limit_s", "needs_review", "started_at"]
    readonly_fields = ["area", "job"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


@admin.register(OptimisationRun)
class RunAdmin(HasOwnPage):
    page, button = "run", ("start-run", "Run a job now", ACT)
    list_display = ["__str__", "job", "status", "effect", "created_at"]
    list_filter = ["status", "job"]

    def effect(self, run: OptimisationRun) -> str:
        changed = (name for name in run.before if run.before[name] != run.after[name])
        return "; ".join(
            f"{name.replace('_', ' ')} {run.before[name]} → {run.after[name]}" for name in changed
        )


@admin.register(Upload)
class UploadAdmin(HasOwnPage):
    area_path, page, button = "", "upload", ("new-upload", "Upload a file", "dispatch.add_upload")
    list_display = ["name", "kind", "area_name", "status", "actor", "created_at"]
    list_select_related = ["actor"]


class PoolForm(FreshForm):
    cutoff_at = forms.DateTimeField(
        label="Cut-off",
        help_text="Entries are taken until then, by the area's clock.",
        widget=forms.DateTimeInput(
            {"type": "datetime-local", "class": " ".join(INPUT_CLASSES)}, "%Y-%m-%dT%H:%M"
        ),
    )


@admin.register(Pool)
class PoolAdmin(EditableAdmin):
    form = PoolForm
    list_display = ["name", "cutoff_at", "entered", "planned_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Pool]:
        pools: QuerySet[Pool] = super().get_queryset(request).annotate(entry_count=Count("entries"))
        return pools.order_by("-pk")

    def get_readonly_fields(self, request: HttpRequest, obj: Pool | None = None) -> list[str]:
        return ["area", "planned_at"] if obj else []

    @admin.display(description="Entries")
    def entered(self, pool: Any) -> str:
        link = reverse("admin:dispatch_poolentry_changelist", query={"pool__id__exact": pool.pk})
        return format_html('<a href="{}">{}</a>', link, pool.entry_count)


@admin.register(PoolEntry)
class EntryAdmin(ReadOnlyAdmin):
    list_display = ["person", "pool", "role", "journey", "depart_after", "arrive_by", "status"]
    list_select_related = ["pool", "user__rider", "user__driver"]
    list_filter = ["pool", "status", "role"]
    actions = ["withdraw"]

    def person(self, entry: PoolEntry) -> str:
        return str(entry.user.rider if entry.role == PoolEntry.Role.RIDER else entry.user.driver)

    def journey(self, entry: PoolEntry) -> str:
        return " to ".join(name_ends(entry))

    @admin.action(description="Withdraw", permissions=["act"])
    def withdraw(self, request: HttpRequest, rows: QuerySet[PoolEntry]) -> None:
        self.act_on(request, rows, withdraw_entry)

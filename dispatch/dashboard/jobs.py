from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from dispatch.dashboard.base import ReadOnlyAdmin, ReadOnlyInline
from dispatch.models import OptimisationRun, Pool, PoolEntry, RunChange, Schedule
from dispatch.services.jobs import runs


@admin.register(Schedule)
class ScheduleAdmin(ModelAdmin):
    list_display = ["job", "area", "every_s", "time_limit_s", "needs_review", "started_at"]
    readonly_fields = ["area", "job"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


class ChangeInline(ReadOnlyInline):
    model = RunChange
    fields = ["summary", "status", "reason"]


@admin.register(OptimisationRun)
class RunAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "job", "area", "status", "created_at"]
    list_filter = ["status", "job", "area"]
    inlines = [ChangeInline]
    actions = ["apply", "discard"]

    @admin.action(description="Apply", permissions=["act"])
    def apply(self, request: HttpRequest, rows: QuerySet[OptimisationRun]) -> None:
        self.act_on(request, rows, runs.apply_run)

    @admin.action(description="Discard", permissions=["act"])
    def discard(self, request: HttpRequest, rows: QuerySet[OptimisationRun]) -> None:
        self.act_on(request, rows, runs.discard_run)


@admin.register(Pool)
class PoolAdmin(ModelAdmin):
    list_display = ["name", "area", "cutoff_at", "planned_at"]


@admin.register(PoolEntry)
class EntryAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "pool", "user", "role", "status"]
    list_filter = ["status", "role"]

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.api.base import IsOperator, Resource
from dispatch.api.fields import Day, Number, RowId, area_by_name
from dispatch.models import Job, OptimisationRun, Pool, RunChange, Schedule
from dispatch.services.jobs import runs


class RunForm(serializers.Serializer[Any]):
    area = area_by_name()
    job = serializers.ChoiceField(Job.choices)
    pool = RowId(queryset=Pool.objects.all(), required=False, help_text="For a batch.")
    day = Day(required=False, help_text="For the job `day`. By default, tomorrow.")
    time_limit_s = Number(
        min_value=0.1, max_value=3600, required=False, help_text="By default, the job's own."
    )


class RunChangeSerializer(serializers.ModelSerializer[RunChange]):
    class Meta:
        model = RunChange
        fields = ("summary", "status", "reason")


class RunSerializer(serializers.ModelSerializer[OptimisationRun]):
    area = area_by_name()
    before = serializers.DictField(child=serializers.FloatField())
    after = serializers.DictField(child=serializers.FloatField())

    class Meta:
        model = OptimisationRun
        fields: tuple[str, ...] = (
            *("id", "area", "job", "pool", "day", "status", "problem", "before", "after"),
            *("created_at", "started_at", "finished_at"),
        )


class RunDetailSerializer(RunSerializer):
    changes = RunChangeSerializer(many=True)

    class Meta:
        model = OptimisationRun
        fields = (*RunSerializer.Meta.fields, "changes")


class Runs(Resource[OptimisationRun]):
    """Runs of the scheduled jobs, for operators."""

    permission_classes = [IsAuthenticated, IsOperator]
    filterset_fields = ["status", "job"]
    queryset = OptimisationRun.objects.select_related("area")

    def get_serializer_class(self) -> type[serializers.Serializer[Any]]:
        return RunSerializer if self.action == "list" else RunDetailSerializer

    @extend_schema(request=RunForm, responses={202: RunDetailSerializer})
    def create(self, request: Request) -> Response:
        """Start a job now. 409 while another run of it is under way in the area."""
        return self.present(runs.start_run(actor=self.user, **self.read(RunForm)), 202)

    @extend_schema(request=None, responses={202: RunDetailSerializer})
    @action(["post"], detail=True)
    def apply(self, request: Request, pk: str) -> Response:
        """Apply a run that is in review. Changes that no longer fit are skipped."""
        runs.apply_run(self.get_object(), self.user)
        return self.show(int(pk), 202)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        """Discard a run that is in review."""
        runs.discard_run(self.get_object(), self.user)
        return self.show(int(pk))


class ScheduleSerializer(serializers.ModelSerializer[Schedule]):
    area: Any = serializers.SlugRelatedField(slug_field="name", read_only=True)
    time_limit_s = Number(min_value=0.1, max_value=3600)

    class Meta:
        model = Schedule
        fields = ("id", "area", "job", "every_s", "time_limit_s", "needs_review", "started_at")
        read_only_fields = ("job",)


class Schedules(mixins.UpdateModelMixin, Resource[Schedule]):
    """When each job runs in each area, for operators."""

    permission_classes = [IsAuthenticated, IsOperator]
    serializer_class = ScheduleSerializer
    queryset = Schedule.objects.select_related("area")

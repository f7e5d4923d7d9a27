"""How an area's report is written in the API."""

from typing import Any

from django.utils import timezone
from rest_framework import serializers

from dispatch.api.fields import Day, Moment
from dispatch.services.oversight.report import (
    GROUPINGS,
    Counts,
    Line,
    report_lines,
    total_of,
    totals_by,
)
from routing.models import Area


class PeriodForm(serializers.Serializer[Any]):
    first = Day(required=False, help_text="By default, the first of the last day's month.")
    last = Day(required=False, help_text="By default, today.")


class CountsSerializer(serializers.Serializer[Any]):
    """Money is in minor units. `funded` is `full_fares` less what was `collected`."""

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: serializers.IntegerField() for name in Counts._fields}


class GroupSerializer(CountsSerializer):
    name = serializers.CharField(help_text="Empty for the rides that have none.")


class ReportSerializer(serializers.Serializer[Any]):
    currency = serializers.CharField()
    total = CountsSerializer()
    by_funder = GroupSerializer(many=True)
    by_van = GroupSerializer(many=True)
    by_purpose = GroupSerializer(many=True)


class ReportLineSerializer(CountsSerializer):
    ride = serializers.IntegerField()
    time = Moment(help_text="That was asked for: of the pickup, or else of the appointment.")
    rider = serializers.CharField()
    status = serializers.CharField()
    funder = serializers.CharField()
    van = serializers.CharField()
    purpose = serializers.CharField()
    picked_up_at = Moment(allow_null=True)
    dropped_off_at = Moment(allow_null=True)


class ReportLinesSerializer(serializers.Serializer[Any]):
    currency = serializers.CharField()
    rides = ReportLineSerializer(many=True)


def report_of(area: Area, query: dict[str, Any]) -> Any:
    lines = _lines(area, query)
    groups = {
        f"by_{grouping}": [
            {"name": name, **counts._asdict()}
            for name, counts in totals_by(grouping, lines).items()
        ]
        for grouping in GROUPINGS
    }
    return ReportSerializer({"currency": area.currency, "total": total_of(lines), **groups}).data


def lines_of(area: Area, query: dict[str, Any]) -> Any:
    rides = [line._asdict() | line.counts._asdict() for line in _lines(area, query)]
    return ReportLinesSerializer({"currency": area.currency, "rides": rides}).data


def _lines(area: Area, query: dict[str, Any]) -> list[Line]:
    period = PeriodForm().run_validation(query)
    last = period.get("last") or timezone.localdate(timezone=area.zone)
    return report_lines(area, period.get("first") or last.replace(day=1), last)

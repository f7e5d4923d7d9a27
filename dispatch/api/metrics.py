"""Prometheus metrics. They are read from the database, so any web process gives them all."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from django.db.models import Min
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.views import APIView

from dispatch.api.base import AnyAccept, IsOperator
from dispatch.models import Alert
from dispatch.models.trips import LIVE
from riders.models import RideRequest
from routing.models import Area

_WINDOW = timedelta(minutes=5)
_GAUGES = {
    "queue_age_seconds": "How long the oldest pending request has existed.",
    "mirror_lag_revisions": "Changes to the plans that no worker's mirror has read.",
    "pending_requests": "Requests that no worker has answered.",
    "waiting_requests": "Requests without a seat.",
    "live_trips": "Offers and shifts that are not over.",
    "open_alerts": "Alerts that are not resolved.",
}


class Metrics(APIView):
    permission_classes = [IsAuthenticated, IsOperator]
    content_negotiation_class = AnyAccept

    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(self), CONTENT_TYPE_PLAIN_0_0_4)

    def collect(self) -> Iterator[Metric]:
        gauges = [
            GaugeMetricFamily(f"jitney_{name}", text, labels=["area"])
            for name, text in _GAUGES.items()
        ]
        meaning = "From a request to its first outcome, over the last five minutes."
        matching, now = (
            GaugeMetricFamily("jitney_matching_seconds", meaning, labels=["area", "quantile"]),
            timezone.now(),
        )
        for area in Area.objects.all():
            requests = RideRequest.objects.filter(area=area)
            pending = requests.filter(status=RideRequest.Status.PENDING, parent=None)
            oldest = pending.filter(answer_s=None).aggregate(at=Min("created_at", default=now))[
                "at"
            ]
            values = [
                (now - oldest).total_seconds(),
                area.revision - area.mirrored_revision,
                pending.count(),
                requests.filter(status=RideRequest.Status.WAITING, service="").count(),
                area.trips.filter(status__in=LIVE).count(),
                Alert.objects.filter(area=area, resolved_at=None).count(),
            ]
            for gauge, value in zip(gauges, values, strict=True):
                gauge.add_metric([area.name], value)
            answered = requests.filter(created_at__gte=now - _WINDOW).exclude(answer_s=None)
            times = np.array(answered.values_list("answer_s", flat=True))
            for quantile in (0.5, 0.9, 0.99) if len(times) else ():
                matching.add_metric([area.name, str(quantile)], float(np.quantile(times, quantile)))
        yield from (matching, *gauges)

import json
import logging
from datetime import timedelta

import pytest
from django.db import transaction
from prometheus_client.parser import text_string_to_metric_families

from config.logs import JsonFormatter
from dispatch.models import Event


def test_the_cursor_misses_no_event_that_commits_late(city):
    with transaction.atomic():
        late = Event.objects.create(area=city.area, time=city.now, kind="late")
        transaction.set_rollback(True)
    city.shift("A")
    page = city.operator.read("events")
    late.save(force_insert=True)  # With the lower id.
    later = city.operator.read("events", after=page["cursor"])
    assert [each["type"] for each in later["results"]] == ["late"]
    assert city.operator.read("events", after=later["cursor"]) == {**later, "results": []}


def test_metrics(city):
    def metrics():
        families = text_string_to_metric_families(city.operator.get("/metrics").content.decode())
        return {
            each.name.removeprefix("jitney_"): each.samples[0].value
            for each in families
            if each.samples
        }

    ride = city.ride("ann", "B", "E", work=False)
    city.now += timedelta(seconds=7)
    assert [metrics()[name] for name in ("queue_age_seconds", "mirror_lag_revisions")] == [7, 1]
    city.work()
    names = "queue_age_seconds", "mirror_lag_revisions", "matching_seconds", "waiting_requests"
    assert [metrics()[name] for name in names] == pytest.approx([0, 0, 7, 1])
    assert ride.owner.get("/metrics").status_code == 403


def test_a_structured_log_line():
    record = logging.makeLogRecord({"msg": "Ride %s", "args": (7,), "ride": 7, "request": object()})
    line = json.loads(JsonFormatter().format(record))
    assert (line["message"], line["ride"], "request" in line) == ("Ride 7", 7, False)

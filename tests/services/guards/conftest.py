import pytest

from dispatch.models import Event


@pytest.fixture(autouse=True)
def _taxis_need_not_report(city):
    city.rules(silent_after_s=None)


@pytest.fixture
def overrides():
    events = Event.objects.filter(kind="guard.overridden").order_by("pk")
    return lambda: list(events.values_list("actor__username", "data__guard"))

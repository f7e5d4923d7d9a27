import pytest


@pytest.fixture(autouse=True)
def _vans_need_not_report(city, monkeypatch):
    city.rules(silent_after_s=None)
    monkeypatch.setattr("dispatch.services.fleet.roster.DAYS_AHEAD", 3)

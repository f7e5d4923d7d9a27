import signal

import pytest
from django.conf import settings
from django.core.cache.backends import db  # noqa: F401 - Before a test replaces the clock.
from django.test import TransactionTestCase
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis

from config.embedded.valkey import Valkey
from dispatch.services.oversight.audit import audit
from tests.support import database
from tests.support.city import City
from tests.support.street import Street

hypothesis.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis.load_profile("seeded")
# As at Ctrl-C, so that a run which is ended stops its servers.
signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The long files go first, so that no worker is left alone with them at the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("system", "browser", "upgrade"))


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker):
    with django_db_blocker.unblock():
        database.set_up()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", database.empty)
        yield


@pytest.fixture
def street():
    return Street()


@pytest.fixture(scope="session")
def broker():
    server = Valkey(settings.JITNEY_HOME)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def city(transactional_db, broker, monkeypatch, tmp_path):
    """An area in the database. Whatever a test does to it must pass the audit."""
    city = City(monkeypatch, tmp_path)
    yield city
    assert city.is_damaged or audit()[1] == []

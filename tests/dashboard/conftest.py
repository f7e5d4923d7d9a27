import pytest
from django.core.cache import caches

from tests.support.staff import Staff


@pytest.fixture
def staff(city):
    caches["process"].clear()
    city.rules(silent_after_s=None)
    return Staff()

import pytest
from django.core.cache import cache

from tests.support.staff import Staff


@pytest.fixture
def staff(city):
    cache.clear()
    city.rules(silent_after_s=None)
    return Staff()

import pytest

from tests.support.messaging import gateways


@pytest.fixture
def post(settings, monkeypatch, tmp_path):
    with gateways(settings, monkeypatch, tmp_path) as post:
        yield post

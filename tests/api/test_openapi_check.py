"""The check that all of the API's tests pass through can fail."""

import pytest

from dispatch.api import positions
from tests.support.city import place
from tests.support.openapi import check_answer


@pytest.mark.parametrize(
    ("path", "status", "body", "words"),
    [
        ("positions", 201, '{"accepted": 1, "ignored": {}}', "has only"),
        ("positions", 200, '{"accepted": 1}', "'ignored' is a required"),
        ("positions", 200, '{"accepted": null, "ignored": {}}', "not of type"),
        ("positions", 200, '{"accepted": 1, "ignored": {}, "more": 1}', "'more' was unexpected"),
        ("positions", 400, "{}", "as application/json"),
        ("teleports", 200, "{}", "lacks the route"),
    ],
)
def test_a_wrong_answer_is_found(path, status, body, words):
    with pytest.raises(AssertionError, match=words):
        check_answer("POST", f"/api/v1/{path}/", status, "application/json", body)


def test_every_call_is_checked(city, monkeypatch):
    driver = city.shift("A").owner
    monkeypatch.setattr(positions, "receipt", lambda counts: {})
    with pytest.raises(AssertionError, match="against the OpenAPI document"):
        driver.send("positions", place("A"))

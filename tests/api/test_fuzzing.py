"""Schemathesis calls the application in this process, so that no call leaves it."""

import schemathesis
from django.core.wsgi import get_wsgi_application
from hypothesis import Phase, given, settings
from schemathesis import GenerationMode, checks

from dispatch.services.people.accounts import create_token, ensure_account
from tests.support.city import body

CHECKS = ["not_a_server_error", "content_type_conformance", "response_schema_conformance"]
schemathesis.serializer.alias("application/zip", "application/octet-stream")


def test_no_call_gives_a_500_or_breaks_the_schema(city):
    offer, shift, ride = city.offer("A", "H"), city.shift("A"), city.ride("ann", "B", "E")
    ids = {"offers": offer.id, "shifts": shift.id, "rides": ride.id, "matches": ride["match"]["id"]}
    ids |= {
        "taxis": shift["taxi"],
        "riders": ride.owner.user.rider.pk,
        "standing-rides": ride.owner.send(
            "standing-rides", body("A", "H", "20:00", rrule="FREQ=WEEKLY"), 201
        )["id"],
        "quotes": city.quote("ann", "B", "E")["id"],
        "runs": city.run("rebalance").id,
    }
    for role in ("rider", "driver", "operator"):
        headers = {"Authorization": f"Bearer {create_token(ensure_account('fuzz', role))}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", get_wsgi_application())
    checks.load_all_checks()
    wanted, statuses = checks.CHECKS.get_by_names(CHECKS), set()

    def fuzz(operation):
        @settings(max_examples=8, phases=[Phase.generate])
        @given(
            operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE)
        )
        def call(case):
            # Made-up ids and places would get no further than a 404 or a 422.
            if (number := ids.get(case.path.split("/")[3])) and "{id}" in case.path:
                case.path_parameters["id"] = number
            if isinstance(case.body, dict) and "origin" in case.body:
                case.body |= body("B", "E")
            statuses.add(case.call_and_validate(headers=headers, checks=wanted).status_code)

        call()

    for operation in (each.ok() for each in schema.get_all_operations()):
        if not (operation.path.startswith("/api/v1/me/") and operation.method == "delete"):
            fuzz(operation)
    assert statuses >= {200, 202, 400, 404, 409}

"""What a program or a waiting task of the first release may rely on."""

import inspect
import re
from copy import deepcopy

import pytest
from rest_framework.test import APIClient

from config.celery import app
from config.paths import PROJECT
from tests.upgrade.breaks import ApiBreaks, answer_breaks, command_breaks
from tests.upgrade.commands import describe_commands
from tests.upgrade.town import kept

# Where the first release's document was wrong about what that release did.
CORRECTIONS = ["POST /api/v1/positions/: answer 201 has gone"]


def test_no_route_field_or_value_has_gone():
    document = APIClient().get("/api/v1/schema/?format=json").json()
    breaks = [each for each in ApiBreaks(kept("openapi"), document) if each not in CORRECTIONS]
    assert not breaks, "\n".join(breaks)


def test_no_command_or_flag_has_gone():
    breaks = list(command_breaks(kept("commands"), describe_commands()))
    assert not breaks, "\n".join(breaks)


def test_no_make_target_has_gone():
    targets = re.findall(r"^(\w+):", (PROJECT / "Makefile").read_text(), re.M)
    assert {"install", "demo", "test", "check", "bench", "peers"} <= set(targets)


@pytest.mark.parametrize(("name", "task"), kept("tasks").items(), ids=list(kept("tasks")))
def test_a_waiting_task_is_still_understood(name, task):
    app.loader.import_default_modules()
    assert task["queue"] in app.conf.task_queues
    inspect.signature(app.tasks[name].run).bind(*task["arguments"])


def schemas(document):
    return document["components"]["schemas"]


@pytest.mark.parametrize(
    ("edit", "sentence"),
    [
        (lambda d: d["paths"].pop("/api/v1/me/"), "GET /api/v1/me/ has gone"),
        (lambda d: d["paths"]["/api/v1/events/"]["get"].pop("parameters"), "query:after has gone"),
        (lambda d: schemas(d)["Money"]["properties"].pop("amount"), ".fare.amount has gone"),
        (lambda d: schemas(d)["Money"]["properties"]["amount"].update(type="string"), "of type"),
        (lambda d: schemas(d)["Money"]["properties"]["amount"].update(nullable=True), "be null"),
        (lambda d: schemas(d)["RideStatus"]["enum"].remove("no_show"), "lost the value 'no_show'"),
        (lambda d: schemas(d)["PositionRequest"]["required"].append("time"), "become required"),
        (lambda d: schemas(d)["PlaceRequest"]["properties"]["lat"].update(maximum=1), "maximum"),
    ],
)
def test_a_break_of_the_api_would_be_found(edit, sentence):
    old = kept("openapi")
    edit(new := deepcopy(old))
    assert any(sentence in each for each in ApiBreaks(old, new))


def test_a_break_of_a_command_would_be_found():
    old, new = kept("commands"), kept("commands")
    del new["audit"], new["up"]["--port"]
    new["import_network"]["--timezone"]["required"] = True
    new["create_token"]["--role"]["choices"].remove("driver")
    assert list(command_breaks(old, new)) == [
        "jitney audit has gone",
        "jitney create_token: --role no longer takes 'driver'",
        "jitney import_network: --timezone has become required",
        "jitney up: --port has gone",
    ]


def test_a_changed_answer_would_be_found():
    old, new = {"a": [{"b": 1}], "c": 2, "d": [1]}, {"a": [{"b": 3, "new": 4}], "d": []}
    assert list(answer_breaks(old, new, "ride")) == [
        "ride.a[0].b was 1, and is 3",
        "ride.c has gone",
        "ride.d had 1 items, and has 0",
    ]

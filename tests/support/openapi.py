"""Every answer that a test gets from the API is checked against the OpenAPI document."""

import json
import re
from functools import cache

from django.utils.module_loading import import_string
from jsonschema import Draft4Validator
from jsonschema.exceptions import best_match


def checking_middleware(respond):
    def answer(request):
        response = respond(request)
        if request.path.startswith("/api/"):
            kind = response.get("Content-Type", "")
            check_answer(request.method, request.path, response.status_code, kind, response.content)
        return response

    return answer


def check_answer(method, path, status, content_type, body):
    """A route that the document lacks is passed only if it refuses the call."""
    where = f"{method} {path} answered {status}"
    if path in ("/api/v1/schema/", "/api/v1/docs/") or method in ("HEAD", "OPTIONS"):
        return
    if not (operation := _operation(method, path)):
        assert status >= 400, f"{where}, but the OpenAPI document lacks the route."
        return
    answers = operation["responses"]
    documented = answers.get(str(status)) or (status >= 400 and answers["default"])
    assert documented, f"{where}, but the OpenAPI document has only {list(answers)}."
    if not (body or "content" in documented):
        return
    content = documented.get("content", {}).get(content_type.partition(";")[0])
    assert content, f"{where} as {content_type}, which the OpenAPI document does not have."
    if "json" in content_type:
        validator = Draft4Validator({**content["schema"], "components": _document()["components"]})
        error = best_match(validator.iter_errors(json.loads(body)))
        assert not error, (
            f"{where}, against the OpenAPI document: {error.json_path}: {error.message}"
        )


def _operation(method, path):
    paths = _document()["paths"]
    fitting = (each for each in paths if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path))
    return paths.get(path if path in paths else next(fitting, ""), {}).get(method.lower())


@cache
def _document():
    generator = import_string("drf_spectacular.generators.SchemaGenerator")  # It needs settings.
    return _as_json_schema(generator().get_schema(public=True))


def _as_json_schema(value):
    """With OpenAPI's `nullable` spelled out, and with no field allowed that is not listed."""
    if isinstance(value, list):
        return list(map(_as_json_schema, value))
    if not isinstance(value, dict):
        return value
    schema = {key: _as_json_schema(each) for key, each in value.items()}
    if schema.get("type") == "object" and "properties" in schema:
        schema.setdefault("additionalProperties", False)
    return {"anyOf": [schema, {"type": "null"}]} if schema.get("nullable") is True else schema

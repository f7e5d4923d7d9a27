"""What would break a program that was written against an earlier release, as sentences."""

_LOWER_BOUNDS = ("minimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "maxLength", "maxItems")


def answer_breaks(old, new, where):
    """An answer may gain fields. All else stays."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from answer_breaks(value, new[name], f"{where}.{name}")
            else:
                yield f"{where}.{name} has gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from answer_breaks(*pair, f"{where}[{index}]")
    elif isinstance(old, list) and isinstance(new, list):
        yield f"{where} had {len(old)} items, and has {len(new)}"
    elif old != new:
        yield f"{where} was {old!r:.200}, and is {new!r:.200}"


def command_breaks(old, new):
    for command, arguments in old.items():
        if command not in new:
            yield f"jitney {command} has gone"
            continue
        for flag in arguments | new[command]:
            for problem in _argument_breaks(arguments.get(flag), new[command].get(flag)):
                yield f"jitney {command}: {flag} {problem}"


def _argument_breaks(old, new):
    if not new:
        yield "has gone"
        return
    if new["required"] and not (old and old["required"]):
        yield "has become required"
    if not old:
        return
    if old["takes_value"] != new["takes_value"]:
        yield "has changed in whether it takes a value"
    if old["takes_several"] and not new["takes_several"]:
        yield "no longer takes several values"
    if new["choices"] and not old["choices"]:
        yield f"now takes only {new['choices']}"
    elif new["choices"]:
        yield from (f"no longer takes {v!r}" for v in old["choices"] if v not in new["choices"])


class ApiBreaks:
    """Iterates over the breaks between two OpenAPI documents."""

    def __init__(self, old, new):
        self._old, self._new = old, new

    def __iter__(self):
        for path, methods in self._old["paths"].items():
            for method, old in methods.items():
                where = f"{method.upper()} {path}"
                if new := self._new["paths"].get(path, {}).get(method):
                    yield from self._parameters(old, new, where)
                    yield from self._body(old, new, where)
                    yield from self._answers(old, new, where)
                else:
                    yield f"{where} has gone"

    def _parameters(self, old, new, where):
        def as_object(operation):
            given = {
                f"{each['in']}:{each['name']}": each for each in operation.get("parameters", [])
            }
            return {
                "properties": {name: each["schema"] for name, each in given.items()},
                "required": [name for name, each in given.items() if each.get("required")],
            }

        return self._schema(as_object(old), as_object(new), f"{where}: parameter ", is_input=True)

    def _body(self, old, new, where):
        old, new = old.get("requestBody", {}), new.get("requestBody", {})
        if new.get("required") and not old.get("required"):
            yield f"{where}: a body has become required"
        yield from self._content(old, new, f"{where}: body", is_input=True)

    def _answers(self, old, new, where):
        for status, answer in old["responses"].items():
            name = f"{where}: answer {status}"
            if status in new["responses"]:
                yield from self._content(answer, new["responses"][status], name, is_input=False)
            else:
                yield f"{name} has gone"

    def _content(self, old, new, where, is_input):
        for kind, content in old.get("content", {}).items():
            if now := new.get("content", {}).get(kind):
                yield from self._schema(content["schema"], now["schema"], where, is_input)
            else:
                yield f"{where} as {kind} has gone"

    def _schema(self, old, new, where, is_input):
        """Each old form must live on in one of the new forms. The nearest one is reported."""
        forms = list(_forms(new, self._new))
        for form in _forms(old, self._old):
            yield from min(
                (list(self._form(form, each, where, is_input)) for each in forms), key=len
            )

    def _form(self, old, new, where, is_input):
        kinds = old.get("type"), new.get("type")
        is_wider = is_input and (kinds == ("integer", "number") or not kinds[1])
        if kinds[0] and kinds[0] != kinds[1] and not is_wider:
            yield f"{where} was of type {kinds[0]}, and is of type {kinds[1]}"
            return
        if "enum" in new:
            gone = (value for value in old.get("enum", []) if value not in new["enum"])
            yield from (f"{where} has lost the value {value!r}" for value in gone)
        yield from (_narrowed if is_input else _loosened)(old, new, where)
        if "items" in old:
            yield from self._schema(old["items"], new.get("items", {}), f"{where}[]", is_input)
        for name, field in old.get("properties", {}).items():
            if (now := new.get("properties", {}).get(name)) is None:
                yield f"{where}.{name} has gone"
            else:
                yield from self._schema(field, now, f"{where}.{name}", is_input)


def _narrowed(old, new, where):
    for name in set(new.get("required", [])) - set(old.get("required", [])):
        yield f"{where}.{name} has become required"
    if old.get("nullable") and not new.get("nullable"):
        yield f"{where} may no longer be null"
    for bound in {*_LOWER_BOUNDS, *_UPPER_BOUNDS} & new.keys() & old.keys():
        if (new[bound] > old[bound]) if bound in _LOWER_BOUNDS else (new[bound] < old[bound]):
            yield f"{where} had the {bound} {old[bound]}, and has {new[bound]}"


def _loosened(old, new, where):
    for name in set(old.get("required", [])) - set(new.get("required", [])):
        if name in new.get("properties", {}):
            yield f"{where}.{name} may now be missing"
    if new.get("nullable") and not old.get("nullable"):
        yield f"{where} may now be null"


def _forms(schema, document):
    """The alternatives that a schema allows, with their references followed."""
    own = {key: value for key, value in schema.items() if key not in ("$ref", "allOf", "oneOf")}
    parts = schema.get("allOf") or schema.get("oneOf") or []
    if "$ref" in schema:
        parts = [document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]]
    if not parts:
        yield own
    for part in parts:
        yield from (form | own for form in _forms(part, document))

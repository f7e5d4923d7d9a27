"""A scenario file: which service runs on which network, for whom, and by which rules."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dispatch.engine.objectives import OBJECTIVES
from routing.errors import InputError
from routing.readers.sources import is_url
from routing.readers.tables import decode, flag, number, read_bytes, whole_number
from routing.times import zone

Parser = Callable[[str], Any]


def _one_of(*choices: str) -> Parser:
    def parse(text: str) -> str:
        if (name := text.lower().replace("_", "-").replace(" ", "-")) not in choices:
            raise ValueError(f"is not one of {', '.join(choices)}")
        return name

    return parse


def _off(text: str) -> bool:
    if flag(text):
        raise ValueError("is not possible: the simulator dispatches by insertion alone")
    return False


_SECONDS = number(0, 1e7)
# A row of a table may set these for itself.
JOURNEY_RULES: dict[str, Parser] = {
    "max_wait_s": _SECONDS,
    "detour": number(0, 1000),
    "max_ride_s": _SECONDS,
    "max_early_s": _SECONDS,
    "stop_s": number(0, 86_400),
    "seats": whole_number(1, 1000),
}
_RULES = JOURNEY_RULES | {
    "max_snap_m": number(0, 1e8),
    "must_save_driving": flag,
    "promise_window_s": _SECONDS,
}
_POLICY: dict[str, Parser] = {
    "objective": _one_of(*OBJECTIVES),
    "sharing": flag,
    "book": flag,
    "rebalance": _off,
    "reoptimise": _off,
    "method": _one_of("insertion"),
    "time_limit_s": _SECONDS,
}
_TABLES = {
    "carpool": ("offers", "requests"),
    "taxi": ("taxis", "requests"),
    "fleet-size": ("requests",),
}
_TOP: dict[str, Parser] = {"service": _one_of(*_TABLES)} | dict.fromkeys(
    ("network", "timezone", "offers", "requests", "taxis"), str
)


@dataclass(frozen=True)
class Scenario:
    name: str
    service: str
    network: str  # A path or a URL.
    tables: dict[str, Path]
    zone: ZoneInfo | None
    rules: dict[str, Any]
    policy: dict[str, Any]


def read_scenario(path: Path, settings: Iterable[str] = ()) -> Scenario:
    """Each of `settings` is `KEY=VALUE`, and replaces what the file says."""
    try:
        spec = tomllib.loads(decode(path.name, read_bytes(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    sections = {name: spec.pop(name, {}) for name in ("rules", "policy")} | {"": spec}
    if not all(isinstance(section, dict) for section in sections.values()):
        raise InputError(f"In {path.name}, rules and policy must be tables: [rules] and [policy].")
    for setting in settings:
        name, equals, value = setting.partition("=")
        section, _, key = name.strip().rpartition(".")
        if not equals or section not in sections:
            raise InputError(
                f"--set {setting} must be KEY=VALUE, rules.KEY=VALUE or policy.KEY=VALUE."
            )
        sections[section][key] = value.strip().strip("\"'")

    # The service first, so that one which is unknown is not reported as an unknown key.
    service = _parsed("", {"service": spec.get("service", "")}, _TOP)["service"]
    top = _parsed("", spec, _TOP)
    if missing := [key for key in ("network", *_TABLES[service]) if key not in top]:
        raise InputError(f"A {service} scenario needs {' and '.join(missing)}.")
    return Scenario(
        f"{path.resolve().parent.name}/{path.name}",
        service,
        top["network"] if is_url(top["network"]) else str(path.parent / top["network"]),
        {key: path.parent / top[key] for key in _TABLES[service]},
        zone(top["timezone"]) if "timezone" in top else None,
        _parsed("rules.", sections["rules"], _RULES),
        _parsed("policy.", sections["policy"], _POLICY),
    )


def _parsed(
    prefix: str, section: Mapping[str, Any], parsers: Mapping[str, Parser]
) -> dict[str, Any]:
    values = {}
    for key, value in section.items():
        if key not in parsers:
            close = get_close_matches(key, list(parsers), 1)
            hint = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(parsers)}."
            raise InputError(f"The scenario has the unknown key {prefix}{key}. {hint}")
        try:
            values[key] = parsers[key](str(value))
        except ValueError as error:
            raise InputError(f"{prefix}{key} = {str(value)!r} {error}.") from None
    return values

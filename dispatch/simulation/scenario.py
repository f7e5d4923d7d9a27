"""A scenario file: which service runs on which network, for whom, and by which rules."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dispatch.engine.insertion.objectives import OBJECTIVES
from dispatch.engine.meeting.finder import MEETING_OBJECTIVES, METHODS
from dispatch.planning.batch import solver
from routing.errors import InputError
from routing.graph.modes import MODES
from routing.readers.cells import flag, number, one_of, whole_number
from routing.readers.decoding import decode, read_bytes
from routing.readers.sources import is_url
from routing.readers.spelling import Spelling
from routing.rules.parsers import scenario_parsers
from routing.rules.subjects import RULES
from routing.speeds.model import CHOICES, TYPICAL
from routing.times import zone

Parser = Callable[[str], Any]


# A row of a table may set these for itself.
JOURNEY_RULES: dict[str, Parser] = {
    **scenario_parsers("max_wait_s", "detour", "max_ride_s", "max_early_s", "stop_s"),
    **scenario_parsers("cost_per_minute", "cost_per_km", "min_saving", "access_cost_per_minute"),
    **scenario_parsers("max_walk_m", "walk_kmh", "cycle_kmh", "driver_wait_s", "transfer_s"),
    "seats": whole_number(1, 1000),
    "access": one_of(*MODES),
}
_RULES: dict[str, Parser] = {
    **JOURNEY_RULES,
    **scenario_parsers("max_snap_m", "must_save_driving", "promise_window_s", "cost_share"),
    **scenario_parsers("min_walk_saving_s", "imminent_s", "min_gain_s", "punctuality"),
}
_POLICY: dict[str, Parser] = {
    "objective": one_of(*OBJECTIVES),
    "sharing": flag,
    "book": flag,
    "rebalance": flag,
    "reoptimise": flag,
    "ration": flag,
    "delays": flag,
    "fleet": whole_number(1, 100_000),
    "every_s": number(1, 86_400),
    "steps": number(0.01, 1e6),
    "seed": whole_number(0, 2**31),
    "method": one_of("insertion"),
    "time_limit_s": number(0, 1e7),
}
_OWN_POLICY: dict[str, dict[str, Parser]] = {
    "meeting-points": {"objective": one_of(*MEETING_OBJECTIVES), "method": one_of(*METHODS)},
    "batch": {"objective": one_of(*solver.BATCH_OBJECTIVES), "method": one_of(*solver.METHODS)},
}
_NEEDS = {
    "carpool": ("offers", "requests"),
    "meeting-points": ("offers", "requests"),
    "transit": ("offers", "requests", "gtfs"),
    "taxi": ("taxis", "requests"),
    "fleet-size": ("requests",),
    "batch": ("users",),
}
_TABLES = ("offers", "requests", "taxis", "users", "meeting_points", "trips", "slowdowns")
_SPELLING = [each.name for each in fields(Spelling)]
_TOP: dict[str, Parser] = {"service": one_of(*_NEEDS), "speeds": one_of(*CHOICES)} | dict.fromkeys(
    ("network", "timezone", "gtfs", "history", *_TABLES, *_SPELLING), str
)


@dataclass(frozen=True)
class Scenario:
    name: str
    service: str
    network: str  # A path or a URL.
    gtfs: list[str]
    tables: dict[str, Path]
    zone: ZoneInfo | None
    rules: dict[str, Any]
    policy: dict[str, Any]
    spelling: Spelling
    speeds: str
    history: list[Path]

    def rule(self, name: str) -> Any:
        """For a rule that cannot be off: the scenario's value, or else a new area's."""
        return self.rules.get(name, RULES[name].default)


def read_scenario(path: Path, settings: Iterable[str] = ()) -> Scenario:
    """Each of `settings` is `KEY=VALUE`, and replaces what the file says. A rule may be `off`."""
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
        if section == "rules" and sections[section][key] == "off":
            del sections[section][key]

    # The service first, so that one which is unknown is not reported as an unknown key.
    service = _parsed("", {"service": spec.get("service", "")}, _TOP)["service"]
    top = _parsed("", spec, _TOP)
    if missing := [key for key in ("network", *_NEEDS[service]) if key not in top]:
        raise InputError(f"A {service} scenario needs {' and '.join(missing)}.")
    if service != "taxi" and ("slowdowns" in top or "delays" in sections["policy"]):
        raise InputError("Only a taxi scenario can have slowdowns or delays.")
    if service != "taxi" and "fleet" in sections["policy"]:
        raise InputError("Only a taxi scenario can have policy.fleet.")

    def source(name: object) -> str:
        return str(name) if is_url(str(name)) else str(path.parent / str(name))

    def listed(key: str) -> list[str]:
        given = spec.get(key, [])
        return [str(each) for each in (given if isinstance(given, list) else [given]) if each != ""]

    return Scenario(
        f"{path.resolve().parent.name}/{path.name}",
        service,
        source(top["network"]),
        list(map(source, listed("gtfs"))),
        {key: path.parent / top[key] for key in _TABLES if key in top},
        zone(top["timezone"]) if "timezone" in top else None,
        _parsed("rules.", sections["rules"], _RULES),
        _parsed("policy.", sections["policy"], _POLICY | _OWN_POLICY.get(service, {})),
        Spelling(**{key: top[key] for key in _SPELLING if key in top}),
        top.get("speeds", TYPICAL),
        [path.parent / name for name in listed("history")],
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

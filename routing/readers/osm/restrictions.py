"""From turn restrictions to the runs of edges that they forbid."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints
from routing.graph.turns import Turn
from routing.readers.osm.permissions import VEHICLE_KEYS, Keys, Tags, conditional_values
from routing.readers.report import Report

RESTRICTION_TYPES = ("restriction", *(f"restriction:{key}" for key in VEHICLE_KEYS[-1][:-1]))


class Restriction(NamedTuple):
    id: int
    classes: int  # Those that it binds, as bits: cars, then taxis.
    is_mandatory: bool  # `only_…`, as against `no_…`.
    is_u_turn: bool
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


def restrictions_of(
    relation_id: int, tags: Tags, members: list[tuple[str, str, int]], report: Report
) -> Iterator[Restriction]:
    """Members are role, type and id. One that holds at some times is taken to hold at all."""

    def ids(role: str, kind: str) -> list[int]:
        return [member[2] for member in members if member[:2] == (role, kind)]

    classes: dict[str, int] = defaultdict(int)
    for bit, keys in enumerate(VEHICLE_KEYS):
        for rule in _rules(tags, keys):
            classes[rule] |= 1 << bit
    for rule, bound in classes.items():
        if not rule.startswith(("no_", "only_")) or rule.endswith("_on_red"):
            remark = "Turn restrictions skipped, because they are of an unknown kind"
            report.note(remark, f"relation {relation_id}")
            continue
        if any(key.endswith(":conditional") or key in ("hour_on", "day_on") for key in tags):
            remark = "Conditional turn restrictions, obeyed at all hours"
            report.note(remark, f"relation {relation_id}")
        yield Restriction(
            relation_id,
            bound,
            rule.startswith("only_"),
            rule.endswith("u_turn"),
            ids("from", "w"),
            next(iter(ids("via", "n")), None),
            ids("via", "w"),
            ids("to", "w"),
        )


def _rules(tags: Tags, keys: Keys) -> list[str]:
    """Those that bind one class at any time."""
    exempt = {mode.strip() for mode in tags.get("except", "").replace(",", ";").split(";")}
    if exempt & set(keys) or tags["type"].partition(":")[2] not in ("", *keys):
        return []
    rules: list[str] = []
    for key in (*(f"restriction:{mode}" for mode in keys[:-1]), "restriction"):
        rules += conditional_values(tags, key)
        if key in tags:
            rules.append(tags[key])
            break
    return [rule for rule in rules if rule != "none"]


class Junctions:
    """The edges around the restricted ways. Nodes are OSM ids."""

    def __init__(self, restrictions: list[Restriction], tail: Ints, head: Ints, way: Ints) -> None:
        self._restrictions, self._tail, self._head, self._way = restrictions, tail, head, way
        named = [each for found in restrictions for each in found.from_ways + found.via_ways]
        on_named = np.flatnonzero(np.isin(way, named))
        self._on_way: dict[int, list[int]] = defaultdict(list)
        self._leaving: dict[int, list[int]] = defaultdict(list)
        for edge in on_named.tolist():
            self._on_way[way[edge]].append(edge)
        for edge in np.flatnonzero(np.isin(tail, head[on_named])).tolist():
            self._leaving[tail[edge]].append(edge)

    def forbidden_turns(self, report: Report) -> dict[Turn, int]:
        """Each with the classes that it binds."""
        forbidden: dict[Turn, int] = defaultdict(int)
        for restriction in self._restrictions:
            turns = list(self._turns(restriction))
            if not turns or len({turn[0] for turn in turns}) > len(restriction.from_ways):
                remark = "Turn restrictions skipped, because their roads are missing or ambiguous"
                report.note(remark, f"relation {restriction.id}")
                continue
            for turn in self._deviations(turns) if restriction.is_mandatory else turns:
                forbidden[turn] |= restriction.classes
        return dict(forbidden)

    def _turns(self, restriction: Restriction) -> Iterator[Turn]:
        """The runs of edges that a restriction describes."""
        for way in restriction.from_ways:
            for edge in self._on_way[way]:
                if restriction.via_ways or self._head[edge] == restriction.via_node:
                    yield from self._continuations(restriction, edge)

    def _continuations(self, restriction: Restriction, first: int) -> Iterator[Turn]:
        via_ways = set(restriction.via_ways)
        runs: list[Turn] = [(first,)]
        passed = {self._head[first]}
        while runs:
            run = runs.pop()
            is_through = {self._way[edge] for edge in run[1:]} == via_ways
            for edge in self._leaving[self._head[run[-1]]]:
                if is_through and self._way[edge] in restriction.to_ways:
                    # Along one way, only the turn back is a U-turn.
                    same_way = self._way[edge] == self._way[run[-1]]
                    turns_back = self._head[edge] == self._tail[run[-1]]
                    if not same_way or turns_back == restriction.is_u_turn:
                        yield (*run, edge)
                elif self._way[edge] in via_ways and self._head[edge] not in passed:
                    passed.add(self._head[edge])
                    runs.append((*run, edge))

    def _deviations(self, turns: list[Turn]) -> Iterator[Turn]:
        """Every way of starting on one of these runs and leaving it."""
        allowed = {turn[:length] for turn in turns for length in range(1, len(turn) + 1)}
        for start in allowed - set(turns):
            for edge in self._leaving[self._head[start[-1]]]:
                if (*start, edge) not in allowed:
                    yield (*start, edge)

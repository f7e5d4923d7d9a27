"""From turn restrictions to the runs of edges that they forbid."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints
from routing.graph.turns import Turn
from routing.readers.osm.access import CAR_KEYS, Tags
from routing.readers.report import Report


class Restriction(NamedTuple):
    id: int
    is_mandatory: bool  # `only_…`, as against `no_…`.
    is_u_turn: bool
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


def restriction_of(
    relation_id: int, tags: Tags, members: list[tuple[str, str, int]], report: Report
) -> Restriction | None:
    """Members are role, type and id. None if the relation does not bind cars at all times."""
    keys = [f"restriction:{mode}" for mode in CAR_KEYS[:-1]] + ["restriction"]
    rule = next((tags[key] for key in keys if key in tags), "")
    if {mode.strip() for mode in tags.get("except", "").split(";")} & set(CAR_KEYS):
        return None
    if not rule.startswith(("no_", "only_")) or rule.endswith("_on_red"):
        if rule or "restriction:conditional" in tags:
            remark = "Turn restrictions skipped, because they are conditional or of an unknown kind"
            report.note(remark, f"relation {relation_id}")
        return None

    def ids(role: str, kind: str) -> list[int]:
        return [member[2] for member in members if member[:2] == (role, kind)]

    return Restriction(
        relation_id,
        rule.startswith("only_"),
        rule.endswith("u_turn"),
        ids("from", "w"),
        next(iter(ids("via", "n")), None),
        ids("via", "w"),
        ids("to", "w"),
    )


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

    def forbidden_turns(self, report: Report) -> set[Turn]:
        forbidden: set[Turn] = set()
        for restriction in self._restrictions:
            turns = list(self._turns(restriction))
            if not turns or len({turn[0] for turn in turns}) > len(restriction.from_ways):
                remark = "Turn restrictions skipped, because their roads are missing or ambiguous"
                report.note(remark, f"relation {restriction.id}")
            elif restriction.is_mandatory:
                forbidden.update(self._deviations(turns))
            else:
                forbidden.update(turns)
        return forbidden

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

"""Other speeds on some segments of the roads, each for a period."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing.graph.clock import FOREVER
from routing.graph.csr import offsets, ranges
from routing.graph.kernel import Flags, Floats, Ids, Ints, frozen
from routing.graph.network import RoadNetwork, prepared
from routing.graph.roads import Roads
from routing.graph.spells import CLOSED, Spells
from routing.graph.through_traffic import legal_times
from routing.graph.units import HOUR, SECOND, Progress, no_progress


class Speeds(NamedTuple):
    """Directed segments by the source's node ids. 0 closes one, and a later row wins."""

    from_id: Ids
    to_id: Ids
    kmh: Floats


class Update(NamedTuple):
    """Its times are on the road clock."""

    speeds: Speeds
    starts: int
    ends: int
    pace: float = 1.0  # The mean while it holds. Its speeds are real ones, and include that.


def speeds_by_segment(roads: Roads, speeds: Speeds) -> tuple[Floats, Flags]:
    """Each segment's new speed or NaN, and which of the rows name a segment at all."""
    segments = roads.segments
    # Ids as text fit any network, but are far slower to compare.
    numeric = segments.from_id.dtype.kind == speeds.from_id.dtype.kind == "i"
    ends = (speeds.from_id, speeds.to_id, segments.from_id, segments.to_id)
    row_from, row_to, own_from, own_to = (ids if numeric else ids.astype(str) for ids in ends)
    near = np.flatnonzero(np.isin(own_from, row_from))
    _, code = np.unique(
        np.concatenate([row_from, own_from[near], row_to, own_to[near]]), return_inverse=True
    )
    tails, heads = np.split(code, 2)
    pairs, pair = np.unique(tails * len(code) + heads, return_inverse=True)
    row_pair, own_pair = np.split(pair, [len(row_from)])

    last_row = np.full(len(pairs), -1)
    np.maximum.at(last_row, row_pair, np.arange(len(row_pair)))
    kmh = np.full(len(own_from), np.nan)
    kmh[near] = np.append(speeds.kmh, np.nan)[last_row[own_pair]]
    return kmh, np.isin(row_pair, own_pair)


def with_traffic(
    network: RoadNetwork, updates: Sequence[Update], progress: Progress = no_progress
) -> RoadNetwork:
    """Search spaces are built again only if an update makes some edge quicker than usual."""
    usual = [network.roads, network.for_taxis.roads] if network.taxi_part else [network.roads]
    quickest, spells = zip(*(with_updates(roads, updates) for roads in usual), strict=True)
    pairs = zip(usual, quickest, strict=True)
    if any((old.graph.travel_time != new.graph.travel_time).any() for old, new in pairs):
        network = replace(prepared(quickest, network.spaces.rank, progress), rhythm=network.rhythm)
    part = network.taxi_part and network.taxi_part._replace(spells=spells[-1])
    return replace(network, spells=spells[0], taxi_part=part)


def with_updates(roads: Roads, updates: Sequence[Update]) -> tuple[Roads, Spells]:
    """The roads at the quickest that each edge ever is, and the spells of those that change.

    Where two updates overlap, the later in the list wins.
    """
    usual = roads.graph.travel_time
    named = [_named_segments(roads, update) for update in updates]
    bounds = np.unique([time for update in updates for time in (update.starts, update.ends)])
    # The edges that differ, with their times.
    periods: list[tuple[Ints, Ints]] = [(np.zeros(0, np.int64), usual[:0])]
    for start in bounds.tolist():
        in_force = [
            own
            for own, each in zip(named, updates, strict=True)
            if each.starts <= start < each.ends
        ]
        periods.append(_legal(roads, *_edge_times(roads, in_force)) if in_force else periods[0])
    quickest = usual.copy()
    for edges, times in periods:
        quickest[edges] = np.minimum(quickest[edges], times)
    return roads.timed(quickest), _spells(usual, quickest, bounds, periods)


def _legal(roads: Roads, edges: Ints, times: Ints) -> tuple[Ints, Ints]:
    """A jam opens no road, and sends no through traffic up a private drive."""
    usual, free = roads.graph.travel_time, roads.rules.free_time.copy()
    free[edges] = times
    legal = legal_times(roads, free)
    edges = np.union1d(edges, np.flatnonzero(legal > usual))
    return edges, legal[edges]


def _named_segments(roads: Roads, update: Update) -> tuple[Ints, Floats]:
    kmh = speeds_by_segment(roads, update.speeds)[0]
    segments = np.flatnonzero(~np.isnan(kmh))
    return segments, kmh[segments] * update.pace


def _edge_times(roads: Roads, named: list[tuple[Ints, Floats]]) -> tuple[Ints, Ints]:
    """The edges that have one of these segments, and their times."""
    first, all_metres = roads.segments.first, roads.segments.metres
    edges = (
        np.unique(np.searchsorted(first, np.concatenate([each for each, _ in named]), "right")) - 1
    )
    count = first[edges + 1] - first[edges]
    segments, edge = ranges(first[edges], count), np.repeat(np.arange(len(edges)), count)
    metres, kmh = all_metres[segments], np.full(len(segments), np.nan)
    for own, speeds in named:
        kmh[np.searchsorted(segments, own)] = speeds
    share = metres / np.maximum(np.bincount(edge, metres), 1e-9)[edge]
    with np.errstate(divide="ignore", invalid="ignore"):
        given = metres / kmh * 3.6 * SECOND
    summed = np.bincount(edge, np.where(kmh > 0, given, roads.rules.free_time[edges][edge] * share))
    times = np.clip(np.rint(summed), 1, 24 * HOUR).astype(np.int32)
    times[edge[kmh == 0]] = CLOSED
    return edges, times


def _spells(usual: Ints, quickest: Ints, bounds: Ints, periods: list[tuple[Ints, Ints]]) -> Spells:
    last, rows, is_calm = usual.copy(), [], []
    last[np.concatenate([edges for edges, _ in periods])] = -1
    for start, (edges, own) in zip([-FOREVER, *bounds.tolist()], periods, strict=True):
        times = usual.copy()
        times[edges] = own
        changed = np.flatnonzero(times != last)
        rows.append(np.array([changed, np.full_like(changed, start), times[changed]]))
        is_calm.append(np.array_equal(times, quickest))
        last = times
    edge, starts, time = np.concatenate(rows, axis=1)
    order, first = np.argsort(edge, kind="stable"), offsets(np.bincount(edge, minlength=len(usual)))
    return Spells(*map(frozen, (first, starts[order], time[order], bounds, np.array(is_calm))))

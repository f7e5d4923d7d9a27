"""The geometry of the report's charts and map. The template draws it as SVG."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Flags, Floats, Ints
from routing.graph.roads import Roads

_LEFT, _TOP, _WIDTH, _HEIGHT = 48, 10, 460, 170
_MAP_SIZE = 900
_CELL = 9  # Pickups are counted in squares of this size.


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    series: int
    title: str


class Tick(NamedTuple):
    at: float
    label: str


class Chart(NamedTuple):
    title: str
    caption: str
    legend: list[str]
    bars: list[Bar]
    x_ticks: list[Tick]
    y_ticks: list[Tick]


class Dot(NamedTuple):
    x: int
    y: int
    radius: float
    is_refused: bool
    title: str


class Map(NamedTuple):
    width: int
    height: int
    roads: str  # An SVG path.
    dots: list[Dot]


def round_step(span: float, steps: int) -> float:
    """The least of 1, 2, 5, 10 and so on with which this many steps cover the span."""
    rough = max(span, 1e-9) / steps
    power = 10.0 ** np.floor(np.log10(rough))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= rough))


def stacked_bars(
    title: str, caption: str, labels: Sequence[str], series: dict[str, Floats | Ints]
) -> Chart:
    """One bar for each label, which names where the bar begins."""
    values = np.array(list(series.values()), float)
    highest = max(float(values.sum(axis=0).max(initial=0)), 1)
    step = round_step(highest, 4)
    steps = int(np.ceil(highest / step))
    scale, width = _HEIGHT / (steps * step), _WIDTH / max(1, len(labels))
    tops = _TOP + _HEIGHT - values.cumsum(axis=0) * scale
    bars = [
        Bar(
            round(_LEFT + column * width, 1),
            round(tops[row, column], 1),
            round(width * 0.9, 1),
            round(values[row, column] * scale, 1),
            row,
            f"{labels[column]}, {name}: {round(values[row, column], 1):,g}",
        )
        for row, name in enumerate(series)
        for column in np.flatnonzero(values[row]).tolist()
    ]
    every = max(1, -(-len(labels) // (8 if max(map(len, labels), default=0) < 8 else 4)))
    return Chart(
        title,
        caption,
        list(series) if len(series) > 1 else [],
        bars,
        [Tick(round(_LEFT + at * width, 1), labels[at]) for at in range(0, len(labels), every)],
        [
            Tick(round(_TOP + _HEIGHT - at * step * scale, 1), f"{at * step:,g}")
            for at in range(steps + 1)
        ],
    )


def histogram(title: str, caption: str, values: Floats) -> Chart:
    step = round_step(max(float(values.max(initial=0)), 1), 24)
    counts = np.bincount((np.maximum(values, 0) / step).astype(np.int64))
    return stacked_bars(
        title, caption, [f"{at * step:g}" for at in range(len(counts))], {"rides": counts}
    )


def pickup_map(roads: Roads, origins: Ints, is_served: Flags) -> Map:
    nodes, graph = roads.nodes, roads.graph
    east = (nodes.lon - nodes.lon.min()) * np.cos(np.radians(nodes.lat.mean()))
    south = nodes.lat.max() - nodes.lat
    scale = (_MAP_SIZE - 2 * _CELL) / max(east.max(), south.max(), 1e-9)
    points = np.rint(np.stack([east, south], axis=1) * scale).astype(np.int64) + _CELL

    # Whole pixels, and each line once, keep a region's roads to about a megabyte.
    key = points[:, 0] * _MAP_SIZE + points[:, 1]
    lines = np.unique(np.sort(np.stack([key[graph.tail], key[graph.head]], axis=1), axis=1), axis=0)
    (x, to_x), (y, to_y) = np.divmod(lines[lines[:, 0] != lines[:, 1]].T, _MAP_SIZE)
    path = "".join(map("M{} {}l{} {}".format, x, y, to_x - x, to_y - y))

    cells, cell = np.unique(points[origins] // _CELL, axis=0, return_inverse=True)
    total, served = np.bincount(cell.ravel()), np.bincount(cell.ravel(), is_served).astype(np.int64)
    radius = np.round(1 + 0.6 * _CELL * np.sqrt(total / total.max(initial=1)), 1)
    dots = [
        Dot(column, row, size, 2 * got < asked, f"{got:,} of {asked:,} served")
        for (column, row), size, asked, got in zip(
            (cells * _CELL + _CELL // 2).tolist(),
            radius.tolist(),
            total.tolist(),
            served.tolist(),
            strict=True,
        )
    ]
    width, height = (points.max(axis=0) + _CELL).tolist()
    return Map(width, height, path, dots)

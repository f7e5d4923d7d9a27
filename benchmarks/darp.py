"""The search that re-optimises live trips, on the literature's pickup-and-delivery instances."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from time import process_time

import numpy as np

from benchmarks.instances import Instance, Routes, read_cordeau, read_li_lim, seconds
from benchmarks.running import Row
from benchmarks.sources import data
from dispatch.planning.rerouting.search import steps_for_each

_SECONDS = 5
_FOR_DRIVING = 1  # Of those seconds, where the fewest vehicles count first.


def darp() -> Iterator[Row]:
    return _cordeau("darp")


def darp_2003() -> Iterator[Row]:
    return _cordeau("darp-2003")


def li_lim() -> Iterator[Row]:
    totals = np.zeros(4)
    for name, vehicles, length in _best_known("li-lim"):
        instance = read_li_lim(data(f"li-lim/{name}.txt"))
        routes = _with_fewest_vehicles(instance)
        figures = int(vehicles), len(routes), float(length), _length(name, instance, routes)
        totals += figures
        yield _li_lim_row(name, *figures)
    yield _li_lim_row("All", *totals)


def _cordeau(folder: str) -> Iterator[Row]:
    gaps = []
    for name, known, *_ in _best_known(folder):
        instance = read_cordeau(data(f"{folder}/{name}.txt"))
        found = _length(name, instance, instance.solve(seconds(_SECONDS)))
        gaps.append(round(found, 2) / float(known) - 1)
        yield {
            "Instance": name,
            "Best known": known,
            "Found": f"{found:.2f}",
            "Gap": f"{gaps[-1]:.2%}",
        }
    yield {"Mean gap": f"{np.mean(gaps):.2%}", "Greatest gap": f"{max(gaps):.2%}"}


def _with_fewest_vehicles(instance: Instance) -> Routes:
    """As a dispatcher would: take a vehicle away, and see whether the others serve everyone."""
    ends, span = process_time() + _SECONDS, 0.02
    routes = instance.solve(seconds(span))
    while (left := ends - _FOR_DRIVING - process_time()) > 0:
        fewer = replace(instance, vehicles=len(routes) - 1)
        found = fewer.solve(seconds(span if left > 2 * span else left))
        routes, span = (found, span) if fewer.length_of(found) else (routes, 2 * span)
    return instance.solve(seconds(ends - process_time()), routes)


def _best_known(folder: str) -> list[list[str]]:
    """It also loads the kernels."""
    read_cordeau(data("darp/a2-16.txt")).solve(steps_for_each(50))
    return list(csv.reader(data(f"{folder}/best_known.csv").read_text().splitlines()))[1:]


def _length(name: str, instance: Instance, routes: Routes) -> float:
    if (length := instance.length_of(routes)) is None:
        raise AssertionError(f"The plan for {name} leaves somebody out, or has faults.")
    return length


def _li_lim_row(name: str, fewest: float, vehicles: float, known: float, found: float) -> Row:
    return {
        "Instance": name,
        "Best known vehicles": round(fewest),
        "Vehicles": round(vehicles),
        "Best known length": f"{known:,.1f}",
        "Length": f"{found:,.1f}",
    }

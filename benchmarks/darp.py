"""The search that re-optimises live trips, on Cordeau's dial-a-ride instances."""

import csv
from collections.abc import Iterator

import numpy as np

from benchmarks.instances import read_cordeau, seconds
from benchmarks.running import Row
from benchmarks.sources import data
from dispatch.planning.rerouting.search import steps_for_each

_SECONDS = 10


def darp() -> Iterator[Row]:
    read_cordeau(data("darp/a2-16.txt")).solve(steps_for_each(50))
    gaps = []
    for name, optimum in list(csv.reader(data("darp/best_known.csv").read_text().splitlines()))[1:]:
        instance = read_cordeau(data(f"darp/{name}.txt"))
        if (found := instance.length_of(instance.solve(seconds(_SECONDS)))) is None:
            raise AssertionError(f"The plan for {name} leaves somebody out, or has faults.")
        gaps.append(round(found, 2) / float(optimum) - 1)
        yield {
            "Instance": name,
            "Optimum": optimum,
            "Found": f"{found:.2f}",
            "Gap": f"{gaps[-1]:.2%}",
        }
    yield {"Mean gap": f"{np.mean(gaps):.2%}", "Greatest gap": f"{max(gaps):.2%}"}

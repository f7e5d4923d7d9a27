import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np

from config.paths import PROJECT
from routing.graph.kernel import kernel


class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray


def alternating_sum(pair, other, count):
    total, kept = 0, pair
    for at in range(count):
        total += pair.left[at] - kept.right[at]
        pair, other = other, pair
    return total


def test_arguments_that_change_are_not_taken_for_constant():
    arrays = np.random.default_rng(0).integers(100, size=(4, 5))
    given = Pair(*arrays[:2]), Pair(*arrays[2:]), 5
    assert kernel(alternating_sum)(*given) == alternating_sum(*given)


def test_of_two_processes_that_lack_a_kernel_one_compiles_it(tmp_path):
    script = (
        "from routing.graph.units import time_of\n"
        "print(flush=True), input()\n"
        "print(time_of(7 << 32), len(time_of.stats.cache_misses))"
    )
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": PROJECT}
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    both = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, **options) for _ in "ab"
    ]
    for each in both:
        each.stdout.readline()
    for each in both:
        print(file=each.stdin, flush=True)
    assert sorted(each.communicate()[0] for each in both) == ["7 0\n", "7 1\n"]

"""`python -m benchmarks [NAME …]` prints Markdown tables. docs/figures.md has the method."""

import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from benchmarks.running import BENCHMARKS, COMPARISONS
from benchmarks.sources import NETWORK_VARIABLE


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks")
    choices = f"all, or any of {', '.join(BENCHMARKS)}. By default, up to {[*COMPARISONS][-1]}"
    parser.add_argument("names", nargs="*", metavar="NAME", help=choices)
    parser.add_argument("--network", type=Path, help="a map to run on, with generated demand")
    options = parser.parse_args()
    names = list(BENCHMARKS) if options.names == ["all"] else options.names or list(COMPARISONS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"There is no benchmark {unknown.pop()}.")
    if options.network and not options.network.exists():
        parser.error(f"There is no map at {options.network}.")
    own = {"DATABASE_URL": "", "CELERY_BROKER_URL": ""}
    own[NETWORK_VARIABLE] = str(options.network.resolve()) if options.network else ""
    failed = []
    # Each in a process of its own, so that neither compiling nor another counts in its memory.
    for command in [["manage", "compile_kernels"], *(["benchmarks.running", n] for n in names)]:
        with tempfile.TemporaryDirectory(prefix="jitney-benchmarks-") as home:
            environment = os.environ | own | {"JITNEY_HOME": home}
            if subprocess.call([sys.executable, "-m", *command], env=environment):
                failed.append(command[1])
    sys.exit(f"Failed: {', '.join(failed)}." if failed else 0)


main()

"""`python -m benchmarks [NAME …]` prints Markdown tables. docs/figures.md has the method."""

import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser

from benchmarks.running import BENCHMARKS


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"There is no benchmark {unknown.pop()}.")
    with tempfile.TemporaryDirectory(prefix="jitney-benchmarks-") as home:
        own = {"JITNEY_HOME": home, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        # Each in a process of its own, so that neither compiling nor another counts in its memory.
        commands = [
            ["manage", "compile_kernels"],
            *(["benchmarks.running", name] for name in names),
        ]
        for command in commands:
            if status := subprocess.call([sys.executable, "-m", *command], env=os.environ | own):
                sys.exit(status)


main()

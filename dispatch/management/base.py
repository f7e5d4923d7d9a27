"""What the commands share: migrating first, progress bars, and errors as one line."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.store import queueing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.signals import named_lock
from dispatch.services.upkeep.upgrades import upgrade_stored
from routing.errors import InputError
from routing.graph import units


class JitneyCommand(BaseCommand):
    requires_system_checks = []
    uses_database = True

    def run_from_argv(self, argv: list[str]) -> None:
        # A command may well run while Jitney is down. The first sweep then queues what is due.
        queueing.logger.setLevel(logging.ERROR)
        super().run_from_argv(argv)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.uses_database:
                migrate()
            return super().execute(*args, **options)
        except (InputError, Refusal, ConflictError) as error:
            raise CommandError(str(error)) from None
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise CommandError(f"{error.filename}: {error.strerror}.") from None
        except OperationalError as error:
            raise CommandError(f"The database does not answer: {error}") from None

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def migrate() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        with named_lock("migrations", wait=True):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    upgrade_stored()


@contextmanager
def progress_bars() -> Iterator[units.Progress]:
    """One bar for each step, on standard error."""
    columns = "{task.description:<14}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bars = Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    tasks: dict[str, TaskID] = {}

    def show(step: str, done: int, total: int) -> None:
        if step not in tasks:
            bars.start()
            tasks[step] = bars.add_task(step, total=None)
        bars.update(tasks[step], completed=done, total=total or None)

    try:
        yield show
    finally:
        bars.stop()

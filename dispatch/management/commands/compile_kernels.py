from typing import Any

from dispatch.engine.warming import warm_all
from dispatch.management.base import JitneyCommand


class Command(JitneyCommand):
    help = "Compile the kernels into their cache, so that the next start is quick."
    uses_database = False

    def handle(self, *args: Any, **options: Any) -> None:
        warm_all()

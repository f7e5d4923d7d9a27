from typing import Any

from django.core.management import CommandError

from dispatch.management.base import JitneyCommand
from dispatch.services.oversight.audit import audit


class Command(JitneyCommand):
    help = "Validate every live trip, and compare its buckets with fresh ones. Exits 1 on a fault."

    def handle(self, *args: Any, **options: Any) -> None:
        trips, faults = audit()
        for fault in faults:
            self.say(fault)
        summary = f"Live trips: {trips:,}. Faults: {len(faults):,}."
        if faults:
            raise CommandError(summary)
        self.say(summary)

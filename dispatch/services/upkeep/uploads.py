"""Import the files that staff upload, in a worker."""

import logging
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from time import monotonic

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Upload
from dispatch.services.roads import traffic
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.networks import import_network
from dispatch.services.roads.timetables import import_feeds
from dispatch.services.store.queueing import UPKEEP_QUEUE, send
from dispatch.services.store.signals import named_lock
from dispatch.services.tables.importing import import_table
from routing.array_files import copy_source
from routing.errors import InputError
from routing.graph.units import Progress
from routing.readers.spelling import Spelling

logger = logging.getLogger(__name__)
Kind, Status = Upload.Kind, Upload.Status

_PROGRESS_EVERY_S = 0.3


def queue_upload(upload_id: int) -> None:
    transaction.on_commit(lambda: send("upload", UPKEEP_QUEUE, upload_id))


def queue_lost_uploads() -> None:
    for number in Upload.objects.filter(status__in=[Status.QUEUED, Status.RUNNING]).values_list(
        "pk", flat=True
    ):
        queue_upload(number)


def process_upload(upload_id: int) -> None:
    """Safe to run at any time, and any number of times."""
    row = Upload.objects.filter(pk=upload_id)
    with named_lock(f"upload {upload_id}", wait=False) as is_held:
        if not is_held or not (upload := row.first()) or upload.is_over:
            return
        status = Status.FAILED
        try:
            if upload.status == Status.RUNNING:  # It may be what killed its worker.
                raise InputError("The worker stopped during the import. Upload the file again.")
            row.update(status=Status.RUNNING)
            with tempfile.TemporaryDirectory() as folder:
                path = copy_source(str(upload.file.name), Path(folder, upload.name))
                lines, status = _import(upload, path, _progress(row.update)), Status.DONE
        except (InputError, Refusal) as error:
            lines = [str(error)]
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("The import of upload %s failed.", upload_id)
            lines = ["A fault in the system stopped the import. See the log."]
        row.update(status=status, outcome="\n".join(lines), file="")
        upload.file.delete(save=False)


def _import(upload: Upload, path: Path, progress: Progress) -> list[str]:
    options, now = dict(upload.options), timezone.now()
    if upload.kind == Kind.MAP:
        network = import_network(str(path), upload.area_name, options.get("timezone"), progress)
        return [f"{network.node_count:,} nodes and {network.edge_count:,} edges.", *network.report]
    area = area_named(upload.area_name)
    if upload.kind == Kind.TIMETABLE:
        feed = import_feeds([str(path)], area, progress=progress)
        counts = f"{feed.stop_count:,} stops and {feed.run_count:,} runs."
        return [counts, *feed.states(now.astimezone(area.zone).date()), *feed.report]
    if upload.kind == Kind.SPEEDS:
        until = now + timedelta(minutes=options["minutes"])
        return traffic.import_speeds(area, path, until, upload.actor, progress)
    is_dry = options.pop("dry_run", False)
    return import_table(
        upload.kind, path, area, Spelling(**options), is_dry, upload.actor, progress
    )


def _progress(store: Callable[..., object]) -> Progress:
    last = "", 0.0

    def note(step: str, done: int, total: int) -> None:
        nonlocal last
        if step != last[0] or monotonic() > last[1] + _PROGRESS_EVERY_S:
            store(step=step, percent=100 * done // total if total else None)
            last = step, monotonic()

    return note

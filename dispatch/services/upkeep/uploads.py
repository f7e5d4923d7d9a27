"""Import the files that staff upload, in a worker."""

import logging
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from time import monotonic
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Upload
from dispatch.services.roads import traffic
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.networks import import_network
from dispatch.services.roads.speeds import learn_speeds
from dispatch.services.roads.timetables import import_feeds
from dispatch.services.store.queueing import UPKEEP_QUEUE, send
from dispatch.services.store.signals import named_lock
from dispatch.services.tables.importing import import_table
from dispatch.services.tables.preview import Preview
from routing.array_files import copy_source
from routing.errors import InputError
from routing.graph.units import Progress
from routing.readers.spelling import Spelling

logger = logging.getLogger(__name__)
Kind, Status = Upload.Kind, Upload.Status

_PROGRESS_EVERY_S = 0.3
_TIME_TO_CONFIRM = timedelta(days=1)


def queue_upload(upload_id: int) -> None:
    transaction.on_commit(lambda: send("upload", UPKEEP_QUEUE, upload_id))


def queue_lost_uploads() -> None:
    """Those that nobody confirmed are dropped, because their files hold people's details."""
    for upload in Upload.objects.exclude(status__in=[Status.DONE, Status.FAILED]).defer("preview"):
        if upload.is_in_hand:
            queue_upload(upload.pk)
        elif upload.created_at < timezone.now() - _TIME_TO_CONFIRM:
            discard(upload, "Nobody confirmed it within a day, so nothing was imported.")


def read_again(upload: Upload, options: dict[str, Any]) -> None:
    """Without the option `review`, this confirms it."""
    shown = Upload.objects.filter(pk=upload.pk, status=Status.REVIEW, options=upload.options)
    if shown.update(status=Status.QUEUED, options=options, step="", percent=None):
        queue_upload(upload.pk)


def discard(upload: Upload, reason: str) -> None:
    row = Upload.objects.filter(pk=upload.pk, status=Status.REVIEW)
    if row.update(status=Status.FAILED, outcome=reason, file="", preview=None):
        upload.file.delete(save=False)


def process_upload(upload_id: int) -> None:
    """Safe to run at any time, and any number of times."""
    row = Upload.objects.filter(pk=upload_id)
    with named_lock(f"upload {upload_id}", wait=False) as is_held:
        if not is_held or not (upload := row.first()) or not upload.is_in_hand:
            return
        status, preview = Status.FAILED, Preview()
        try:
            if upload.status == Status.RUNNING:  # It may be what killed its worker.
                raise InputError("The worker stopped during the import. Upload the file again.")
            row.update(status=Status.RUNNING)
            with tempfile.TemporaryDirectory() as folder:
                path = copy_source(str(upload.file.name), Path(folder, upload.name))
                lines, status = _import(upload, path, _progress(row.update), preview), Status.DONE
        except (InputError, Refusal) as error:
            lines = [str(error)]
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("The import of upload %s failed.", upload_id)
            lines = ["A fault in the system stopped the import. See the log."]
        outcome = "\n".join(lines).replace("\0", "")
        if upload.options.get("review"):
            shown = asdict(preview) | {"is_sound": status == Status.DONE}
            row.update(status=Status.REVIEW, outcome=outcome, preview=shown)
        else:
            row.update(status=status, outcome=outcome, file="", preview=None)
            upload.file.delete(save=False)


def _import(upload: Upload, path: Path, progress: Progress, preview: Preview) -> list[str]:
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
    if upload.kind == Kind.TRIPS:
        return learn_speeds(area, path, progress=progress)
    is_dry = options.pop("dry_run", False) | options.pop("review", False)
    return import_table(
        upload.kind, path, area, Spelling(**options), is_dry, upload.actor, progress, preview
    )


def _progress(store: Callable[..., object]) -> Progress:
    last = "", 0.0

    def note(step: str, done: int, total: int) -> None:
        nonlocal last
        if step != last[0] or monotonic() > last[1] + _PROGRESS_EVERY_S:
            store(step=step, percent=100 * done // total if total else None)
            last = step, monotonic()

    return note

"""The Celery app: `celery -A config worker`, and `celery -A config beat`."""

import gc
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from django.db import Error, close_old_connections, connections

from config.paths import is_compiling

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # They would import all of the web application.

app = Celery("jitney")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["dispatch"])
app.set_default()


def _warm(**_: Any) -> None:
    """Before the worker takes work, so that its first answer is as quick as any."""
    from dispatch.engine.warming import warm_all, warm_first
    from dispatch.planning.warming import warm_jobs
    from dispatch.services.matching.pending import load_mirrors
    from dispatch.services.store.queueing import OPTIMISE_QUEUE

    queues = list(app.amqp.queues.consume_from)
    if queues == [OPTIMISE_QUEUE]:
        os.nice(10)  # Matching comes first where they share a processor.
        warm_jobs()
        return
    if OPTIMISE_QUEUE in queues:
        warm_jobs()
    with ThreadPoolExecutor(1) as beside:
        warming = beside.submit(warm_first if is_compiling() else warm_all)
        with suppress(Error):  # The database may still be starting. The first task then loads them.
            load_mirrors(queues)
        warming.result()
    connections.close_all()
    gc.freeze()


def _check_connections(**_: Any) -> None:
    """Workers keep theirs between tasks, and Celery would keep one that the server has dropped."""
    close_old_connections()


signals.celeryd_after_setup.connect(_warm)
signals.task_prerun.connect(_check_connections)

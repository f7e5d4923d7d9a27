"""The web application: `gunicorn config.wsgi`."""

import gc
import os
from wsgiref.types import WSGIApplication

from django.core.wsgi import get_wsgi_application

from config.database.time_limits import WEB_LIMIT_S, WatchedConnection
from config.paths import is_compiling


def _load() -> WSGIApplication:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    handler = get_wsgi_application()
    # Only now, because the settings choose the kernel cache.
    import config.urls  # noqa: F401
    from config.chunks import reading_chunks
    from dispatch.engine.warming import warm_first, warm_planning

    WatchedConnection.limit_s = WEB_LIMIT_S
    (warm_first if is_compiling() else warm_planning)()
    gc.freeze()  # Or a full collection would walk all the modules, and stall the calls meanwhile.
    return reading_chunks(handler)


application = _load()

from types import SimpleNamespace
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from config.database.time_limits import WatchedConnection


class DatabaseWrapper(base.DatabaseWrapper):
    Database: Any = SimpleNamespace(**vars(psycopg) | {"connect": WatchedConnection.connect})

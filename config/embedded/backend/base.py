from typing import Any

from config.database import base
from config.embedded import postgres
from config.paths import home


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        postgres.server(home()).use()
        return super().get_new_connection(conn_params)

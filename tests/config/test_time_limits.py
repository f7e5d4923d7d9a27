import psycopg
import pytest
from django.db import OperationalError, connection

from config.database import time_limits
from config.processes import wait_until


@pytest.fixture
def cursor(transactional_db, monkeypatch):
    monkeypatch.setattr(time_limits, "ASK_EVERY_S", 0.1)
    with connection.cursor() as cursor:
        yield cursor
    connection.close()


def test_a_slow_call_to_a_live_server_is_waited_for(cursor):
    cursor.execute("SELECT 7, pg_sleep(0.5)")
    assert cursor.fetchone()[0] == 7


def test_a_call_past_the_limit_ends_in_the_server_too(cursor, monkeypatch):
    monkeypatch.setattr(connection.connection, "limit_s", 0.3)
    with psycopg.connect(time_limits.address_of(connection.connection), autocommit=True) as other:
        other.execute("SELECT pg_advisory_lock(1)")
        with pytest.raises(OperationalError, match="took more than"):
            cursor.execute("SELECT pg_advisory_lock(1)")
        waiting = "SELECT FROM pg_locks WHERE NOT granted"
        assert wait_until(lambda: not other.execute(waiting).rowcount, 10)

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection


def together(*jobs):
    """Run each job on a thread and a database connection of its own. Returns their results."""
    barrier = Barrier(len(jobs))

    def run(job):
        barrier.wait()
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))

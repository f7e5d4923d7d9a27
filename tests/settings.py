"""The product's settings, on embedded servers in a state directory that goes with the run."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("JITNEY_")]:
    del os.environ[name]
os.environ.pop("DATABASE_URL", None)
os.environ.pop("CELERY_BROKER_URL", None)
os.environ["JITNEY_HOME"] = tempfile.mkdtemp(prefix="jitney-tests-")
atexit.register(shutil.rmtree, os.environ["JITNEY_HOME"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403

# In-process tests play the worker themselves, after the call has returned.
JITNEY_WAIT_S = 0
MIDDLEWARE = ["tests.support.openapi.checking_middleware", *MIDDLEWARE]  # noqa: F405

"""The settings of any release, with a clock that stands at the time in the file `STOPPED_CLOCK`.

The kept backup is of a day in the past. Tests open it on that day, so its times never grow old.
"""

import os
from datetime import datetime
from pathlib import Path

from django.utils import timezone

from config.settings import *  # noqa: F403

timezone.now = lambda: datetime.fromisoformat(Path(os.environ["STOPPED_CLOCK"]).read_text())

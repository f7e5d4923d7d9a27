"""Third-party data, which is read in place from a folder beside the checkout."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def need(is_there, message):
    """Skip for lack of something, but never under CI."""
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def shared(relative):
    path = SHARED / relative
    need(path.exists(), f"This test needs {relative} in the folder 'shared' beside the checkout.")
    return path

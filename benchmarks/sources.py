"""What a benchmark may lack: the third-party data beside the checkout, and the peers."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

NETWORK_VARIABLE = "JITNEY_BENCHMARK_NETWORK"
_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class MissingError(Exception):
    pass


def given_network() -> str:
    return os.environ.get(NETWORK_VARIABLE, "")


def uses_data() -> bool:
    return _DATA.is_dir() and not given_network()


def data(name: str) -> Path:
    if not uses_data():
        raise MissingError(f"{_DATA / name}, and runs on no other network")
    return _DATA / name


def peer(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise MissingError(f"{module}, which `make peers` installs") from None

"""A model and its trial as bytes, to be stored."""

import io
from typing import Any

import numpy as np

from routing.errors import InputError
from routing.speeds.learning import Trial
from routing.speeds.model import SpeedModel
from routing.speeds.spread import Spread

FORMAT_VERSION = 1


def pack_model(model: SpeedModel) -> bytes:
    arrays = model._replace(effects=model.effects.astype(np.float32))._asdict()
    return _packed(arrays | {"anchor": model.anchor or (), "version": FORMAT_VERSION})


def unpack_model(data: bytes) -> SpeedModel:
    stored = np.load(io.BytesIO(data))
    if stored["version"] != FORMAT_VERSION:
        raise InputError("These speeds were learned by a newer version of Jitney.")
    anchor = stored["anchor"]
    return SpeedModel(
        bool(stored["is_typical"]),
        stored["paces"],
        float(stored["standing_s"]),
        Spread(*stored["spread"]),
        stored["keys"],
        stored["effects"].astype(float),
        int(stored["trips"]),
        int(stored["last_trip"]),
        (int(anchor[0]), float(anchor[1])) if len(anchor) else None,
    )


def pack_trial(trial: Trial) -> bytes:
    return _packed({name: column.round(1) for name, column in trial._asdict().items()})


def unpack_trial(data: bytes) -> Trial:
    return Trial(**np.load(io.BytesIO(data)))


def _packed(arrays: dict[str, Any]) -> bytes:
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()

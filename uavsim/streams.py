"""The random streams that a seed gives. Each purpose has its own, so none disturbs another."""

import hashlib
from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    CROWD = 0
    ACTIVE = 1
    PLACER = 2
    POSITION_ERROR = 3
    REPLAY = 4
    LINKS = 9
    POINTING = 10
    EVENT = 100


def stream(seed: int, purpose: Stream, index: int = 0) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(purpose.value, index)))


def keyed_stream(seed: int, purpose: Stream, key: str) -> np.random.Generator:
    return stream(seed, purpose, int.from_bytes(hashlib.sha256(key.encode()).digest()[:16]))

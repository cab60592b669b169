"""Realization i is a function of the study, its seed and i alone."""

import enum

import numpy as np


class Purpose(enum.IntEnum):
    NETWORK = 0
    PLAYERS = 1
    CUSTOM_RULE = 2


def generator(seed: int, realization: int, purpose: Purpose) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(realization, int(purpose)))))

"""Realization i is a function of the study, its seed and i alone."""

import enum

import numpy as np


class Purpose(enum.IntEnum):
    """What random numbers are drawn for. Each purpose has its own, so that one cannot disturb another."""

    NETWORK = 0
    PLAYERS = 1
    CUSTOM_RULE = 2


def generator(seed: int, realization: int, purpose: Purpose) -> np.random.Generator:
    """The generator of one realization and purpose."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(realization, int(purpose)))))

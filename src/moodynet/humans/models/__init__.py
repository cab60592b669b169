"""The models that are compared, and the chance that each gives to the observed decisions."""

from moodynet.humans.models.catalog import (
    ASPIRATION_REACH,
    CONTROLS,
    EWA_GAMMA,
    LEAST_LEARNER_ERROR,
    MODELS,
    PAIRS,
    RUNNABLE,
    Model,
)
from moodynet.humans.models.likelihood import Likelihood

__all__ = [
    "ASPIRATION_REACH",
    "CONTROLS",
    "EWA_GAMMA",
    "LEAST_LEARNER_ERROR",
    "MODELS",
    "PAIRS",
    "RUNNABLE",
    "Likelihood",
    "Model",
]

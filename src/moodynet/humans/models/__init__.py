"""The models that are compared, and the chance that each gives to the observed decisions."""

from moodynet.humans.models.catalog import (
    ASPIRATION_REACH,
    CONTROLS,
    EWA_GAMMA,
    LEAST_LEARNER_ERROR,
    MODELS,
    RUNNABLE,
    Likelihood,
    Model,
)

__all__ = [
    "ASPIRATION_REACH",
    "CONTROLS",
    "EWA_GAMMA",
    "LEAST_LEARNER_ERROR",
    "MODELS",
    "RUNNABLE",
    "Likelihood",
    "Model",
]

"""How widely the traits spread: between players who began differently, and by the noise of learning."""

import math

import numpy as np

from moodynet.model import Study
from moodynet.theory.learning import compiled
from moodynet.theory.learning.compiled import Array
from moodynet.theory.learning.surroundings import aspiration_moments
from moodynet.theory.learning.system import Linearization, System

SUBSTEPS = 4
DENSITY_POINTS = 400


def noise_covariances(study: Study, system: System, state: Array, linear: Linearization) -> tuple[Array, Array]:
    """The covariance that learning, and that mutation, have added to the traits of each player.

    This is the linear noise approximation, dV/dt = J·V + V·Jᵀ + noise, with the J and the noise of the last round.
    """
    learner, size = system.learner, system.action
    players = state.shape[:-1]
    sources = np.zeros((*players, size**2, 2))
    if learner.reinforces:
        sources[..., 0] = compiled.noise(learner).stacked(system.values(state, squares=True), players)
    if free := study.behavior.free_traits:
        kick = study.mutation.rate * study.mutation.sigma**2 / len(free) / study.update_every
        sources[..., 1] = np.diag([kick * (trait in free) for trait in learner.traits]).ravel()
    variances = np.zeros_like(sources)
    if sources.any():
        own, identity = linear.blocks[..., :size, :size], np.eye(size)
        both = np.einsum("...ij,kl->...ikjl", own, identity) + np.einsum("...kl,ij->...ikjl", own, identity)
        step = study.rounds / SUBSTEPS
        inverse = np.linalg.inv(np.eye(size**2) - step * both.reshape(*players, size**2, size**2))
        for _ in range(SUBSTEPS):
            variances = inverse @ (variances + step * sources)
    matrices = np.clip(variances, -0.25, 0.25).reshape(*players, size, size, 2)
    return matrices[..., 0], matrices[..., 1]


def aspiration_variance(system: System, state: Array) -> Array:
    """Of each player's adaptive aspiration, over time."""
    values = system.values(state)
    (after_d, after_c), variances = aspiration_moments(system.learner, values, system.paying(values["c"]))
    m = values["m"]
    return (1 - m) * variances[0] + m * variances[1] + m * (1 - m) * (after_c - after_d) ** 2


def beta_mixture(shares: Array, means: Array, variances: Array) -> tuple[Array, Array] | None:
    """A density on [0, 1]: for each degree class, the beta distribution with its mean and variance.

    That is the linear-noise Gaussian where it is narrow, and exact for traits still as they were drawn.
    None where a class sits on one or two points.
    """
    if np.any(variances < 1e-10) or np.any(variances > 0.99 * means * (1 - means)):
        return None
    spread = 6 * np.sqrt(variances)
    edges = np.linspace(max(0, (means - spread).min()), min(1, (means + spread).max()), DENSITY_POINTS + 1)
    values = (edges[:-1] + edges[1:]) / 2
    density = np.zeros(DENSITY_POINTS)
    for share, mean, variance in zip(shares, means, variances, strict=True):
        total = mean * (1 - mean) / variance - 1
        a, b = mean * total, (1 - mean) * total
        log_norm = math.lgamma(total) - math.lgamma(a) - math.lgamma(b)
        density += share * np.exp(log_norm + (a - 1) * np.log(values) + (b - 1) * np.log1p(-values))
    return values, density

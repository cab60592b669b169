"""A network in a form that a test can spell out."""

import numpy as np


def spelled(network):
    """The edges as "a-b", and then the isolated nodes."""
    names = network.names
    lone = [str(names[node]) for node in np.flatnonzero(network.degrees() == 0)]
    return " ".join([f"{names[u]}-{names[v]}" for u, v in network.edges] + lone)

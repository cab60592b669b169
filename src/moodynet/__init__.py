"""The Prisoner's Dilemma on networks, played by moody conditional cooperators."""

from moodynet.errors import InputError
from moodynet.version import __version__

__all__ = ["InputError", "__version__"]

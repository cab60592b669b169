"""Generated and user-supplied graphs."""

from moodynet.networks.build import build_network
from moodynet.networks.network import Network

__all__ = ["Network", "build_network"]

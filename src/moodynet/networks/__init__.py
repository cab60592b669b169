"""Generated and user-supplied graphs."""

from moodynet.networks.network import Network

__all__ = ["Network"]

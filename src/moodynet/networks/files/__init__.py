"""Reading a network from a user's file, in whichever format it is."""

from moodynet.networks.files.formats import read_file, read_network

__all__ = ["read_file", "read_network"]

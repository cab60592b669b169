"""Take a port on this machine's loopback interface."""

import socket

from moodynet.errors import InputError

HOST = "127.0.0.1"


def bound_socket(wanted: int | None, usual: int) -> socket.socket:
    """On the port that `--port` named; else on the `usual` one, or on any free one if that is taken."""
    for port in (usual, 0) if wanted is None else (wanted,):
        probe = socket.socket()
        # SO_REUSEADDR takes a port that was closed a moment ago. On Windows it would also take one that is in use.
        probe.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        try:
            probe.bind((HOST, port))
        except (OSError, OverflowError):
            probe.close()
            continue
        return probe
    raise InputError(f"--port {wanted} is taken or not allowed. Give another, or leave it out.")

"""Choose the back end for a study."""

from moodynet.engine.backend import Backend
from moodynet.engine.lockstep.backend import Lockstep
from moodynet.engine.sequential.backend import Sequential
from moodynet.errors import InputError
from moodynet.model import Study

BACKENDS: tuple[Backend, ...] = (Lockstep(), Sequential())


def backend_for(study: Study) -> Backend:
    """The first back end that can take the study. If none can, the error gives their reasons."""
    reasons = []
    for backend in BACKENDS:
        if (reason := backend.refusal(study)) is None:
            return backend
        reasons.append(reason)
    raise InputError(" ".join(filter(None, dict.fromkeys(reasons))))

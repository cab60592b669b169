"""The simulation. It knows nothing of the theory, of Hydra or of MLflow."""

from moodynet.engine.runner import run

__all__ = ["run"]

"""Reading experiments with people, and holding the model against them."""

from moodynet.humans.fitting import fit
from moodynet.humans.result import Fit

__all__ = ["Fit", "fit"]

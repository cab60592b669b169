"""From a user's file or DataFrame to checked decisions, with a record of how it was understood."""

from moodynet.humans.reading.experiment import Experiment, read_experiment

__all__ = ["Experiment", "read_experiment"]

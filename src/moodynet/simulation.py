"""`moodynet.simulate`."""

from typing import Unpack

from moodynet import engine
from moodynet.model.arguments import StudyArguments, make_study
from moodynet.result import Result


def simulate(*, workers: int | None = None, decisions: int = 0, **settings: Unpack[StudyArguments]) -> Result:
    """Simulate a study. The keywords are the config's keys, and the defaults are the paper's.

        simulate(rule="rl", aspiration=1.25, topology="scale_free").cooperation
        simulate(rule={"name": "fermi", "beta": 2}, graph=networkx.karate_club_graph()).traits

    `workers` is the number of threads (default: all cores), and never changes the result.
    `decisions=n` keeps every decision of the first n realizations, in `result.decisions`.
    """
    return engine.run(make_study(**settings), workers=workers, decisions=decisions)

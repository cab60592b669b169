"""The estimates and the comparison of models, within each treatment."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from moodynet.files.text import excerpt
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.comparison import compare
from moodynet.humans.inference.estimates import estimate
from moodynet.humans.reading import Experiment
from moodynet.humans.reading.payoffs import describe_game, infer_game
from moodynet.humans.reading.units import are_enough


def estimate_treatments(experiment: Experiment, random: np.random.Generator) -> pd.DataFrame:
    """As `estimate`, with a row per treatment and parameter, and the treatment's players, units and responses."""
    tables = {
        name: estimate(part, random).assign(
            players=part.players, units=len(part.responding_units), responses=part.responds.sum()
        )
        for name, _, part in _parts(experiment)
    }
    return pd.concat(tables, names=["treatment"])


def compare_treatments(
    experiment: Experiment, random: np.random.Generator, progress: Callable[[str], None]
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, list[str]]:
    """The tables of models and of pairs, with the treatment as the first index; and notes.

    A treatment whose own payoffs determine a game is fitted with that one.
    """
    models, pairs, notes = {}, {}, []
    for name, rows, part in _parts(experiment):
        if len(part.responding_units) < 2:
            notes.append(f"Treatment {excerpt(name)} has too few responses to compare models.")
            continue
        inferred = None if experiment.paid is None else infer_game(part, experiment.paid[rows])
        game = inferred[0] if inferred else experiment.game
        if game is not None and game != experiment.game:
            notes.append(f"Treatment {excerpt(name)} is fitted with its own game: {describe_game(game)}.")
        progress(f"Comparing the models in treatment {excerpt(name)}")
        comparison = compare(part, game, random, lambda _: None, intervals=False)
        models[name], pairs[name] = comparison.table(), comparison.against_twins()
    if not models:
        return None, None, notes
    return pd.concat(models, names=["treatment"]), pd.concat(pairs, names=["treatment"]), notes


def _parts(experiment: Experiment) -> Iterator[tuple[str, np.ndarray, Decisions]]:
    """Each treatment's name, rows and decisions. One with too few pairs or groups is resampled by people."""
    for number, name in enumerate(experiment.treatments):
        rows = np.flatnonzero(experiment.treatment == number)
        part = experiment.decisions.take(rows)
        yield name, rows, part if experiment.units.given or are_enough(part) else replace(part, cluster=None)

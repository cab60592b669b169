"""`moodynet.fit`."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from moodynet.errors import InputError
from moodynet.humans.decisions import Decisions
from moodynet.humans.inference import estimates
from moodynet.humans.inference.comparison import compare, fit_everyone
from moodynet.humans.inference.design import find_design, fitted_study, papers_study
from moodynet.humans.inference.replay import observe, repeats_for, replay
from moodynet.humans.models import MODELS, RUNNABLE, Likelihood
from moodynet.humans.reading import Experiment, read_experiment
from moodynet.humans.result import Fit
from moodynet.model import Game
from moodynet.model.fields import one_of, optional, whole

# With fewer, a bootstrap over players gives intervals that are too narrow.
ENOUGH_PLAYERS = 30


def fit(
    data: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Mapping[str, str | None] | None = None,
    cooperate: Any = None,
    missing: Collection[Any] = (),
    degree: int | None = None,
    network: Any = None,
    whole_group: bool = False,
    game: Game | Mapping[str, float] | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    estimates_only: bool = False,
    model: str | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    """Estimate q, p and r from one row per decision, compare models on held-out players, and simulate the design.

        fit("decisions.csv").estimates
        fit(frame, columns={"action": "pick"}, cooperate="blue", network=graph, game=dict(T=10, R=7, P=0, S=0))

    The keywords are the options of `moodynet fit`, which `docs/fit.md` describes. `columns` maps a role to its column,
    or to None to leave it out; `network` is a path or a networkx graph; `progress` hears the name of each step.
    """
    seed = whole(0, 2**63 - 1)("seed", seed)
    model = optional(one_of(*RUNNABLE))("model", model)
    if model and estimates_only:
        raise InputError("--estimates-only fits no model, so it cannot go with --model. Give one of them.")
    announce = progress or (lambda _: None)
    announce("Reading the decisions")
    experiment = read_experiment(
        data, columns=columns, cooperate=cooperate, missing=missing, degree=degree, network=network,
        whole_group=whole_group, game=game, sheet=sheet, encoding=encoding,
    )  # fmt: skip
    if model and experiment.game is None:
        raise InputError("--model needs the game, which the table does not give. Add --game T=10,R=7,P=0,S=0.")
    for_estimates, for_comparison, for_simulations = np.random.default_rng(seed).spawn(3)
    # The matrices are tiny, and BLAS threads would only wait for each other.
    with threadpool_limits(1, user_api="blas"):
        result = _estimate(experiment, seed, for_estimates)
        if estimates_only:
            return result
        comparison = compare(experiment.decisions, experiment.game, for_comparison, announce)
        result = replace(
            result,
            comparison=comparison.table(),
            controls=comparison.against_controls(),
            parameters=comparison.parameters,
            chosen_model=comparison.choose(),
        )
        if experiment.game is None:
            return result
        if _rounds_are_sparse(experiment.decisions):
            note = "Most round numbers between the first and the last are missing, so the design is not simulated."
            return replace(result, notes=(*result.notes, note))
        announce("Simulating the experiment")
        return _simulate(result, experiment, experiment.game, model or comparison.runnable(), for_simulations)


def _estimate(experiment: Experiment, seed: int, random: np.random.Generator) -> Fit:
    decisions, notes = experiment.decisions, list(experiment.notes)
    table = estimates.estimate(decisions, random)
    if undefined := [name for name in "qprs" if np.isnan(table.loc[name, "estimate"])]:
        notes.append(
            f"The decisions do not determine {', '.join(undefined)}: q needs a defection before a player's last round, "
            "and a line needs two values of x after the same action."
        )
    if (players := len(np.unique(decisions.responses.player))) < ENOUGH_PLAYERS:
        notes.append(f"With only {players} players, the intervals are likely to be too narrow.")
    return Fit(
        read_as=experiment.read_as,
        notes=tuple(notes),
        counts={
            "decisions": len(decisions),
            "responses": int(decisions.responds.sum()),
            "players": decisions.players,
            "groups": len(np.unique(experiment.population)),
            "rounds": len(np.unique(decisions.round)),
        },
        simulated=experiment.simulated,
        game=experiment.game,
        seed=seed,
        estimates=table,
        response=estimates.response_table(decisions, random),
    )


def _rounds_are_sparse(decisions: Decisions) -> bool:
    return bool(np.ptp(decisions.round) > 2 * len(np.unique(decisions.round)) + 100)


def _simulate(result: Fit, experiment: Experiment, game: Game, name: str, random: np.random.Generator) -> Fit:
    decisions, design = experiment.decisions, find_design(experiment)
    # Dropping the error rate from the compared fit would simulate a model that nobody had fitted.
    model = MODELS[name].without_error()
    _, parameters = fit_everyone(Likelihood(model, decisions, game), game, random)
    first_actions = decisions.action[decisions.starts[:-1]]
    fitted = fitted_study(model, parameters["estimate"].to_dict(), game, float(first_actions.mean()))
    sides = {
        "observed": observe(decisions, random),
        "paper": replay(papers_study(game), design, decisions, random),
        "fitted": replay(fitted, design, decisions, random),
    }
    measures, curve = (pd.concat({side: sides[side][at] for side in sides}, names=["side"]) for at in (0, 1))
    # One bootstrap for both tables, so that no estimate has two intervals.
    for trait in "qprs":
        measures.loc[("observed", trait), ["low", "high"]] = result.estimates.loc[trait, ["low", "high"]].to_numpy()
    return replace(
        result,
        counts=result.counts | {"repeats": repeats_for(decisions)},
        parameters=pd.concat([result.parameters, pd.concat({"fitted": parameters}, names=["model"])]),
        fitted_model=name,
        study=replace(design.whole.stage(fitted), seed=result.seed),
        design=design.description,
        measures=measures,
        curve=curve,
    )

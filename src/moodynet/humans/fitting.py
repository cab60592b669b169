"""`moodynet.fit`."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from moodynet.errors import InputError
from moodynet.humans.inference import estimates
from moodynet.humans.inference.comparison import compare, fit_everyone
from moodynet.humans.inference.design import find_design, fitted_study, papers_study, why_not_playable
from moodynet.humans.inference.replay import observe, repeats_for, replay
from moodynet.humans.inference.treatments import compare_treatments, estimate_treatments
from moodynet.humans.models import MODELS, RUNNABLE, Likelihood
from moodynet.humans.reading import Experiment, read_experiment
from moodynet.humans.result import Fit
from moodynet.model import Game
from moodynet.model.fields import one_of, optional, whole

# With fewer players, or other units, a bootstrap gives intervals that are too narrow.
ENOUGH_PLAYERS = 30


def fit(
    data: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Mapping[str, str | None] | None = None,
    partner_action: str | None = None,
    supergame: str | None = None,
    by: str | None = None,
    cluster: str | None = None,
    cooperate: Any = None,
    missing: Collection[Any] = (),
    threshold: float | None = None,
    degree: int | None = None,
    network: Any = None,
    whole_group: bool = False,
    lagged: bool | None = None,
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

    Args:
        data: A DataFrame, or the path of a text, Excel, Stata, R, z-Tree or oTree file.
        columns (default None): The column of each role whose name is not recognized, or None to leave a role out, as
            in `columns={"action": "pick", "payoff": None}`. The roles are player, round, action, session, group,
            n_coop, degree, neighbors, payoff, and the next four.
        partner_action (default None): The column of the one partner's action: `partner_action="other.choice"`.
        supergame (default None): The column that numbers the supergames. No response reaches from one into the next:
            `supergame="match"`.
        by (default None): The column of the treatments, to estimate and compare models within each: `by="treatment"`.
        cluster (default None): The column of the independent units, which are resampled and held out whole:
            `cluster="session"`. None takes the pairs, groups or sessions if there are 20 or more, else the people.
        cooperate (default None): The action that cooperates, if not C, 1, true or yes: `cooperate="blue"`.
        missing (default ()): Actions that mark no decision: `missing=["timeout", -99]`.
        threshold (default None): The least contribution that counts as cooperation: `threshold=10`.
        degree (default None): One number of neighbors for everyone, to go with n_coop: `degree=4`.
        network (default None): A path, networkx graph or `moodynet.model.File` whose nodes are the player ids:
            `network="edges.csv"`.
        whole_group (default False): Everyone plays with everyone else in her group: `whole_group=True`.
        lagged (default None): Whether n_coop or partner_action is of the round before: `lagged=True`. None takes it to
            be of the row's own round, unless its name says otherwise, and objects if the data do.
        game (default None): The payoffs against one neighbor: `game="T=10,R=7,P=0,S=0"`. None infers them.
        sheet (default None): The sheet of a workbook, or the data frame of an R file: `sheet="Monday"`.
        encoding (default None): The code page of a file that is not Unicode: `encoding="cp1251"`.
        estimates_only (default False): Stop after q, p and r: `estimates_only=True`.
        model (default None): The model to simulate and save, rather than the chosen one: `model="rl"`.
        seed (default 0): Of the bootstrap, the folds and the simulations: `seed=1`.
        progress (default None): A function that is called with the name of each step: `progress=print`.

    Returns:
        A `Fit`. Check its `understood` and `notes` before its numbers; `docs/fit.md` describes its tables.
    """
    seed = whole(0, 2**63 - 1)("seed", seed)
    model = optional(one_of(*RUNNABLE))("model", model)
    if model and estimates_only:
        raise InputError("--estimates-only fits no model, so it cannot go with --model. Give one of them.")
    columns = _all_columns(columns, partner_action=partner_action, supergame=supergame, by=by, cluster=cluster)
    announce = progress or (lambda _: None)
    announce("Reading the decisions")
    experiment = read_experiment(
        data, columns=columns, cooperate=cooperate, missing=missing, threshold=threshold, degree=degree,
        network=network, whole_group=whole_group, lagged=lagged, game=game, sheet=sheet, encoding=encoding,
        for_imitation=not estimates_only, progress=announce,
    )  # fmt: skip
    obstacle = why_not_playable(experiment)
    if model and experiment.decisions.own_only:
        raise InputError("--model needs what the neighbors did, which the table does not say. Leave out --model.")
    if model and experiment.game is None and not obstacle:
        raise InputError("--model needs the game, which the table does not give. Add --game T=10,R=7,P=0,S=0.")
    for_estimates, for_comparison, for_simulations, for_treatments = np.random.default_rng(seed).spawn(4)
    # The matrices are tiny, and BLAS threads would only wait for each other.
    with threadpool_limits(1, user_api="blas"):
        result = _estimate(experiment, seed, for_estimates)
        if len(experiment.treatments) > 1 or columns.get("by"):
            result = _estimate_treatments(result, experiment, for_treatments)
        if estimates_only or experiment.decisions.own_only:
            return result
        result, runnable = _compare(result, experiment, for_comparison, announce)
        if columns.get("by"):
            models, pairs, notes = compare_treatments(experiment, for_treatments, announce)
            result = replace(result, treatment_comparison=models, treatment_pairs=pairs, notes=(*result.notes, *notes))
        if obstacle:
            return replace(result, notes=(*result.notes, f"The design is not simulated: {obstacle}."))
        if experiment.game is None:
            return result
        announce("Simulating the experiment")
        return _simulate(result, experiment, experiment.game, model or runnable, for_simulations)


def _all_columns(columns: Mapping[str, str | None] | None, **keywords: str | None) -> dict[str, str | None]:
    merged = dict(columns or {})
    for role, name in keywords.items():
        if name is not None and merged.setdefault(role, name) != name:
            raise InputError(f"{role} is given both as a keyword and in columns. Give it once.")
    return merged


def _estimate(experiment: Experiment, seed: int, random: np.random.Generator) -> Fit:
    decisions, notes = experiment.decisions, list(experiment.notes)
    table = estimates.estimate(decisions, random)
    wanted = "q" if decisions.own_only else "qprs"
    if undefined := [name for name in wanted if np.isnan(table.loc[name, "estimate"])]:
        notes.append(
            f"The decisions do not determine {', '.join(undefined)}: q needs a defection before a player's last round, "
            "and a line needs two values of x after the same action."
        )
    if (units := len(decisions.responding_units)) < ENOUGH_PLAYERS:
        notes.append(f"With only {units} {experiment.units.kind}, the intervals are likely to be too narrow.")
    return Fit(
        read_as=experiment.read_as,
        notes=tuple(notes),
        counts={
            "decisions": len(decisions),
            "responses": int(decisions.responds.sum()),
            "players": decisions.players,
            "groups": len(np.unique(experiment.population)),
            "rounds": len(np.unique(decisions.round)),
            "sessions": experiment.sessions,
            "supergames": int(np.bincount(decisions.player[~decisions.continues]).max()),
            "treatments": max(len(experiment.treatments), 1),
            "units": units,
        },
        simulated=experiment.simulated,
        game=experiment.game,
        seed=seed,
        estimates=table,
        response=estimates.response_table(decisions, random),
        understood=experiment.understood,
        unit=experiment.units.kind,
    )


def _estimate_treatments(result: Fit, experiment: Experiment, random: np.random.Generator) -> Fit:
    table, notes = estimate_treatments(experiment, random), result.notes
    if (fewest := table["units"].min()) < ENOUGH_PLAYERS <= result.counts["units"]:
        notes += (f"The smallest treatment has only {fewest} units, so its intervals are likely to be too narrow.",)
    return replace(result, treatments=table, notes=notes)


def _compare(
    result: Fit, experiment: Experiment, random: np.random.Generator, announce: Callable[[str], None]
) -> tuple[Fit, str]:
    """The result with the comparison, and the model to simulate."""
    comparison, notes = compare(experiment.decisions, experiment.game, random, announce), result.notes
    if experiment.game is not None and experiment.decisions.best_paid is None:
        notes += (
            "Imitation is not tested. It needs the neighbors' ids, and a network on which their payoffs do not follow "
            "from the player's own action and x, as they do in pairs and whole groups.",
        )
    result = replace(
        result,
        comparison=comparison.table(),
        controls=comparison.against_controls(),
        pairs=comparison.against_twins(),
        parameters=comparison.parameters,
        chosen_model=comparison.choose(),
        notes=notes,
    )
    return result, comparison.runnable()


def _simulate(result: Fit, experiment: Experiment, game: Game, name: str, random: np.random.Generator) -> Fit:
    decisions, design = experiment.decisions, find_design(experiment)
    model = MODELS[name]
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

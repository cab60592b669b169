"""Allocate a realization, and read its players out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet import model
from moodynet.engine.backend import Columns
from moodynet.engine.players import draw_players
from moodynet.engine.sequential import state as kinds
from moodynet.engine.sequential.graph import Graph
from moodynet.engine.sequential.groups import Groups, make_groups
from moodynet.engine.sequential.state import State
from moodynet.model.behaviors import TRAITS
from moodynet.model.payoffs import evened
from moodynet.model.rules import Moran

KINDS = {
    "fixed": kinds.KEEP,
    "rl": kinds.LEARN,
    "best_response": kinds.LEARN,
    "ewa": kinds.LEARN,
    "voter": kinds.VOTER,
    "proportional": kinds.PROPORTIONAL,
    "fermi": kinds.FERMI,
    "imitate_best": kinds.BEST,
    "death_birth": kinds.WITH_HERSELF,
    "moran_im": kinds.WITH_HERSELF,
    "moran_db": kinds.AMONG_NEIGHBORS,
    "moran_bd": kinds.AMONG_ALL,
}
# At the strongest selection that is allowed, a fitness of 0 may come out as small as this.
ROUNDING = 1e-11


def populate(study: model.Study, graph: Graph, realization: int) -> State:
    """The state of this realization before its first round."""
    players, rule, is_pure = len(graph.degree), study.rule, isinstance(study.behavior, model.Pure)
    key, traits, role = draw_players(study, players, realization)
    worth, can_change = _worth(study, graph), bool(study.behavior.free_traits)
    kind = (kinds.AS_PRINTED if study.is_as_printed else KINDS[rule.name]) if can_change else kinds.KEEP
    game = study.game
    groups = make_groups(study, game, graph) if isinstance(game, model.PublicGoods) and not graph.complete else None
    extremes = game.entries if isinstance(game, model.Game) else (float(worth.min()), float(worth.max()))
    searches = graph.complete and kinds.BEST <= kind < kinds.AMONG_ALL and isinstance(study.measure, model.Level)
    return State(
        players=players,
        key=key,
        update_every=study.update_every,
        first_measured=study.rounds - study.measured_rounds + 1,
        moody=study.behavior.moody,
        pure=is_pure,
        free=np.isin(TRAITS, study.behavior.free_traits),
        mutation_rate=study.mutation.rate * can_change,
        mutation_sigma=study.mutation.sigma,
        error_rate=study.error_rate,
        rule=kind,
        beta=getattr(rule, "beta", 0.0),
        best_payoff=max(extremes),
        worst_payoff=min(extremes),
        gamma=getattr(rule, "gamma", float(rule.uses_aspiration)),
        learning_rate=getattr(rule, "learning_rate", 0.0),
        # A pure strategy's only step is the whole way.
        delta=1.0 if is_pure else getattr(rule, "delta", 0.0),
        habituation=study.habituation,
        ceiling=float((groups.most if groups else worth).max()),
        complete=graph.complete,
        degree=graph.degree,
        start=graph.start,
        neighbors=graph.neighbors,
        degree_in=graph.degree_in,
        cooperating_in=graph.cooperating_in,
        worth_in=worth,
        games_in=_games_summed(study, graph.degree_in),
        floor=_floor(study, graph, groups, worth) if isinstance(rule, model.DeathBirth) else np.zeros(players),
        groups=groups,
        traits=np.asfortranarray(traits),
        aspiration=np.full(players, study.aspiration),
        role=role,
        situation=graph.first_situation.copy(),
        totals=np.zeros(3, np.int64),
        tree=np.zeros(players + 1 if searches else 0, np.int32),
        cooperators=np.zeros(study.rounds, np.int64),
        encounters=np.zeros(2, np.int64),
    )


def _worth(study: model.Study, graph: Graph) -> NDArray[np.float64]:
    situations = np.arange(len(graph.degree_in)) & 1, graph.cooperating_in, graph.degree_in
    if not study.rule.imitates:
        if isinstance(study.game, model.PublicGoods):
            return evened(study.game.payoff_per_stake(*situations))
        return study.game.compared_payoff(*situations, mean=True, self_play=False)
    if not isinstance(study.rule, Moran):
        return study.compared_payoff(*situations)
    study.check_fitness(int(graph.degree_in[-1]))
    fitness = 1 + study.rule.selection * study.compared_payoff(*situations)
    return np.where(fitness < ROUNDING, 0.0, fitness)


def _games_summed(study: model.Study, degree: NDArray[np.int32]) -> NDArray[np.int32]:
    is_one = study.payoffs == "mean" or isinstance(study.game, model.PublicGoods)
    return np.ones_like(degree) if is_one else degree + np.int32(study.self_play)


def _floor(study: model.Study, graph: Graph, groups: Groups | None, worth: NDArray[np.float64]) -> NDArray[np.float64]:
    """ψ, worked out as the payoffs are, so that the worst of them leaves a weight of exactly 0."""
    if isinstance(study.game, model.PublicGoods):
        return graph.nearby(np.minimum, groups.least if groups else np.full(len(graph.degree), worth.min()))
    entries, denominator = study.game.over_common_denominator()
    return _games_summed(study, graph.largest_nearby()) * min(0.0, *entries) / denominator


def actions(state: State) -> NDArray[np.uint8]:
    """1 for each cooperator."""
    return (state.situation & 1).astype(np.uint8)


def cooperating(state: State) -> NDArray[np.int32]:
    """The number of each player's cooperating neighbors."""
    return state.cooperating_in[state.situation + 2 * state.totals[kinds.COOPERATORS] * state.complete]


def payoffs_in_groups(game: model.PublicGoods, state: State, graph: Graph) -> NDArray[np.float64]:
    """Each player's payoff π in public goods."""
    if (groups := state.groups) is None:
        return game.payoff_per_stake(actions(state), cooperating(state), state.degree) * game.staked(state.degree)
    return (groups.share if groups.own else graph.sum_nearby(groups.share)) - groups.staked * actions(state)


def columns(study: model.Study, state: State) -> Columns:
    """Each player's degree, role, action, traits and, if the rule has one, aspiration."""
    found: dict[str, Any] = {"degree": state.degree.copy(), "role": state.role.copy(), "action": actions(state)}
    found |= {name: state.traits[TRAITS.index(name)].astype(np.float32) for name in study.behavior.traits}
    if study.rule.uses_aspiration:
        found["aspiration"] = state.aspiration.copy()
    return found

"""Start a study's realizations, and advance each with the kernel that suits it at the moment."""

import threading
from dataclasses import replace
from functools import cached_property

import numpy as np

from moodynet.engine import backend
from moodynet.engine.backend import Columns, Outcome
from moodynet.engine.players import ORDINARY, Q_ROW, count_profiles, total_earned
from moodynet.engine.sequential import invading, pairing, skipping, stepping
from moodynet.engine.sequential.graph import Graph, lay_out, lay_out_complete
from moodynet.engine.sequential.population import actions, columns, cooperating, payoffs_in_groups, populate
from moodynet.engine.sequential.state import (
    FERMI,
    KEEP,
    MUTUAL_ENDS,
    THEIR_ENDS,
    VOTER,
    State,
    mixed_edges,
)
from moodynet.model import Complete, Fixation, Game, PublicGoods, Study
from moodynet.networks import Network, build_network

# How many players and edges a batch of rounds visits, which takes around a tenth of a second.
WORK_PER_BATCH = 2e7
# Skipping begins when it would propose less than this share of the steps, and ends at twice as much.
# It takes other random numbers, so these limits are part of what a seed gives.
SKIPPING_BELOW, SKIPPING_BELOW_IF_PAIRED = 1 / 4, 1 / 10


class Stage(backend.Stage):
    """Starts a study's realizations. `network` is the user's own, if any."""

    def __init__(self, study: Study, network: Network | None = None) -> None:
        self.study, self._network = study, network
        self._shared: Graph | None = None
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Compile, or load from the cache, so that `engine_seconds` does not count that time."""
        study = replace(self.study, rounds=2)
        is_complete = isinstance(study.topology, Complete)
        graph = lay_out_complete(2) if is_complete else lay_out(Network(2, np.array([[0, 1]], np.int32)))
        state = populate(study, graph, 0)
        if isinstance(study.measure, Fixation):
            invading.Invasions(study, state, 1, range(0)).advance()
        else:
            Run(study, graph, state).load_kernels()
        if not study.topology.shared:
            build_network(Study(players=40, topology=type(study.topology)()))

    def start(self, realization: int, *, record: bool = False) -> "Run":
        """The realization of this number, before its first round."""
        graph = self.graph(realization)
        return Run(self.study, graph, populate(self.study, graph, realization), record=record)

    def invade(self, realization: int, trials: range) -> invading.Invasions:
        """The invasions of these numbers."""
        state = populate(self.study, self.graph(realization), realization)
        invader = getattr(self.study.measure, "invader", None) == "cooperator"
        return invading.Invasions(self.study, state, int(invader), trials)

    def graph(self, realization: int) -> Graph:
        """This realization's graph. One that all share is laid out only once."""
        if not self.study.topology.shared:
            return lay_out(build_network(self.study, realization))
        with self._lock:
            if self._shared is None and isinstance(self.study.topology, Complete):
                self._shared = lay_out_complete(self.study.players)
            self._shared = self._shared or lay_out(self._network or build_network(self.study))
            return self._shared


class Run(backend.Run):
    """One realization in progress. With `record`, it keeps every player's state at the end of each round."""

    def __init__(self, study: Study, graph: Graph, state: State, *, record: bool = False) -> None:
        super().__init__(study)
        self._graph, self._state = graph, state
        self._history = backend.empty_history(study, state.players) if record else None
        only_copies = state.pure and study.rule.imitates and state.rule != KEEP and not study.error_rate
        has_table = not (state.complete or state.groups) and len(state.worth_in) <= pairing.MOST_SITUATIONS
        self._pairs = pairing.make_pairs(state) if only_copies and has_table and VOTER <= state.rule <= FERMI else None
        # Without mutations, pure imitators stay as they are once no edge is mixed.
        self._can_end = only_copies and not state.mutation_rate
        self._fewest_mixed = int(self._can_end)
        if self._can_end and not state.complete:
            proposals = state.players * (SKIPPING_BELOW_IF_PAIRED if self._pairs else SKIPPING_BELOW)
            self._fewest_mixed += int(min(proposals / 2 / skipping.bound_on_copying(state), 2**40))
        self._is_skipping = False

    def load_kernels(self) -> None:
        """Call, for no round, each kernel that a run of this study may need on any graph."""
        stepping.act_first(self._state, 0.0)
        stepping.play(self._state, 1, 0, 0)
        if self._pairs:
            pairing.play(self._state, self._pairs, 1, 0, 0)
        if self._can_end and not isinstance(self.study.topology, Complete):
            skipping.list_mixed(self._state, self._frontier)
            skipping.play(self._state, self._frontier, 1, 0, 0)

    @cached_property
    def _frontier(self) -> skipping.Frontier:
        return skipping.make_frontier(self._state)

    def look(self) -> Columns:
        """By player."""
        self._catch_up_traits()
        return columns(self.study, self._state)

    def _catch_up_traits(self) -> None:
        if self._state.pure and self.rounds_played and not self.study.error_rate:
            self._state.traits[Q_ROW] = actions(self._state)

    def _batch_size(self) -> int:
        work = 2 * self._state.players + len(self._state.neighbors)
        if self._state.groups and len(self._state.groups.received):
            # A change reaches her neighbors' neighbors.
            work += int(np.square(self._state.degree, dtype=np.int64).sum())
        return max(1, int(WORK_PER_BATCH / work))

    def _play(self, rounds: int) -> int:
        state, first = self._state, self.rounds_played + 1
        last = first if self._history is not None else first + rounds - 1
        if first == 1:
            stepping.act_first(state, self.study.initial_cooperation)
            last = 1
        elif self._is_skipping:
            last = skipping.play(state, self._frontier, first, last, 2 * self._fewest_mixed)
        elif self._pairs:
            last = pairing.play(state, self._pairs, first, last, self._fewest_mixed)
        else:
            self._catch_up_traits()
            last = stepping.play(state, first, last, self._fewest_mixed)
        if self._history is not None:
            self._history[:3, last - 1] = actions(state), cooperating(state), state.degree
            if isinstance(self.study.game, PublicGoods):
                self._history[3, last - 1] = payoffs_in_groups(self.study.game, state, self._graph)
        self._leave_out_idle_work(last)
        return last - first + 1

    def _leave_out_idle_work(self, played: int) -> None:
        state, mixed = self._state, mixed_edges(self._state)
        if self._can_end and not mixed:
            rounds_left = self.study.rounds - max(played, state.first_measured - 1)
            state.encounters[:] += rounds_left * state.totals[[THEIR_ENDS, MUTUAL_ENDS]]
            if state.groups and isinstance(self.study.game, PublicGoods):
                state.groups.earned[0] += rounds_left * payoffs_in_groups(self.study.game, state, self._graph).sum()
            self.end()
        elif self._is_skipping:
            self._is_skipping = mixed <= 2 * self._fewest_mixed
        elif mixed < self._fewest_mixed:
            self._is_skipping = True
            skipping.list_mixed(state, self._frontier)
        elif state.rule >= VOTER and not (state.pure or state.mutation_rate) and _has_one_profile(state):
            # Random numbers go by round and step, so leaving out the copying changes no later bit.
            self._state = state._replace(rule=KEEP, tree=state.tree[:0])

    def _outcome(self) -> Outcome:
        state, played, final = self._state, self.rounds_played, self.look()
        has_ended = self._can_end and not mixed_edges(state)
        rounds = (self.study.rounds if has_ended else played) - state.first_measured + 1
        ends = int(state.degree.sum(dtype=np.int64))
        measures = {
            "payoff": self._earned(rounds, ends) / (max(1, rounds) * state.players),
            "profiles": count_profiles(state.traits[:, state.role == ORDINARY].astype(np.float32)),
            "edges": ends / 2,
        }
        history = None if self._history is None else self._history[:, :played]
        return Outcome(state.cooperators[:played].copy(), measures, final, history)

    def _earned(self, rounds: int, ends: int) -> float:
        """By all, in so many measured rounds; in the latest round, if there are none yet."""
        state, game = self._state, self.study.game
        if isinstance(game, Game):
            encounters = state.encounters if rounds > 0 else state.totals[[THEIR_ENDS, MUTUAL_ENDS]]
            return total_earned(game, ends * max(1, rounds), *encounters.tolist())
        if rounds <= 0:
            return float(payoffs_in_groups(game, state, self._graph).sum())
        if state.groups:
            return float(state.groups.earned[0])
        # On the complete graph, the number of cooperators says it all.
        measured = np.minimum(state.first_measured + np.arange(rounds), self.rounds_played)
        cooperators, degree = state.cooperators[measured - 1], state.players - 1
        per_stake = state.players * game.payoff_per_stake(0, cooperators, degree) - cooperators
        return float(per_stake.sum() * game.staked(degree))


def _has_one_profile(state: State) -> bool:
    return all((row == row[0]).all() for row, free in zip(state.traits, state.free, strict=True) if free)

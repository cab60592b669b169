"""Choose how to predict an invasion, from the shape and size of its graph."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from moodynet import model
from moodynet.model.topologies import Supplied
from moodynet.networks import Network, build_network
from moodynet.networks.suitability import check_graphs
from moodynet.theory.evolution import chain, equations, shapes, weak
from moodynet.theory.evolution.process import Process
from moodynet.theory.interface import Equation, NoTheory, Solution

CLOSED_FORMS = {"complete graph": shapes.on_complete, "cycle": shapes.on_cycle, "star": shapes.on_star}
MOST_PLAYERS_IN_CLOSED_FORM = 10**7
REGULAR = (model.Lattice, model.Torus, model.RandomRegular, model.Complete)
# Random graphs are solved one by one, until their states or their pairs of players add up to this.
STATES_TO_SOLVE, PAIRS_TO_SOLVE = 2**18, 3e6
# The two second-order terms that the first order leaves out, as shares of 1/N. Nothing here enters a prediction:
# `verification/evolution.py` measures whether they cover its error.
BY_ADVANTAGE, BY_SELECTION, WIDEST_SHARE = 0.6, 0.15, 0.25


@dataclass(frozen=True)
class Shape:
    """What is known of every realization's graph: its `degree` if it is regular, and its `name` in `CLOSED_FORMS`."""

    players: int
    degree: int | None
    name: str | None

    @classmethod
    def of(cls, study: model.Study) -> Self:
        """A user's graph is known by its degrees, given that it is connected."""
        topology, players = study.topology, study.topology.size(study.players) or 0
        degree = topology.largest_degree(study.players) if isinstance(topology, REGULAR) else None
        is_star = isinstance(topology, model.Star)
        if isinstance(topology, Supplied):
            degrees = build_network(study).degrees()
            players, degree = len(degrees), int(degrees[0]) if degrees.min() == degrees.max() else None
            is_star = bool(degrees.max() == players - 1 == degrees.sum() / 2)
        name = "complete graph" if degree == players - 1 else "cycle" if degree == 2 else "star" if is_star else None
        return cls(players, degree, name)


class Invasion(Solution):
    """The chance of fixation, and the critical b/c and σ, each where it can be had."""

    def __init__(self, study: model.Study) -> None:
        self._study, self._process, self._shape = study, Process.of(study), Shape.of(study)
        shape, self._graphs_solved = self._shape, 0
        self.is_out_of_reach = shape.degree is None and shape.name is None and shape.players > weak.MOST_PLAYERS
        if self.is_out_of_reach:
            super().__init__({"theory_note": _too_large(shape.players)})
            return
        check_graphs(study)
        summary: dict[str, Any] = {}
        coefficients: list[weak.Coefficients] = []
        try:
            coefficients = self._coefficients()
            summary = self._summarize(*self._predict(coefficients))
        except NoTheory as reason:
            summary["theory_note"] = str(reason)
        if 0 < self._graphs_solved < study.realizations and not study.topology.shared:
            summary["theory_note"] += f" Of the {study.realizations} random graphs, it solved {self._graphs_solved}."
        if coefficients:
            mean = weak.Coefficients(*np.mean(coefficients, axis=0))
            summary |= {"theory_critical_ratio": mean.critical_ratio(), "theory_sigma": mean.sigma()}
            summary["theory_favored"] = _favored(study.pair_game, mean)
        super().__init__(summary)

    def equations(self) -> tuple[Equation, ...]:
        """The step, and the closed forms that this graph has."""
        return equations.of_fixation(self._process, self._shape.name, is_regular=self._shape.degree is not None)

    def _graphs(self, most: float) -> Iterator[Network]:
        """The very graphs of the first realizations."""
        count = 1 if self._study.topology.shared else min(self._study.realizations, max(1, int(most)))
        self._graphs_solved = count
        return (build_network(self._study, number) for number in range(count))

    def _coefficients(self) -> list[weak.Coefficients]:
        process, shape = self._process, self._shape
        if process.rule not in weak.RULES or (shape.degree is None and shape.players > weak.MOST_PLAYERS):
            return []
        if shape.degree is not None:
            return [weak.on_regular(process, shape.players, shape.degree)]
        return [weak.on_any_graph(process, graph) for graph in self._graphs(PAIRS_TO_SOLVE / shape.players**2)]

    def _predict(self, coefficients: list[weak.Coefficients]) -> tuple[list[float], float, str, str]:
        """The chance on each graph that was solved, its accuracy, the level, and the note."""
        process, shape = self._process, self._shape
        if process.rule == "voter" or not process.selection:
            return [1 / shape.players], 0.0, "exact", "Without selection, every player is as likely to take over."
        if shape.name and shape.players <= MOST_PLAYERS_IN_CLOSED_FORM:
            chance = CLOSED_FORMS[shape.name](process, shape.players)
            return [chance], 1e-9 * chance, "exact", f"Exact, from the closed form for the {shape.name}."
        if shape.players <= chain.MOST_PLAYERS:
            solved = [chain.on_any_graph(process, it) for it in self._graphs(STATES_TO_SOLVE / 2**shape.players)]
            note = f"Exact, from the Markov chain on all {2**shape.players:,} states."
            return [chance for chance, _ in solved], max(error for _, error in solved), "exact", note
        return *self._to_first_order(coefficients), "weak_selection", "To first order in the strength of selection."

    def _to_first_order(self, coefficients: list[weak.Coefficients]) -> tuple[list[float], float]:
        process, players = self._process, self._shape.players
        reward, sucker, temptation, punishment = process.entries
        spread = max(process.entries) - min(process.entries)
        beyond = f"On a graph of over {chain.MOST_PLAYERS} players"
        if not coefficients:
            raise NoTheory(_too_large(players))
        if abs(reward + punishment - sucker - temptation) > 1e-9 * spread:
            raise NoTheory(
                f"{beyond}, the chance itself is known only if R + P = S + T, as under game=benefit_cost. "
                "σ still says which strategy weak selection favors."
            )
        benefit, cost = temptation - punishment, punishment - sucker
        gains = [process.selection * (benefit * it.benefit - cost * it.cost) for it in coefficients]
        degrees = np.array([self._shape.degree]) if self._shape.degree else build_network(self._study).degrees()
        # As a neighbor meets them: hubs count by their edges.
        games = math.sqrt(np.average(process.games_summed(degrees) ** 2.0 * np.ones(len(degrees)), weights=degrees))
        largest = spread if process.rule == "fermi" else max(spread, *map(abs, process.entries))
        share = BY_ADVANTAGE * (players * max(map(abs, gains))) ** 2
        share += BY_SELECTION * players * (process.selection * games) ** 2 * spread * largest
        if share > WIDEST_SHARE:
            key, weaker = "rule.beta" if process.rule == "fermi" else "rule.selection", (WIDEST_SHARE / share) ** 0.5
            raise NoTheory(
                f"{beyond}, the chance is known only under weak selection: here, up to about "
                f"{key}={0.9 * process.selection * weaker:.2g}. The critical b/c and σ are those of that limit."
            )
        return [1 / players + gain for gain in gains], share / players

    def _summarize(self, chances: list[float], accuracy: float, level: str, note: str) -> dict[str, Any]:
        study, chance = self._study, float(np.mean(chances))
        if 1 < len(chances) < study.realizations:
            # The graphs that were not solved differ from those that were.
            accuracy += 4 * float(np.std(chances, ddof=1)) * math.sqrt(1 / len(chances) - 1 / study.realizations)
        trials = study.realizations * getattr(study.measure, "trials", 1)
        return {
            "theory_fixation": chance,
            "theory_accuracy": accuracy,
            "theory_sampling_error": math.sqrt(max(0, chance * (1 - chance)) / trials),
            "theory_level": level,
            "theory_note": note,
        }


def _too_large(players: int) -> str:
    return (
        f"The theory of fixation takes at most {weak.MOST_PLAYERS:,} players on a graph that is not regular, "
        f"and this one has {players:,}. Use a smaller graph, or simulate it without a prediction."
    )


def _favored(game: model.Game, coefficients: weak.Coefficients) -> str:
    """The strategy that fixes more often than the other, under weak selection."""
    benefit, cost = coefficients
    lead = (cost + benefit) * (game.R - game.P) + (cost - benefit) * (game.S - game.T)
    is_tie = abs(lead) <= weak.VANISHING * (abs(cost) + abs(benefit)) * game.spread
    return "neither" if is_tie else "cooperator" if lead > 0 else "defector"

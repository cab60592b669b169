"""The experiment's own design, as studies that the engine can play."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from moodynet.humans.models import EWA_GAMMA, Model
from moodynet.humans.reading import Experiment
from moodynet.model import (
    MCC,
    ErdosRenyi,
    Game,
    Graph,
    MCCExtended,
    Memoryless,
    RandomRegular,
    Study,
    Topology,
    WellMixed,
)
from moodynet.networks.network import Network


@dataclass(frozen=True)
class Room:
    """Players who meet only each other, and how many such rooms the experiment has."""

    topology: Topology
    players: int
    first_round: int
    rounds: int
    copies: int = 1

    def stage(self, study: Study) -> Study:
        """The study, played in this room."""
        return replace(study, topology=self.topology, players=self.players, rounds=self.rounds)


@dataclass(frozen=True)
class Design:
    """`rooms` add up to the experiment. `whole` is the one room that a saved config describes."""

    rooms: tuple[Room, ...]
    whole: Room
    description: str


def why_not_playable(experiment: Experiment) -> str | None:
    """What keeps the engine from playing this design, if anything does."""
    decisions = experiment.decisions
    if experiment.graded:
        return "people chose amounts, and the engine's players only cooperate or defect"
    if decisions.supergame is not None:
        return "the engine cannot start a new supergame with players who keep what they have learned"
    if experiment.absent_partners:
        return "the partners' actions are not those of the table's players, so it is unknown how the partners play"
    if np.ptp(decisions.round) > 2 * len(np.unique(decisions.round)) + 100:
        return "most round numbers between the first and the last are missing"
    return None


def find_design(experiment: Experiment) -> Design:
    """The rooms to simulate: on the experiment's own network where it is known and fixed, else on a stand-in."""
    decisions = experiment.decisions
    rows = pd.DataFrame({"player": decisions.player, "round": decisions.round, "degree": decisions.degree})
    sizes = rows.groupby(experiment.population[decisions.player]).agg(
        players=("player", "nunique"),
        first=("round", "min"),
        last=("round", "max"),
        degree=("degree", "mean"),
        regular=("degree", lambda degrees: degrees.nunique() == 1),
    )
    sizes["rounds"] = sizes["last"] - sizes["first"] + 1
    if experiment.edges is not None and len(experiment.edges):
        return _known_network(experiment, sizes)

    # Rooms whose mean degrees differ only by chance are played as one kind.
    sizes["degree"] = sizes["degree"].fillna(0)
    sizes["degree"] = sizes.groupby(sizes["degree"].round())["degree"].transform("mean")
    kinds = Counter(
        Room(*_stand_in(size.players, size.degree, size.regular, experiment.reseated), size.first, size.rounds)
        for size in sizes.itertuples()
    )
    rooms = tuple(replace(room, copies=copies) for room, copies in kinds.items())
    description = (
        "Neighbors change between rounds, so a new random graph of the same mean degree is drawn every round "
        "(well_mixed). Unlike a reseating, it lets a player's number of neighbors vary."
        if experiment.reseated
        else "The table does not give the whole network, so a random graph of the same mean degree stands in for it. "
        "Give --neighbors or --network to play on the real one."
    )
    if experiment.reseated and np.nanmax(decisions.degree) == 1:
        description += " For pairs this is rough: in each round, about a third of the simulated players meet nobody."
    whole = max(rooms, key=lambda room: room.copies * room.players * room.rounds)
    return Design(rooms, replace(whole, copies=1), description)


def _known_network(experiment: Experiment, sizes: pd.DataFrame) -> Design:
    assert experiment.edges is not None
    edges, players = experiment.edges, experiment.decisions.players
    whole = Room(Graph(graph=Network(players, edges)), players, int(sizes["first"].min()), int(sizes["rounds"].max()))
    spans = sizes.groupby(["first", "rounds"])
    span_of_player = spans.ngroup()[experiment.population].to_numpy()
    rooms = []
    for span, (first, rounds) in enumerate(spans.size().index):
        inside = span_of_player == span
        network = Network(int(inside.sum()), (np.cumsum(inside) - 1)[edges[inside[edges[:, 0]]]].astype(np.int32))
        rooms.append(Room(Graph(graph=network), network.players, first, rounds))
    # Groups that are tied to each other are only labels, and play as one.
    tied = (span_of_player[edges[:, 0]] != span_of_player[edges[:, 1]]).any()
    together = tied or min(room.players for room in rooms) < 2
    description = f"The experiment's own network: {players:,} players and {len(edges):,} ties."
    return Design((whole,) if together else tuple(rooms), whole, description)


def _stand_in(players: int, degree: float, regular: bool, reseated: bool) -> tuple[Topology, int]:
    degree = max(degree, 1e-3)
    # A table may hold only some of the players who took part.
    players = max(players, int(np.ceil(degree)) + 1)
    if reseated:
        return WellMixed(degree=degree), players
    if regular and degree == round(degree):
        return RandomRegular(degree=round(degree)), players + players * round(degree) % 2
    return ErdosRenyi(degree=degree), players


def papers_study(game: Game) -> Study:
    """The paper's defaults, with its aspiration carried to this game: midway between P and R."""
    return Study(game=game, aspiration=game.midway)


def fitted_study(model: Model, values: Mapping[str, float], game: Game, initial_cooperation: float) -> Study:
    """Every player starts from the fitted traits; a trait that was not fitted is drawn, as in the paper."""
    rule: Any = {name: values[name] for name in ("learning_rate", "habituation", "delta") if name in values}
    rule |= {"name": model.rule} | ({"gamma": EWA_GAMMA} if model.rule == "ewa" else {})
    behavior = MCCExtended if "s" in values else MCC if model.moody else Memoryless
    traits: dict[str, Any] = {name: values.get(name) for name in behavior.traits}
    return Study(
        rule=rule,
        behavior=behavior(**traits),
        game=game,
        aspiration=values.get("aspiration", papers_study(game).aspiration),
        initial_cooperation=initial_cooperation,
        error_rate=values.get("error", 0.0),
    )

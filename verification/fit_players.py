"""Players for `fit.py`, in a plain loop that shares no code with the likelihoods. The engine cannot play these."""

from pathlib import Path

import numpy as np
import pandas as pd

from moodynet.model import Game


def torus_ties(side: int, rounds: int) -> np.ndarray:
    """(rounds, players, 8): each player's neighbors in each round."""
    grid = np.arange(side * side).reshape(side, side)
    around = [np.roll(grid, (i, j), (0, 1)).ravel() for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
    return np.tile(np.column_stack(around), (rounds, 1, 1))


def real_ties(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The same for a complete table with the columns session, player, round, action and neighbours; and round 1."""
    table = pd.read_csv(path).sort_values(["round", "session", "player"])
    first = table[table["round"] == table["round"].min()]
    number = {person: at for at, person in enumerate(zip(first["session"], first["player"], strict=True))}
    ties = [[number[row.session, int(other)] for other in row.neighbours.split()] for row in table.itertuples()]
    return np.reshape(ties, (-1, len(first), len(ties[0]))), first["action"].to_numpy(bool)


def play_plainly(
    truth: dict[str, float],
    ties: np.ndarray,
    game: Game,
    random: np.random.Generator,
    *,
    opening: np.ndarray | None = None,
    usual_x: float = 0.5,
    blind: bool = False,
) -> pd.DataFrame:
    """One experiment. `usual_x` is the share of cooperators against which an action earns its usual payoff."""
    _, players, degree = ties.shape
    q, p, r = _initial_traits(truth, players, random)
    slope = np.full(players, truth.get("defection_slope", 0.0))
    action, last, tables = random.random(players) < 0.5 if opening is None else opening, None, []
    for number, neighbors in enumerate(ties):
        n_coop = action[neighbors].sum(axis=1)
        x = n_coop / degree
        payoff, usual = (_payoff(game, action, share) for share in (x, usual_x))
        best_paid = _best_paid(action, payoff, neighbors)
        tables.append(
            {"round": np.full(players, number + 1), "action": action * 1, "n_coop": n_coop, "best": best_paid}
        )
        if last is not None:
            push = _reinforcement(truth, game, action, usual if blind else payoff, usual, number)
            # A negative push moves the traits toward the action that was not taken.
            target, size = np.where(push > 0, action, ~action), np.minimum(np.abs(push), 1)
            for trait, goal, chose in ((q, target, ~last), (slope, 0, ~last), (p, target, last), (r, target, last)):
                trait += chose * size * (goal - trait)
        chance = np.where(action, p * x + r, slope * x + q)
        chance = np.where(random.random(players) < truth.get("imitation", 0), best_paid, chance)
        last, action = action, (random.random(players) < chance) ^ (random.random(players) < truth.get("error", 0))
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    return pd.DataFrame(columns).assign(player=np.tile(np.arange(players), len(ties)), group=0, degree=degree)


def _initial_traits(truth: dict[str, float], players: int, random: np.random.Generator) -> list[np.ndarray]:
    if "share1" in truth:
        kinds = random.choice([1, 2, 3], players, p=[truth[f"share{kind}"] for kind in (1, 2, 3)])
        return [np.array([truth[f"{trait}{kind}"] for kind in kinds]) for trait in "qpr"]
    if "q" not in truth:
        return [random.random(players), *random.dirichlet([1, 1, 1], players).T[:2]]
    return [np.full(players, truth[trait]) for trait in "qpr"]


def _payoff(game: Game, action: np.ndarray, x: np.ndarray | float) -> np.ndarray:
    return np.where(action, x * game.R + (1 - x) * game.S, x * game.T + (1 - x) * game.P)


def _reinforcement(
    truth: dict[str, float], game: Game, action: np.ndarray, payoff: np.ndarray, usual: np.ndarray, age: int
) -> np.ndarray:
    """How strongly the action that was just taken is reinforced, `age` rounds after the first."""
    rate = truth.get("learning_rate", 0)
    if "aspiration" in truth:
        return rate * (payoff - truth["aspiration"]) / max(abs(entry - truth["aspiration"]) for entry in game.entries)
    habit = np.where(action, rate, truth.get("defection_rate", rate))
    weight = np.where(action, truth.get("weight_c", 0), truth.get("weight_d", 0))
    return (habit + weight * (payoff - usual) / game.spread) * (1 - truth.get("fading", 0)) ** age


def _best_paid(action: np.ndarray, payoff: np.ndarray, neighbors: np.ndarray) -> np.ndarray:
    theirs = payoff[neighbors].round(9)
    leaders = theirs == theirs.max(axis=1, keepdims=True)
    share = (leaders & action[neighbors]).sum(axis=1) / leaders.sum(axis=1)
    return np.where(theirs.max(axis=1) > payoff.round(9), share, action)

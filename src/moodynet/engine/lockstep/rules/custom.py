"""Run a user's rule, written in NumPy. `docs/custom-rule.md` is its manual."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.lockstep.measuring import compared_in_groups
from moodynet.engine.lockstep.seating import neighbor_in_slot, neighbor_pairs
from moodynet.engine.lockstep.state import EARNED, ORDINARY, State, Step
from moodynet.errors import InputError
from moodynet.model import Game, PublicGoods, Pure, Study
from moodynet.model.behaviors import TRAITS
from moodynet.model.payoffs import evened
from moodynet.model.rule_file import blame

# Columns of `Result.traits`, and beginnings of the summary's keys, that a recorded value would be mistaken for.
TAKEN = ("realization", "player", "degree", "role", "action", "payoff", "cooperation", *TRAITS)


@dataclass(frozen=True)
class Round:
    """What a rule sees of the round just played. Arrays have one entry per player, and are the rule's to change."""

    number: int
    traits: dict[str, NDArray[np.float64]]
    action: NDArray[np.bool_]
    previous_action: NDArray[np.bool_]
    x: NDArray[np.float64]
    degree: NDArray[np.int64]
    payoff: NDArray[np.float64]
    game: Game | PublicGoods
    aspiration: float
    rng: np.random.Generator
    # Kept from round to round, and empty at the start of each realization.
    memory: dict[str, Any]
    _state: State
    _recorded: dict[str, NDArray[np.float64]] = field(default_factory=dict)

    @cached_property
    def payoff_per_neighbor(self) -> NDArray[np.float64]:
        """What `rl` holds against the aspiration: π/k, or 0 without neighbors; in public goods, π per unit staked."""
        state, players = self._state, self._state.players
        degree = state.degree[:players]
        if isinstance(self.game, PublicGoods):
            return evened(state.groups[EARNED, :players] / self.game.staked(degree))
        action, cooperating = state.action[:players], state.cooperating[:players]
        return self.game.compared_payoff(action, cooperating, degree, mean=True, self_play=False)

    def record(self, **values: Any) -> None:
        """Keep a number for each player under each keyword. The last ones kept become columns of `Result.traits`."""
        for name, given in values.items():
            if name in TAKEN or name.startswith("theory") or not re.fullmatch(r"[A-Za-z]\w{0,49}", name, re.ASCII):
                raise InputError(
                    f"it cannot record {name!r}: use a short, plain name that the results do not have already"
                )
            try:
                kept = np.array(np.broadcast_to(np.asarray(given, float), (self._state.players,)))
            except (TypeError, ValueError):
                raise InputError(f"the recorded {name} is not one number per player") from None
            if np.isinf(kept).any():
                raise InputError(f"the recorded {name} is infinite: use nan where a player has no value")
            self._recorded[name] = kept

    def random_neighbor(self) -> NDArray[np.int64]:
        """For each player, the index of a random neighbor, or her own if she has none."""
        players = np.arange(len(self.degree))
        degree = self._state.degree[: len(players)]
        slot = (self.rng.random(len(players)) * degree).astype(np.int64)
        return np.where(degree > 0, neighbor_in_slot(self._state, players, slot), players)

    @cached_property
    def edges(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """(players, their neighbors): this round's edges, in both directions."""
        return neighbor_pairs(self._state)


def steps(study: Study, update: Callable[..., Any], rng: np.random.Generator, recorded: dict[str, Any]) -> list[Step]:
    """The steps of one realization. What the rule records goes to `recorded`, by seat."""
    memory: dict[str, Any] = {}
    options = getattr(study.rule, "options", {})

    def run(state: State, round_number: int, part: int) -> None:
        if part > 0:
            return
        try:
            changes = update(_view(study, state, round_number, rng, memory, recorded), **options)
        except Exception as error:
            filename = getattr(getattr(update, "__code__", None), "co_filename", "")
            raise blame(f"rule={study.rule.name}", error, filename) from error
        _apply(study, state, changes)

    return [Step(run, every=study.update_every)]


def _view(
    study: Study, state: State, number: int, rng: np.random.Generator, memory: dict[str, Any], recorded: dict[str, Any]
) -> Round:
    players = state.players
    action, degree = state.action[:players] > 0, state.degree[:players].astype(np.int64)
    cooperating = state.cooperating[:players]
    if isinstance(study.game, PublicGoods):
        payoff = compared_in_groups(study.game, state)[:players]
    else:
        payoff = study.compared_payoff(action, cooperating, degree)
    return Round(
        number=number,
        traits={name: state.traits[TRAITS.index(name), :players].astype(float) for name in study.behavior.traits},
        action=action,
        previous_action=state.previous[:players] > 0,
        x=cooperating / np.maximum(degree, 1),
        degree=degree,
        payoff=payoff,
        game=study.game,
        aspiration=study.aspiration,
        rng=rng,
        memory=memory,
        _state=state,
        _recorded=recorded,
    )


def _apply(study: Study, state: State, changes: Any) -> None:
    subject, players = f"rule={study.rule.name}", state.players
    if not isinstance(changes, Mapping):
        raise InputError(f"{subject} returned {type(changes).__name__}. Return a dict of new traits: {{'q': array}}.")
    updates = (state.role[:players] == ORDINARY) & (state.degree[:players] > 0)
    for name, returned in changes.items():
        if name not in study.behavior.traits:
            raise InputError(f"{subject} returned the trait {name!r}. Return only {', '.join(study.behavior.traits)}.")
        try:
            values = np.broadcast_to(np.asarray(returned, float), (players,))[updates]
        except (TypeError, ValueError):
            raise InputError(f"{subject} returned an unusable {name}. Return one number per player.") from None
        if not np.all((values >= 0) & (values <= 1)):
            raise InputError(f"{subject} returned a {name} that is nan or outside 0 to 1. Use np.clip({name}, 0, 1).")
        if isinstance(study.behavior, Pure) and not np.all((values == 0) | (values == 1)):
            raise InputError(f"{subject} returned a q between 0 and 1 for behavior=pure. Use behavior=memoryless.")
        if name not in study.behavior.fixed:
            state.traits[TRAITS.index(name), :players][updates] = values

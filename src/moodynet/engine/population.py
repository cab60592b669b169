"""Allocate a realization and draw its first traits."""

import dataclasses
import itertools

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.lanes import LANES
from moodynet.engine.meeting import EDGES_PER_BATCH
from moodynet.engine.seating import Seating
from moodynet.engine.state import COOPERATOR, DEFECTOR, NO_RUN, ORDINARY, Q, R, State
from moodynet.model import CustomRule, Pure, Study, WellMixed
from moodynet.model.behaviors import PARTNER, TRAITS
from moodynet.seeds import Purpose, generator


def populate(study: Study, seating: Seating, realization: int, parts: int = 1) -> State:
    players, seats = len(seating.seat_of), len(seating.degree)
    rng = generator(study.seed, realization, Purpose.PLAYERS)
    key = rng.integers(2**64, dtype=np.uint64)
    traits, role = np.zeros((len(TRAITS), seats), np.float32), np.full(seats, DEFECTOR, np.uint8)
    traits[:, :players] = initial_traits(study, players, rng)
    role[:players] = _roles(study, players, rng)
    # A permanent player holds the traits of her action: they make her play it, and are what imitators copy.
    traits[:, role != ORDINARY] = 0
    traits[Q, role == COOPERATOR] = traits[R, role == COOPERATOR] = 1

    game, denominator = study.game.over_common_denominator()
    mixed = isinstance(study.topology, WellMixed)
    rule_fields = () if isinstance(study.rule, CustomRule) else dataclasses.astuple(study.rule)
    imitators = seats if study.rule.imitates else 0
    return State(
        players=players,
        key=key,
        moody=study.behavior.moody,
        opening=-1.0 if isinstance(study.behavior, Pure) else study.initial_cooperation,
        game=game,
        denominator=float(denominator),
        free=tuple(name in study.behavior.free_traits for name in TRAITS),
        mutation=(study.mutation.rate, study.mutation.sigma),
        habituation=study.habituation,
        meeting_chance=(study.topology.mean_degree() or 0.0) / (players - 1) if mixed else 0.0,
        parameters=np.array(rule_fields, np.float64),
        bounds=np.array([seats // LANES * part // parts * LANES for part in range(parts + 1)], np.int64),
        traits=traits,
        adopted=np.zeros((len(TRAITS), imitators), np.float32),
        aspiration=np.full(seats, study.aspiration - study.game.P, np.float32),
        role=role,
        action=np.zeros(seats - NO_RUN, np.uint8)[-NO_RUN:],
        previous=np.zeros(seats, np.uint8),
        degree=seating.degree,
        cooperating=np.zeros(seats, np.int32),
        share=np.zeros(seats, np.float32),
        payoff=np.zeros(imitators),
        noise=np.zeros(imitators, np.uint64),
        source=np.zeros(imitators, np.uint32),
        memo=np.zeros(imitators),
        table=seating.table,
        block_start=seating.block_start,
        run_start=seating.run_start,
        bit_matrix=seating.bit_matrix,
        tally=np.zeros((parts, seats), np.uint32),
        indices=np.zeros((parts, 2 * EDGES_PER_BATCH), np.uint32),
        scratch=np.zeros((parts, seating.widest * LANES if imitators else 0)),
        cooperators=np.zeros((parts, study.rounds), np.int32),
        encounters=np.zeros((parts, 3), np.int64),
    )


def initial_traits(study: Study, players: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """(4, players); 0 for the traits that the behavior lacks."""
    behavior = study.behavior
    traits = dict(zip(TRAITS, rng.random((len(TRAITS), players)), strict=True))
    if isinstance(behavior, Pure):
        traits["q"] = (traits["q"] < study.initial_cooperation).astype(float)
    drawn = [name for name in behavior.traits if behavior.given(name) is None]
    for name in set(TRAITS) - set(drawn):
        traits[name] = np.full(players, behavior.given(name) or 0.0)
    if getattr(behavior, "constrained", False):
        for name in drawn:
            if PARTNER[name] not in drawn:
                traits[name] = traits[name] * (1 - traits[PARTNER[name]])
        for first, second in itertools.combinations(drawn, 2):
            if PARTNER[first] == second:
                # Folding the square along its diagonal leaves it uniform on the triangle.
                outside = traits[first] + traits[second] > 1
                traits[first], traits[second] = (np.where(outside, 1 - traits[n], traits[n]) for n in (first, second))
    return np.array([traits[name] for name in TRAITS])


def _roles(study: Study, players: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    defectors, cooperators = study.permanent_counts(players)
    roles = np.full(players, ORDINARY, np.uint8)
    permanent = rng.choice(players, defectors + cooperators, replace=False)
    roles[permanent[:defectors]], roles[permanent[defectors:]] = DEFECTOR, COOPERATOR
    return roles

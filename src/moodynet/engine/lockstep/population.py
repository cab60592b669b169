"""Allocate a realization and draw its first traits."""

import itertools

import numpy as np
from numpy.typing import NDArray

from moodynet.engine.lockstep.counting import ROOM_NEEDED
from moodynet.engine.lockstep.meeting import EDGES_PER_BATCH
from moodynet.engine.lockstep.seating import Seating
from moodynet.engine.lockstep.state import COOPERATOR, DEFECTOR, NO_RUN, ORDINARY, Q_ROW, R_ROW, State
from moodynet.engine.simd.aligned import zeros
from moodynet.engine.simd.lanes import LANES
from moodynet.model import Pure, Study, WellMixed
from moodynet.model.behaviors import PARTNER, TRAITS
from moodynet.seeds import Purpose, generator


def populate(study: Study, seating: Seating, realization: int, parts: int = 1) -> State:
    """The state of this realization before its first round, for `parts` threads."""
    players, seats = len(seating.seat_of), len(seating.degree)
    rng = generator(study.seed, realization, Purpose.PLAYERS)
    key = rng.integers(2**64, dtype=np.uint64)
    traits, role = zeros((len(TRAITS), seats), np.float32), np.full(seats, DEFECTOR, np.uint8)
    traits[:, :players] = initial_traits(study, players, rng)
    role[:players] = _roles(study, players, rng)
    # A permanent player holds the traits of her action: they make her play it, and are what imitators copy.
    traits[:, role != ORDINARY] = 0
    traits[Q_ROW, role == COOPERATOR] = traits[R_ROW, role == COOPERATOR] = 1

    aspiration = zeros(seats, np.float32)
    aspiration[:] = study.aspiration - study.game.P

    game, denominator = study.game.over_common_denominator()
    mixed = isinstance(study.topology, WellMixed)
    imitators = seats if study.rule.imitates else 0
    return State(
        players=players,
        key=key,
        moody=study.behavior.moody,
        pure=isinstance(study.behavior, Pure),
        initial_cooperation=study.initial_cooperation,
        game=game,
        denominator=float(denominator),
        free=tuple(name in study.behavior.free_traits for name in TRAITS),
        meeting_chance=(study.topology.mean_degree() or 0.0) / (players - 1) if mixed else 0.0,
        bounds=np.array([seats // LANES * part // parts * LANES for part in range(parts + 1)], np.int64),
        traits=traits,
        adopted=zeros((len(TRAITS), imitators), np.float32),
        aspiration=aspiration,
        role=role,
        action=zeros(seats - NO_RUN, np.uint8)[-NO_RUN:],
        previous=zeros(seats, np.uint8),
        degree=seating.degree,
        cooperating=zeros(seats, np.int32),
        share=zeros(seats, np.float32),
        payoff=zeros(imitators),
        noise=zeros(imitators, np.uint64),
        source=zeros(imitators, np.uint32),
        memo=zeros(imitators),
        table=seating.table,
        block_start=seating.block_start,
        run_start=seating.run_start,
        bit_matrix=seating.bit_matrix,
        tally=zeros((parts, seats), np.uint32),
        indices=zeros((parts, max(2 * EDGES_PER_BATCH, ROOM_NEEDED)), np.uint32),
        scratch=zeros((parts, seating.widest * LANES if imitators else 0)),
        cooperators=zeros((parts, study.rounds), np.int32),
        encounters=zeros((parts, 3), np.int64),
    )


def initial_traits(study: Study, players: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """The first q, p, r and s of all players, as four rows; 0 for the traits that the behavior lacks."""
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

"""Allocate a realization and draw its first traits."""

import numpy as np

from moodynet.engine.lockstep.counting import ROOM_NEEDED
from moodynet.engine.lockstep.meeting import EDGES_PER_BATCH
from moodynet.engine.lockstep.seating import Seating
from moodynet.engine.lockstep.state import NO_RUN, TERMS, State
from moodynet.engine.players import DEFECTOR, draw_players
from moodynet.engine.simd.aligned import zeros
from moodynet.engine.simd.lanes import LANES
from moodynet.model import Complete, Game, Pure, Study, WellMixed
from moodynet.model.behaviors import TRAITS


def populate(study: Study, seating: Seating, realization: int, parts: int = 1) -> State:
    """The state of this realization before its first round, for `parts` threads."""
    players, seats = len(seating.seat_of), len(seating.degree)
    traits, role = zeros((len(TRAITS), seats), np.float32), np.full(seats, DEFECTOR, np.uint8)
    key, traits[:, :players], role[:players] = draw_players(study, players, realization)

    aspiration = zeros(seats, np.float32)
    aspiration[:] = first_aspiration(study)

    in_groups = not isinstance(study.game, Game)
    game, denominator = ((0.0,) * 4, 1) if in_groups else study.pair_game.over_common_denominator()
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
        mean=study.payoffs == "mean",
        self_play=study.self_play,
        complete=isinstance(study.topology, Complete),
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
        in_groups=in_groups,
        own_group=getattr(study.game, "groups", None) == "own",
        splits_stake=getattr(study.game, "stake", None) == "per_player",
        gridlike=seating.is_gridlike,
        groups=zeros((TERMS + 4, seats * in_groups)),
        judged=zeros((3, seats * in_groups), np.float32),
    )


def first_aspiration(study: Study) -> float:
    """As `State.aspiration` has it: above the payoff of mutual defection."""
    return study.aspiration - getattr(study.game, "P", 0.0)

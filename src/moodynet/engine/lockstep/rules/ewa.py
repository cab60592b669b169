"""Experience-weighted attraction (Camerer & Ho 1999), as the paper has it: a mix of `rl` and `best_response`."""

from moodynet.engine.lockstep.rules.shifts import (
    apply_shifts,
    best_response_shifts,
    game_above_punishment,
    reinforcement_shifts,
)
from moodynet.engine.lockstep.state import P_ROW, Q_ROW, R_ROW, S_ROW, State, Step, blocks, kernel
from moodynet.model import EWA, Study

DETERMINISTIC = True


def steps(study: Study) -> list[Step]:
    """Learn and respond after each update period."""
    return [Step(learn_and_respond, every=study.update_every, parameters=study.rule)]


@kernel
def learn_and_respond(state: State, round_number: int, part: int, rule: EWA) -> None:
    """Work out both shifts from the same traits, and add their weighted sum."""
    game = game_above_punishment(state)
    gamma, learning_rate, delta = rule.gamma, rule.learning_rate, rule.delta
    if round_number == 1 and state.moody:
        learning_rate = 0.0
    for seat in blocks(state, part):
        learned = reinforcement_shifts(state, seat, game, learning_rate)
        response = best_response_shifts(state, seat, delta)
        mixed = (
            gamma * learned[Q_ROW] + (1 - gamma) * response[Q_ROW],
            gamma * learned[P_ROW] + (1 - gamma) * response[P_ROW],
            gamma * learned[R_ROW] + (1 - gamma) * response[R_ROW],
            gamma * learned[S_ROW] + (1 - gamma) * response[S_ROW],
        )
        apply_shifts(state, seat, mixed)

"""Experience-weighted attraction (Camerer & Ho 1999), as the paper has it: a mix of `rl` and `best_response`."""

from moodynet.engine.rules.shifts import apply_shifts, best_response_shifts, game_above_punishment, reinforcement_shifts
from moodynet.engine.state import P, Q, R, S, State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return [Step(learn_and_respond, every=study.update_every)]


@kernel
def learn_and_respond(state: State, round_number: int, part: int) -> None:
    game = game_above_punishment(state)
    gamma, learning_rate, delta = state.parameters[0], state.parameters[1], state.parameters[2]
    if round_number == 1 and state.moody:
        learning_rate = 0.0
    for seat in blocks(state, part):
        learned = reinforcement_shifts(state, seat, game, learning_rate)
        response = best_response_shifts(state, seat, delta)
        mixed = (
            gamma * learned[Q] + (1 - gamma) * response[Q],
            gamma * learned[P] + (1 - gamma) * response[P],
            gamma * learned[R] + (1 - gamma) * response[R],
            gamma * learned[S] + (1 - gamma) * response[S],
        )
        apply_shifts(state, seat, mixed)

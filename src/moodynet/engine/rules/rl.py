"""Reinforcement learning (Bush & Mosteller 1955; Macy & Flache 2002): repeat what beat the aspiration."""

from moodynet.engine.rules.shifts import apply_shifts, game_above_punishment, reinforcement_shifts
from moodynet.engine.state import State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    # No trait of a moody player chose her first action.
    return [Step(learn, every=study.update_every, first=2 if study.behavior.moody else 1)]


@kernel
def learn(state: State, round_number: int, part: int) -> None:
    game, learning_rate = game_above_punishment(state), state.parameters[0]
    for seat in blocks(state, part):
        apply_shifts(state, seat, reinforcement_shifts(state, seat, game, learning_rate))

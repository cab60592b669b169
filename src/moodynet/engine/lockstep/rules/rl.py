"""Reinforcement learning (Bush & Mosteller 1955; Macy & Flache 2002): repeat what beat the aspiration."""

from moodynet.engine.lockstep.rules.shifts import apply_shifts, game_above_punishment, reinforcement_shifts
from moodynet.engine.lockstep.state import State, Step, blocks, kernel
from moodynet.model import RL, Study

DETERMINISTIC = True


def steps(study: Study) -> list[Step]:
    """Learn after each update period."""
    # No trait of a moody player chose her first action.
    first = 2 if study.behavior.moody else 1
    return [Step(learn, every=study.update_every, first=first, parameters=study.rule)]


@kernel
def learn(state: State, round_number: int, part: int, rule: RL) -> None:
    """Shift the traits that chose this action by the stimulus that it met."""
    game, learning_rate = game_above_punishment(state), rule.learning_rate
    for seat in blocks(state, part):
        apply_shifts(state, seat, reinforcement_shifts(state, seat, game, learning_rate))

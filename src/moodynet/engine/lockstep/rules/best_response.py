"""Myopic best response (Matsui 1992; Blume 1993), in steps of δ."""

from moodynet.engine.lockstep.rules.shifts import apply_shifts, best_response_shifts
from moodynet.engine.lockstep.state import State, Step, blocks, kernel
from moodynet.model import BestResponse, Study

DETERMINISTIC = True


def steps(study: Study) -> list[Step]:
    """Respond after each update period."""
    return [Step(respond, every=study.update_every, parameters=study.rule)]


@kernel
def respond(state: State, round_number: int, part: int, rule: BestResponse) -> None:
    """Take the step of one trait that pays most against the present neighbors."""
    # A pure strategy's only step is the whole way.
    delta = 1.0 if state.pure else rule.delta
    for seat in blocks(state, part):
        apply_shifts(state, seat, best_response_shifts(state, seat, delta))

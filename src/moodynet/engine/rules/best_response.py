"""Myopic best response (Matsui 1992; Blume 1993), in steps of δ."""

from moodynet.engine.rules.shifts import apply_shifts, best_response_shifts
from moodynet.engine.state import State, Step, blocks, kernel
from moodynet.model import Study


def steps(study: Study) -> list[Step]:
    return [Step(respond, every=study.update_every)]


@kernel
def respond(state: State, round_number: int, part: int) -> None:
    # A pure strategy's only step is the whole way.
    delta = 1.0 if state.opening < 0 else state.parameters[0]
    for seat in blocks(state, part):
        apply_shifts(state, seat, best_response_shifts(state, seat, delta))

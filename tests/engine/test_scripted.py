"""Small cases worked out by hand from the equations, played by the real kernels with scripted draws."""

import math

import numpy as np
import pytest

from moodynet.engine.lockstep import rules
from moodynet.engine.lockstep.population import populate
from moodynet.engine.lockstep.realization import state_type
from moodynet.engine.lockstep.rounds import Program
from moodynet.engine.lockstep.rules.shifts import adapt_aspiration
from moodynet.engine.lockstep.seating import seat_network
from moodynet.engine.lockstep.state import Step
from moodynet.model import RL, Study
from moodynet.networks import Network

C, D = 1, 0
# Player 0 has the neighbors 1, 2, 3 and 4; 1 and 2 are also tied.
KITE = Network(5, np.array([[0, 1], [0, 2], [0, 3], [0, 4], [1, 2]], np.int32))
LABELS = [0.0, 0.125, 0.25, 0.375, 0.5]


def update(actions, *, traits=(0.4, 0.2, 0.6, 0), previous=D, round_number=2, chance=0.5, slot=0.0, **settings):
    """Player 0's q, p, r, s and aspiration after the update. Under imitation, q is the label of whom she copied."""
    study = Study(topology=KITE, **settings)
    state = populate(study, seat_network(KITE), 0)
    state.traits[:, :5] = np.array(traits)[:, None]
    if study.rule.imitates:
        state.traits[0, :5] = LABELS
    state.action[:5], state.previous[:] = actions, previous
    for first, second in KITE.edges:
        state.cooperating[first] += actions[second]
        state.cooperating[second] += actions[first]
    state.share[:5] = state.cooperating[:5] / state.degree[:5]

    def script(state, *_):
        state.noise[:] = int(chance * 2**32) << 32 | int(slot * 2**32)

    steps = [it for step in rules.steps(study) for it in (Step(script), step._replace(last=2**62))]
    Program([*steps, Step(adapt_aspiration, parameters=RL(habituation=study.habituation))], state_type()).play(
        state, round_number, round_number + 1
    )
    return pytest.approx([*state.traits[:, 0], state.aspiration[0]], abs=1e-6)


def copied(actions, **settings):
    return LABELS.index(update(actions, **settings).expected[0])


@pytest.mark.parametrize(
    ("previous", "actions", "expected"),
    [
        # π/k = 5/8, so σ = 1/8 and g = +1/80.
        (D, [C, C, C, C, D], [0.4 + 0.6 / 80, 0.2, 0.6]),
        (C, [C, C, C, C, D], [0.4, 0.2 + 0.8 / 80, 0.6 + 0.4 / 80]),
        # A cooperator among defectors: σ = −1 and g = −1/10.
        (C, [C, D, D, D, D], [0.4, 0.18, 0.54]),
        # A defector among defectors: σ = −1/2 and g = +1/20.
        (D, [D, D, D, D, D], [0.43, 0.2, 0.6]),
        # A defector among cooperators: σ = 1 and g = −1/10.
        (D, [D, C, C, C, C], [0.36, 0.2, 0.6]),
    ],
)
def test_rl(previous, actions, expected):
    assert update(actions, previous=previous) == [*expected, 0, 0.5]


def test_rl_normalizes_by_the_farthest_payoff_and_then_adapts():
    # σ = (0 − 5/4) / (7/4); the aspiration moves a fifth of the way to 0.
    result = update([D] * 5, aspiration=1.25, rule={"name": "rl", "habituation": 0.2})
    assert result == [0.4 + 0.6 * 0.1 * 5 / 7, 0.2, 0.6, 0, 1.0]


def test_only_memoryless_players_learn_from_round_one():
    assert update([D] * 5, round_number=1) == [0.4, 0.2, 0.6, 0, 0.5]
    assert update([D] * 5, round_number=1, previous=C, behavior="memoryless") == [0.43, 0.2, 0.6, 0, 0.5]


def test_rl_lets_the_pair_rise_above_one():
    assert update([C] * 5, previous=C, traits=(0.4, 0.5, 0.5, 0)) == [0.4, 0.525, 0.525, 0, 0.5]


@pytest.mark.parametrize(
    ("actions", "traits", "game", "expected"),
    [
        ([D, C, C, D, D], (0.4, 0.2, 0.6, 0), "paper", [0.39, 0.2, 0.6]),
        ([D, C, C, D, D], (0.004, 0.2, 0.6, 0), "paper", [0, 0.2, 0.6]),
        # At x = 1 slope and intercept tie, and the intercept is preferred.
        ([C] * 5, (0.4, 0.2, 0.6, 0), "paper", [0.4, 0.2, 0.59]),
        # What is left of r gains less than a step of p does at x = 1/2.
        ([C, C, C, D, D], (0.4, 0.2, 0.004, 0), "paper", [0.4, 0.19, 0.004]),
        # At x = 0 the slope gains nothing, and she stays put.
        ([C, D, D, D, D], (0.4, 0.2, 0, 0), "paper", [0.4, 0.2, 0]),
        ([C] * 5, (0.4, 0.397, 0.6, 0), "stag_hunt", [0.4, 0.397, 0.603]),
        # At x = 1/2 both actions pay the same.
        ([C, C, C, D, D], (0.4, 0.2, 0.6, 0), "stag_hunt", [0.4, 0.2, 0.6]),
    ],
)
def test_best_response(actions, traits, game, expected):
    assert update(actions, rule="best_response", traits=traits, game=game) == [*expected, 0, 0.5]


def test_a_pure_best_responder_switches():
    assert update([C] * 5, rule="best_response", behavior="pure", traits=(1, 0, 0, 0)) == [0, 0, 0, 0, 0.5]


def test_ewa_mixes_the_last_actions_traits_with_the_next_ones():
    # rl moves p and r by g = +1/200, and best response moves q by −1/100.
    expected = [0.4 - 0.0025, 0.2 + 0.75 * 0.8 / 200, 0.6 + 0.75 * 0.4 / 200, 0, 0.5]
    assert update([D] * 5, rule="ewa", previous=C) == expected


def test_fixed():
    assert update([D, C, C, D, D], rule="fixed") == [0.4, 0.2, 0.6, 0, 0.5]


# The payoffs are −1/2, 3, 1/2, 3/2 and 3/2.
MIXED = [C, D, C, D, D]


@pytest.mark.parametrize(("rule", "threshold"), [("proportional", 3.5 / (4 * 2)), ("fermi", 1 / (1 + math.exp(-1.75)))])
def test_the_chance_to_copy(rule, threshold):
    assert copied(MIXED, rule=rule, chance=threshold - 1e-5) == 1
    assert copied(MIXED, rule=rule, chance=threshold + 1e-5) == 0


def test_only_fermi_copies_the_worse_off():
    assert copied([D, C, C, C, C], rule="proportional", chance=0) == 0
    assert copied([D, C, C, C, C], rule="fermi", chance=0.05) == 1


def test_voter():
    assert [copied(MIXED, rule="voter", slot=slot) for slot in (0, 0.24, 0.26, 0.6, 0.99)] == [1, 1, 2, 3, 4]


def test_death_birth():
    # ψ = −2, so the weights are 5, 5/2, 7/2, 7/2 and her own 3/2, of 16.
    for chosen, (start, end) in {1: (0, 5), 2: (5, 7.5), 3: (7.5, 11), 4: (11, 14.5), 0: (14.5, 16)}.items():
        for chance in (start / 16 + 1e-6, end / 16 - 1e-6):
            assert copied(MIXED, rule="death_birth", chance=chance) == chosen
    assert copied([D] * 5, rule="death_birth", game="weak", chance=0) == 0


def test_imitate_best():
    assert copied(MIXED, rule="imitate_best") == 1
    assert copied([D] * 5, rule="imitate_best") == 0
    # Players 3 and 4 tie at 3/2, and nobody else earns as much.
    tied = {"rule": "imitate_best", "game": {"R": 0.1, "S": 0, "T": 1.5, "P": 0}}
    assert [copied([C, C, C, D, D], slot=slot, **tied) for slot in (0.49, 0.51)] == [3, 4]


def test_rounding_does_not_break_a_tie():
    # She earns 3 × 0.3 + 0.9 = 1.8, as does player 4; in floats her sum is the smaller.
    assert 3 * 0.3 + 0.9 < 1.8
    assert copied([C, C, C, C, D], rule="imitate_best", game={"R": 0.3, "S": 0.9, "T": 1.8, "P": 0}) == 0

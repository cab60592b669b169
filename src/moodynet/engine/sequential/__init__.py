"""The back end in which one player moves at a time. `plain.py` says what it does; the rest does it fast.

Its few words of its own:

    step       One player's turn. A round has as many steps as there are players.
    situation  A player's degree, cooperating neighbors and action, as one index into tables that are made once.
               It is kept up to date whenever someone changes her action, so no step has to count.
    worth      What a rule reads of a situation: a fitness, the payoff that imitators compare, or a learner's π/k.
               In public goods it also depends on her neighbors' neighbors, and comes from `groups.py`.
    model      The player whom an imitator copies; herself, if she keeps her traits.
    mixed      An edge between a cooperator and a defector. A pure strategy spreads along no other.

Three kernels play rounds. `stepping.py` plays any study. `pairing.py` makes the very same moves faster, for pure
strategies that compare in pairs. `skipping.py` jumps over the steps that can change nothing: the same process,
from other random numbers. `invading.py` builds on it.
"""

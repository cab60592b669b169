"""The back end in which all players act and update at once. `plain.py` says what it does; the rest does it fast.

Its few words of its own:

    seat     A player's place in the arrays. Players sit by falling degree, and `Seating.seat_of` maps one to the other.
    lanes    Sixteen values that the CPU works on in one go, one for each of sixteen seats.
    block    Sixteen seats in a row. A kernel loops over blocks, and knows each by its first seat.
    slot     A place in a player's list of neighbors. Slot 3 of a whole block is one row of the neighbor table.
    run      In that table, a row of sixteen consecutive seats, which can be loaded in one go.
    kernel   A compiled function `(state, round_number, part)` that does one thing to all players, such as acting.
    step     A kernel, with the rounds in which it runs and its parameters. A round is a `Program` of steps.
    part     The seats that one thread works on. There are several only when threads share a large realization.
    tally    A thread's own count for each seat, which a later step adds up.
    stream   The random numbers of one round and purpose. Each seat reads its own position in it.
    profile  A player's set of traits. Imitation leaves ever fewer different ones.
    twin     The same model in plain Python (`plain.py`, `plain_rules.py`), which must make the very same moves.
"""

"""How much two columns look like the ends of edges, as a sum of signs for and against.

Each sign is a rough logarithm of odds: 2 points make a reading about seven times as likely. No one sign is allowed to
count without bound, since real tables break any model.
"""

import math

from moodynet.networks.files.evidence import Column, Pair

ODDEST = 10
SOME_OVERLAP = 0.25

_MOST_PER_SIGN = 10


def plausibility(pair: Pair) -> float:
    """The points for reading this pair as the ends. Only differences between the pairs of one table have a meaning."""
    signs = _shared_names(pair) + _loops(pair) + _repeats(pair) + _order(pair) + 3 * pair.is_tree
    return signs - sum(map(oddness, pair)) * (0.4 if _is_fine_network(pair) else 1)


def oddness(column: Column) -> float:
    """The points against a column by itself: it looks like times, weights, kinds of tie or row numbers."""
    if column.sort in ("fractions", "dates") or column.role in ("time", "weight", "kind"):
        return ODDEST
    if column.is_years:
        return 7
    is_scale = column.sort == "whole" and len(column.names) < 10 and column.names <= set("0123456789")
    signs = [
        (3, column.is_time),
        (3, column.is_counter),
        (2, column.role == "row"),
        (4, column.has_even_steps),
        (1, len(column.names) == 1),
        (2, column.names <= {"0", "1"}),
        (1, is_scale),
    ]
    return sum(points for points, holds in signs if holds)


def _is_fine_network(pair: Pair) -> bool:
    """Then odd names, such as 1.1 or 2001, are names all the same."""
    return pair.overlap >= SOME_OVERLAP and not pair.loops and pair.first.sort == pair.second.sort


def _shared_names(pair: Pair) -> float:
    """Two ends draw on one set of names. But so do any two columns of small numbers, which says much less."""
    if pair.first.sort != pair.second.sort:
        return -1 + 6 * pair.overlap
    if not pair.first.values:
        return 6 * pair.overlap + min(_MOST_PER_SIGN, 3 * pair.shared, 100 * pair.overlap + pair.shared / 5)
    (low, high), (other_low, other_high) = pair.first.span, pair.second.span
    common, whole = min(high, other_high) - max(low, other_low) + 1, max(high, other_high) - min(low, other_low) + 1
    by_chance = max(common, 1) * math.prod(len(it.names) / (it.span[1] - it.span[0] + 1) for it in pair)
    surprise = (
        pair.shared * math.log(pair.shared / by_chance) - pair.shared + by_chance if pair.shared > by_chance > 0 else 0
    )
    # A sample of a large network shows few of its nodes twice, but it does show that both ends have one range.
    has_one_range = pair.nodes > 100 and common > 0.95 * whole
    return 4 * pair.overlap + 3 * max(common, 0) / whole + 4 * has_one_range + min(_MOST_PER_SIGN, surprise)


def _loops(pair: Pair) -> float:
    """Unrelated columns hold the same value in some rows by chance. Ends never do, or seldom."""
    loops, expected = pair.loops, pair.loops_by_chance
    if not loops:
        return min(_MOST_PER_SIGN, expected)
    if loops == pair.nodes and not pair.repeats and 2 * len(pair.edges) > loops**2:
        return 4  # every pair is listed, each node with itself too
    fewer = expected - loops - loops * math.log(expected / loops) if loops < expected else 0
    return min(_MOST_PER_SIGN, fewer) - 2 - 20 * loops / len(pair.edges)


def _repeats(pair: Pair) -> float:
    """Unrelated columns repeat some rows by chance. An edge list repeats none, and a list of contacts far more."""
    repeats, expected = pair.repeats, pair.repeats_by_chance
    if not repeats:
        return min(_MOST_PER_SIGN, expected)
    surprise = repeats * math.log(repeats / expected) - repeats + expected
    return min(_MOST_PER_SIGN, surprise) - 1.5


def _order(pair: Pair) -> float:
    """Times and row numbers rise together, as do the two ends of a chain, but of few other networks."""
    return -6.0 if pair.first.is_sorted and pair.second.is_sorted and pair.overlap < 0.8 else 0

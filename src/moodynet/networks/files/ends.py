"""Checking the columns that a table's layout suggests for the ends of its edges against the data.

The suggested pair stands unless another is more plausible. That one is taken if it is far ahead of all others, and
otherwise the user is asked.
"""

from itertools import combinations

from moodynet.files.table import Table
from moodynet.networks.files import columns
from moodynet.networks.files.evidence import Column, Pair
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import fault, question
from moodynet.networks.files.plausibility import oddness, plausibility

# In the points of `plausibility`. Most tables do have their ends where the layout suggests.
_HEAD_START = 3
_FAR_AHEAD = 7
_VERY_ODD = 7
_MOST_COLUMNS = 60
_MOST_RIVALS = 20


def settle_ends(table: Table, layout: Layout, sample: list[Column], notes: list[str]) -> tuple[int, int]:
    """The columns of the two ends, from 0. Where the data allow two readings, raises the question that settles it."""
    usual = Pair(*(sample[at] for at in layout.ends))
    if not usual.edges or (layout.names_ends and not _could_be_times(usual)):
        return layout.ends
    points = {
        pair: plausibility(pair) + (pair.second.number == pair.first.number + 1) for pair in _rivals(usual, sample)
    }
    points[usual] = plausibility(usual) + 1 + _HEAD_START
    best, *others = sorted(points, key=points.__getitem__, reverse=True)
    others = [pair for pair in others if pair is usual or not pair.describes(best)]

    if best is usual:
        if layout.header and _is_node_table(usual):
            problem = "this looks like a table of nodes and their attributes."
            fix = "Give the table of edges, or name the two ends with topology.columns."
            raise fault(table.source, layout.header.line, f"{problem} {fix}")
        if others and points[others[0]] > points[usual] - _HEAD_START:
            notes.append(f"Took {usual} for the ends of each edge. If they are {others[0]}, set {_setting(others[0])}.")
        return layout.ends
    if points[best] >= points[others[0]] + _FAR_AHEAD and best.shared and not _leaves_out_nodes(best, usual):
        notes.append(f"Took {best} for the ends of each edge, not {usual}: they draw on one set of names.")
        return best.first.number, best.second.number
    if odd := [column for column in usual if oddness(column) >= _VERY_ODD]:
        doubt = (
            f"{odd[0]} seems to hold times, weights or kinds of tie, and it is not clear which columns hold the nodes."
        )
    else:
        doubt = f"the ends of each edge could be {best} or {others[0]}."
    choices = dict.fromkeys([best, others[0], usual])
    raise question(table.source, doubt, layout.top, f"Set {' or '.join(map(_setting, choices))}.")


def _could_be_times(pair: Pair) -> bool:
    """Headings such as start and end, or from and to, may stand above times."""
    return all(column.is_time or column.is_years or column.sort == "fractions" for column in pair)


def _rivals(usual: Pair, sample: list[Column]) -> list[Pair]:
    """The other pairs that could be the ends. Those that share no names are rivals only to a pair with a flaw."""
    filled = (column for column in sample[:_MOST_COLUMNS] if 10 * sum(map(bool, column.cells)) >= 9 * len(usual.edges))
    named = [column for column in filled if column.heading != "" and (oddness(column) < 10 or column.heading == "t")]
    pairs = [Pair(*two) for two in combinations(named, 2) if set(two) != set(usual)]
    is_flawed = any(oddness(column) >= _VERY_ODD for column in usual) or (usual.repeats and not usual.shared)
    pairs = [
        pair
        for pair in pairs
        if pair.nodes > 2 and (pair.shared or (is_flawed and pair.first.sort == pair.second.sort))
    ]
    pairs.sort(key=lambda pair: (pair.shared, pair.overlap), reverse=True)
    return [pair for pair in pairs[:_MOST_RIVALS] if pair.edges and not pair.describes(usual)]


def _leaves_out_nodes(best: Pair, usual: Pair) -> bool:
    """Whether a column that would be dropped may hold nodes all the same: a star's hub, or a second mode's names."""
    if usual.is_star and best.first.sort != "words":
        return True
    words = [column for column in usual if column not in tuple(best) and column.sort == "words" and not column.role]
    return any(len(column.names) > 1 and not (column.heading is None and column.holds_kinds) for column in words)


def _is_node_table(pair: Pair) -> bool:
    are_attributes = [columns.is_personal(column.heading or "") for column in pair]
    has_one_row_each = any(len(column.names) == len(pair.edges) for column in pair)
    return all(are_attributes) or (any(are_attributes) and has_one_row_each)


def _setting(pair: Pair) -> str:
    return f"topology.columns=[{pair.first.number + 1},{pair.second.number + 1}]"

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
from moodynet.networks.files.plausibility import ODDEST, SOME_OVERLAP, oddness, plausibility

# In the points of `plausibility`. Most tables do have their ends where the layout suggests.
_HEAD_START = 3
_SIDE_BY_SIDE = 1
_FAR_AHEAD = 7
_VERY_ODD = 7

# Numbers in fewer rows than this can share their values by luck.
_FEWEST_ROWS = 10
_MOST_COLUMNS = 60
_MOST_RIVALS = 20


def settle_ends(table: Table, layout: Layout, sample: list[Column], notes: list[str]) -> tuple[int, int]:
    """The columns of the two ends, from 0. Where the data allow two readings, raises the question that settles it."""
    usual = Pair(*(sample[at] for at in layout.ends))
    if not usual.edges or (layout.names_ends and not _could_be_times(usual)):
        return layout.ends
    points = {pair: plausibility(pair) + _SIDE_BY_SIDE * pair.is_adjacent for pair in _rivals(usual, sample)}
    points[usual] = plausibility(usual) + _SIDE_BY_SIDE + _HEAD_START
    best, *others = sorted(points, key=points.__getitem__, reverse=True)
    others = [pair for pair in others if pair is usual or not pair.describes(best)]

    if best is not usual and points[best] >= points[others[0]] + _FAR_AHEAD and _may_replace(best, usual):
        notes.append(f"Took {best} for the ends of each edge, not {usual}: they draw on one set of names.")
        return best.first.number, best.second.number
    if layout.header and _is_node_table(usual, sample):
        problem = "this looks like a table of nodes and their attributes."
        fix = "Give the table of edges, or name the two ends with topology.columns."
        raise fault(table.source, layout.header.line, f"{problem} {fix}")
    odd = [column for column in usual if oddness(column) >= _VERY_ODD]
    if best is usual and (len(odd) < 2 or usual.overlap >= SOME_OVERLAP):
        if others and points[others[0]] > points[usual] - _HEAD_START:
            notes.append(f"Took {usual} for the ends of each edge. If they are {others[0]}, set {_setting(others[0])}.")
        return layout.ends
    if odd:
        doubt = f"{odd[0]} seems to hold times, weights or kinds of tie, and it is not clear which two hold the nodes."
    else:
        doubt = f"the ends of each edge could be {best} or {others[0]}."
    choices = dict.fromkeys([best, *others[:1], usual])
    fix = f"Set {' or '.join(map(_setting, choices))}." if others else "If two do, name them with topology.columns."
    raise question(table.source, doubt, layout.top, fix)


def _could_be_times(pair: Pair) -> bool:
    """Headings such as start and end, or from and to, may stand above times."""
    return all(column.is_time or column.is_years or column.sort == "fractions" for column in pair)


def _rivals(usual: Pair, sample: list[Column]) -> list[Pair]:
    """The other pairs that could be the ends. Those that share no names are rivals only to a pair with a flaw."""
    filled = (column for column in sample[:_MOST_COLUMNS] if 10 * sum(map(bool, column.cells)) >= 9 * len(usual.edges))
    # A t may head the times, or the targets.
    named = [
        column for column in filled if column.heading != "" and (oddness(column) < ODDEST or column.heading == "t")
    ]
    pairs = [Pair(*two) for two in combinations(named, 2) if set(two) != set(usual)]
    is_odd = any(oddness(column) >= _VERY_ODD for column in usual)
    is_flawed = is_odd or (usual.repeats and not usual.shared)
    pairs = [pair for pair in pairs if pair.shared or (is_flawed and pair.first.sort == pair.second.sort)]
    pairs.sort(key=lambda pair: (pair.shared, pair.overlap), reverse=True)
    return [
        pair for pair in pairs[:_MOST_RIVALS] if pair.edges and pair.nodes > 2 and (is_odd or not pair.describes(usual))
    ]


def _may_replace(best: Pair, usual: Pair) -> bool:
    """Not if a column that would be dropped may hold nodes all the same: a star's hub, or a second mode's names."""
    dropped = [column for column in usual if column not in tuple(best) and not column.role]
    if best.first.sort == "words":
        words = [column for column in dropped if column.sort == "words" and len(column.names) > 1]
        return best.shared > 0 and all(column.heading is None and column.holds_kinds for column in words)
    is_hub = len(dropped) == 1 == len(dropped[0].names)
    return best.shared > 0 and not is_hub and (not dropped or len(best.edges) >= _FEWEST_ROWS)


def _is_node_table(usual: Pair, sample: list[Column]) -> bool:
    """Whether each row describes one node, by headings such as age and gender."""
    personal = [column for column in sample if columns.is_personal(column.heading or "")]
    keys = [column for column in sample[: usual.second.number + 1] if len(column.names) == len(column.cells)]
    if set(usual) & set(personal):
        return bool(keys) or set(usual) <= set(personal)
    return bool(personal) and usual.first in keys and usual.first.number == 0 and not usual.shared


def _setting(pair: Pair) -> str:
    return f"topology.columns=[{pair.first.number + 1},{pair.second.number + 1}]"

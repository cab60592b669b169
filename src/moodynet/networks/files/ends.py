"""Checking the columns that a table's layout suggests for the ends of its edges against the data.

Two columns of ends draw on one set of names, and seldom hold the same name in one row. The suggested pair stands
unless another fits that better. The other is taken only if it is plain why the suggested pair failed; else we ask.
"""

from itertools import combinations

from moodynet.errors import InputError
from moodynet.files.table import Row, Table
from moodynet.networks.files import columns
from moodynet.networks.files.evidence import MOST_COLUMNS, Column, Pair, is_sampled
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import fault, question

# Overlaps: one that shows a common set of names, and one that chance seldom gives.
_SOME, _MOST = 0.25, 0.5
# If this many loops were to be expected by chance, a pair of unrelated columns has none less than once in a hundred.
_TELLING = 5
_MOST_KINDS = 8


def settle_ends(table: Table, layout: Layout, sample: list[Column], notes: list[str]) -> tuple[int, int]:
    """The columns of the two ends, from 0. Where the data allow two readings, raises the question that settles it."""
    usual = Pair(*(sample[at] for at in layout.ends))
    if layout.names_ends and not _could_be_times(usual):
        return layout.ends
    pairs = [Pair(*two) for two in combinations(sample[:MOST_COLUMNS], 2) if set(two) != set(usual)]
    pairs = [pair for pair in pairs if all(_could_hold_names(column, len(usual.edges)) for column in pair)]
    rivals = [pair for pair in pairs if _shares_names(pair, is_sampled(table)) and not pair.describes(usual)]
    rivals.sort(key=lambda pair: (not pair.are_words, pair.loops > 0, -pair.overlap))
    fits = usual.overlap >= _SOME and not _misfits(usual)
    doubts = [rival for rival in rivals if (_outdoes if fits else _could_replace)(rival, usual)]
    rows = layout.top

    if doubts:
        best, *others = doubts
        is_alone = all(
            other.describes(best) or 2 * other.overlap < best.overlap or best.are_words > other.are_words
            for other in others
        )
        if not fits and is_alone and _is_plainly_better(best, usual) and not _has_more_ends(best, pairs):
            notes.append(
                f"Took {_named(best)} for the ends of each edge: they share their names, unlike {_named(usual)}."
                if usual.overlap < _SOME
                else f"Took {_named(best)} for the ends of each edge: {_named(usual)} do not both hold names."
            )
            return best.first.number, best.second.number
        doubt = f"the ends of each edge could be {_named(best)}, which share their names, or {_named(usual)}."
        raise _which(table, doubt, rows, [*doubts[:2], usual])
    if not fits and (other := next((pair for pair in pairs if _is_likelier(pair, usual)), None)):
        odd = (_misfits(usual) or [min(usual, key=lambda column: len(column.names))])[0]
        doubt = f"{odd} seems to hold times, weights or kinds of tie, not nodes, and no two columns share their names."
        raise _which(table, doubt, rows, [other, usual])
    if layout.header and _is_node_table(usual):
        problem = "this looks like a table of nodes and their attributes."
        raise fault(
            table.source,
            layout.header.line,
            f"{problem} Give the table of edges, or name the two ends with topology.columns.",
        )
    if close := [rival for rival in rivals if not rival.loops and rival.overlap >= max(usual.overlap, _MOST)]:
        notes.append(f"Took {_named(usual)} for the ends. If they are {_named(close[0])}, set {_setting(close[0])}.")
    return layout.ends


def _could_be_times(pair: Pair) -> bool:
    """Headings such as start and end, or from and to, may stand above times."""
    are_years = all(1800 < value < 2100 for column in pair for value in column.values)
    is_span = pair.is_ordered and (are_years or any(column.is_time or column.sort == "fractions" for column in pair))
    return is_span or pair.first.sort == "dates" or pair.first.role == "time" == pair.second.role


def _could_hold_names(column: Column, rows: int) -> bool:
    is_attribute = column.role in ("weight", "kind") or (column.role == "time" and len(column.heading or "") > 1)
    is_filled = 10 * sum(map(bool, column.cells)) >= 9 * rows
    return column.sort in ("words", "whole") and is_filled and not is_attribute and column.heading != ""


def _misfits(pair: Pair) -> list[Column]:
    """The columns that hold times, fractions or kinds of tie, unless the two make a fine edge list all the same."""
    if pair.overlap >= _SOME and not (pair.loops or pair.is_ordered):
        return []
    odd = [
        column for column in pair if column.sort in ("fractions", "dates") or column.role in ("time", "weight", "kind")
    ]
    is_clean = pair.overlap >= _SOME and not (pair.loops or pair.repeats)
    return [column for column in odd if not (is_clean and column.sort == "whole" and len(odd) == 1)]


def _shares_names(pair: Pair, is_partial: bool) -> bool:
    sizes = sorted(len(column.names) for column in pair)
    if sizes[0] < 2 or pair.nodes < 3 or pair.first.sort != pair.second.sort:
        return False
    # A sample of a large sparse network shows few of its nodes twice.
    is_many = pair.shared >= 20 and (pair.are_words or (is_partial and sizes[1] < 4 * sizes[0]))
    is_enough = is_many or pair.overlap >= (0.1 if pair.are_words else _SOME / 2)
    return is_enough and (
        10 * pair.loops <= len(pair.edges) or _lists_every_pair(pair) or (pair.loops < 3 and not pair.repeats)
    )


def _lists_every_pair(pair: Pair) -> bool:
    return not pair.repeats and pair.loops == pair.nodes and 2 * len(pair.edges) > pair.nodes**2


def _avoids_loops(pair: Pair) -> bool:
    """More than chance would explain."""
    return pair.loops_by_chance >= _TELLING and pair.loops <= (pair.loops_by_chance - _TELLING) / 4


def _left_out(rival: Pair, usual: Pair) -> list[Column]:
    return [column for column in usual if column not in tuple(rival)]


def _outdoes(rival: Pair, usual: Pair) -> bool:
    """Whether a rival casts doubt on a pair that shares its names too."""
    is_flawed = usual.loops > rival.loops or usual.repeats > rival.repeats
    if rival.are_words:
        return rival.nodes > 3 and (not usual.are_words or (is_flawed and rival.nodes > usual.nodes))
    if usual.are_words:
        return 4 * usual.loops > len(usual.edges) and rival.nodes > usual.nodes and not rival.loops
    if _lists_every_pair(rival) or (_avoids_loops(rival) and usual.loops > 1 and not _avoids_loops(usual)):
        return not _lists_every_pair(usual) and rival.overlap >= _SOME
    if rival.loops or rival.overlap < _SOME:
        return False
    left_out = _left_out(rival, usual)
    if any(column.is_counter for column in left_out) and not usual.overlap > 0.8 and _counts_rows(rival, usual):
        return True
    # The starts and ends of spells share their values too.
    if len(left_out) == 2 and usual.is_ordered and not rival.is_ordered and rival.overlap >= _MOST:
        return (
            rival.repeats <= usual.repeats
            or usual.loops > 0
            or _avoids_loops(rival)
            or left_out[0].is_sorted
            and usual.overlap < rival.overlap
        )
    if usual.loops and any(column.is_sorted for column in left_out) and rival.overlap > usual.overlap:
        return True
    if rival.repeats > usual.repeats:
        return _avoids_loops(rival) and rival.overlap >= usual.overlap + _SOME
    return rival.overlap >= usual.overlap + (-_SOME if is_flawed and not rival.repeats else 0 if is_flawed else 0.3)


def _counts_rows(rival: Pair, usual: Pair) -> bool:
    """Row numbers, as opposed to the children of a tree, each of whom has one row and a parent with a lower number."""
    return usual.loops > 0 or (not rival.repeats and rival.overlap > usual.overlap)


def _could_replace(rival: Pair, usual: Pair) -> bool:
    """Whether a rival could be the ends, where the usual pair shares few names, as those of a two-mode network do."""
    left_out = _left_out(rival, usual)
    if rival.are_words:
        return rival.nodes > 3 or not rival.repeats or bool(_misfits(usual))
    if set(_misfits(usual)) & set(left_out):
        return set(_misfits(usual)) <= set(left_out)
    is_star = not usual.repeats and min(len(column.names) for column in usual) == 1
    if is_star or rival.overlap <= usual.overlap:
        return False
    if _avoids_loops(rival) or _lists_every_pair(rival):
        return True
    is_log = any(column.is_time or (column.is_sorted and column.number == 0) for column in left_out)
    if rival.loops:
        is_long = any(len(column.names) > rival.nodes for column in left_out)
        is_simpler = usual.repeats > rival.repeats
        return rival.overlap >= _MOST and rival.nodes >= 10 and ((is_log and is_long) or is_simpler)
    if rival.overlap < _SOME and rival.shared < 20:
        return usual.repeats > rival.repeats
    return rival.repeats <= usual.repeats or is_log


def _is_plainly_better(rival: Pair, usual: Pair) -> bool:
    left_out, misfits = _left_out(rival, usual), _misfits(usual)
    if rival.are_words:
        return all(column in misfits or column.sort != "words" or _holds_kinds(column) for column in left_out)
    if all(column in misfits for column in left_out):
        return rival.overlap >= _SOME and not rival.loops or _lists_every_pair(rival)
    is_large_and_simple = rival.nodes >= 20 and not (rival.loops or rival.repeats) and usual.repeats > 0
    is_telling = _avoids_loops(rival) or is_large_and_simple or (_lists_every_pair(rival) and rival.nodes > 3)
    return rival.overlap >= max(_MOST, 3 * usual.overlap) and is_telling


def _holds_kinds(column: Column) -> bool:
    most = min(_MOST_KINDS, len(column.cells) // 3) if column.heading is None else 1
    return len(column.names) <= max(most, 1)


def _has_more_ends(rival: Pair, pairs: list[Pair]) -> bool:
    """Whether a third column draws on the same names, as in a table of nominations."""
    touching = (pair for pair in pairs if len(set(pair) & set(rival)) == 1)
    return any(pair.are_words and pair.overlap >= _SOME for pair in touching)


def _is_likelier(pair: Pair, usual: Pair) -> bool:
    """For a two-mode network: whether these columns look more like nodes than the usual ones do."""
    if misfits := _misfits(usual):
        is_varied = all(len(column.names) > 1 for column in pair)
        is_alike = pair.first.sort == pair.second.sort and set(usual) - set(misfits) <= set(pair)
        return (
            is_varied
            and is_alike
            and not set(misfits) & set(pair)
            and usual.overlap < _SOME
            or (is_varied and len(misfits) == 2 and pair.are_words)
        )
    left_out = _left_out(pair, usual)
    has_kinds = all(column.sort == "words" and _holds_kinds(column) for column in left_out)
    return (
        has_kinds and pair.first.sort == pair.second.sort and not pair.repeats and 4 * usual.repeats > len(usual.edges)
    )


def _is_node_table(pair: Pair) -> bool:
    has_one_row_each = len(pair.first.names) == len(pair.edges) or len(pair.second.names) == len(pair.edges)
    are_attributes = [columns.is_personal(column.heading or "") for column in pair]
    return all(are_attributes) and pair.repeats > 0 or (any(are_attributes) and has_one_row_each)


def _named(pair: Pair) -> str:
    return f"columns {pair.first.number + 1} and {pair.second.number + 1}"


def _setting(pair: Pair) -> str:
    return f"topology.columns=[{pair.first.number + 1},{pair.second.number + 1}]"


def _which(table: Table, doubt: str, rows: list[Row], pairs: list[Pair]) -> InputError:
    return question(table.source, doubt, rows, f"Set {' or '.join(map(_setting, pairs))}.")

"""Which rows of an edge table are ties, and how strong: its column of weights, and lists of every pair."""

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files import columns
from moodynet.networks.files.cells import as_weight
from moodynet.networks.files.evidence import Column
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import Listing, question

# From this share of the rows on, zeros are not strays.
_MANY = 0.25
# From this share of all pairs on, a list may be meant to hold them all.
_MOST = 0.75


def weight_columns(layout: Layout, sample: list[Column], *, are_needed: bool) -> list[Column]:
    """The columns that could hold the weights. Unless they `are_needed`, only those in which some tie is absent."""
    if layout.weight is not None:
        return [sample[layout.weight]]
    found = [column for column in sample if column.number not in layout.ends and not _is_no_weight(column, layout)]
    if not are_needed:
        found = [it for it in found if it.weights and (0 in it.weights or (it.weights == {1} and not all(it.cells)))]
        return [column for column in found if column.role == "weight"] or found
    called_so = [column for column in found if column.role == "weight"]
    exact = [column for column in called_so if (column.heading or "").lower() == "weight"]
    return exact or called_so or [column for column in found if column.weights]


def _is_no_weight(column: Column, layout: Layout) -> bool:
    is_leading = column.number < min(layout.ends) and column.is_sorted and len(column.names) > 2
    return column.role != "weight" and (column.is_time or column.role == "row" or is_leading)


def weigh_ties(
    listing: Listing, layout: Layout, sample: list[Column], candidates: list[Column], *, are_needed: bool
) -> None:
    """Settle the listing's weights, which were read from the first of the `candidates`, and drop the absent ties."""
    if not are_needed:
        if candidates:
            _drop_absent(listing, layout, sample, candidates)
    elif len(candidates) > 1:
        doubt = "topology.min_weight needs weights, and several columns could hold them."
        raise _which_column(listing, layout, candidates, doubt)
    elif candidates:
        listing.notes.append(f"Took the weights from {_called(candidates[0])}.")
    else:
        ends = np.asarray(listing.ends).reshape(-1, 2)
        # A list that gives each edge once in each direction is no list of contacts.
        if len(np.unique(_keys(ends))) < len(ends):
            _, pairs, contacts = np.unique(_keys(np.sort(ends, axis=1)), return_inverse=True, return_counts=True)
            listing.weights = contacts[pairs]
            listing.notes.append("Took the number of rows that list a pair for its weight.")


class _Zeros:
    """The rows of a list that have a zero or a blank for a weight, and how close it comes to listing every pair."""

    def __init__(self, ends: NDArray[np.int32], weights: NDArray[np.float64]) -> None:
        between = ends[:, 0] != ends[:, 1]
        ends, weights = ends[between], weights[between]
        absent = (weights == 0) | np.isnan(weights)
        self.rows, self.zeros = len(ends), int((weights == 0).sum())
        self.is_binary = bool((absent | (weights == 1)).all())
        self.are_many = absent.sum() >= max(_MANY * self.rows, 2)
        firsts, seconds = (np.unique(column) for column in ends.T)
        nodes = len(np.union1d(firsts, seconds))
        self.is_two_mode = nodes == len(firsts) + len(seconds) and min(len(firsts), len(seconds)) > 1
        possible = len(firsts) * len(seconds) if self.is_two_mode else nodes * (nodes - 1) // 2
        pairs = _keys(np.sort(ends, axis=1))
        self.coverage = len(np.unique(pairs)) / possible if nodes > 2 else 0
        self.drop_any_pair = self.coverage == 1 and len(np.unique(pairs[~absent])) < possible
        self.has_repeats = self.coverage == 1 and len(np.unique(_keys(ends))) < self.rows

    @property
    def mean_no_tie(self) -> bool:
        """Whether they would be the zeros of a matrix, and not strays or gaps in a list of edges."""
        if not self.is_binary:
            return self.are_many and self.zeros > 2 and not self.is_two_mode
        return self.are_many if self.is_two_mode else self.zeros > 0 or (self.are_many and self.rows > 5)


def _drop_absent(listing: Listing, layout: Layout, sample: list[Column], candidates: list[Column]) -> None:
    """A list of every pair is a matrix written at length, so its zeros are no edges. Other lists keep theirs."""
    ends, weights, column = np.asarray(listing.ends).reshape(-1, 2), np.asarray(listing.weights), candidates[0]
    found = _Zeros(ends, weights)
    is_called_tie = columns.is_tie(column.heading or "")
    is_named = is_called_tie or column.role == "weight" or layout.weight is not None

    if found.coverage == 1 and (found.mean_no_tie or any(map(_is_mostly_absent, candidates[1:]))):
        # Beside a column of real weights, one of zeros and ones may only say something about each tie.
        weighted = [it for it in weight_columns(layout, sample, are_needed=True) if it.role == "weight"]
        if len(rivals := list(dict.fromkeys(candidates + weighted * (not is_named)))) > 1:
            doubt = "this lists every pair, and several columns could say which are ties."
            raise _which_column(listing, layout, rivals, doubt)
        if is_named or not found.has_repeats:
            if listing.weight_fault:
                raise listing.weight_fault
            is_tie = (weights != 0) & ~np.isnan(weights)
            listing.ends, listing.weights = ends[is_tie], weights[is_tie]
            dropped = counted(len(ends) - len(listing.ends), "row")
            listing.notes.append(f"The file lists every pair: dropped the {dropped} with no tie in {_called(column)}.")
            return
    is_dense = found.is_binary and found.rows >= 10 and (_MOST <= found.coverage < 1 or found.drop_any_pair)
    if found.zeros and found.are_many and (is_called_tie or is_dense):
        doubt = f"{_called(column)} has a 0 in {counted(found.zeros, 'row')}, which may mean that there is no tie."
        least = weights[weights > 0].min(initial=1)
        first, second = (at + 1 for at in layout.ends)
        fix = f"Set topology.min_weight={least:g} to drop them, or topology.min_weight=0 to keep them"
        if len(weight_columns(layout, sample, are_needed=True)) > 1 or not is_named:
            fix += f", with topology.columns=[{first},{second},{column.number + 1}]"
        raise question(listing.source, doubt, layout.top, fix + ".")
    if found.zeros and (is_named or (column.values and column.number == max(layout.ends) + 1)):
        listing.notes.append(
            f"Kept {counted(found.zeros, 'edge')} with a 0 in {_called(column)}: topology.min_weight can drop them."
        )


def _is_mostly_absent(column: Column) -> bool:
    return sum(not as_weight(cell or "0") for cell in column.cells) >= max(_MANY * len(column.cells), 3)


def _keys(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    return ends[:, 0].astype(np.int64) << 32 | ends[:, 1]


def _called(column: Column) -> str:
    return f"the column {excerpt(column.heading)}" if column.heading else str(column)


def _which_column(listing: Listing, layout: Layout, candidates: list[Column], doubt: str) -> InputError:
    first, second = (at + 1 for at in layout.ends)
    settings = (f"topology.columns=[{first},{second},{column.number + 1}]" for column in candidates[:3])
    return question(listing.source, doubt, layout.top, f"Name it after the two ends: {' or '.join(settings)}.")

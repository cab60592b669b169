"""Which rows of an edge table are ties, and how strong: its column of weights, and lists of every pair."""

import numpy as np
from numpy.typing import NDArray

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.networks.convert import counted
from moodynet.networks.files import columns
from moodynet.networks.files.evidence import Column
from moodynet.networks.files.layout import Layout
from moodynet.networks.files.listing import Listing, question

# From this share of the rows on, zeros are not strays.
_MANY = 0.25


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


def weigh_ties(listing: Listing, layout: Layout, candidates: list[Column], *, are_needed: bool) -> None:
    """Settle the listing's weights, which were read from the first of the `candidates`, and drop the absent ties."""
    ends = np.asarray(listing.ends).reshape(-1, 2)
    if not are_needed:
        if candidates:
            _drop_absent(listing, layout, candidates, ends)
    elif len(candidates) > 1:
        raise _which_column(
            listing, layout, candidates, "topology.min_weight needs weights, and several columns could hold them."
        )
    elif candidates:
        listing.notes.append(f"Took the weights from {_called(candidates[0])}.")
    else:
        _, pair, contacts = np.unique(_keys(np.sort(ends, axis=1)), return_inverse=True, return_counts=True)
        # A list that gives each edge once in each direction is no list of contacts.
        if len(np.unique(_keys(ends))) < len(ends):
            listing.weights = contacts[pair]
            listing.notes.append("Took the number of rows that list a pair for its weight.")


def _drop_absent(listing: Listing, layout: Layout, candidates: list[Column], ends: NDArray[np.int32]) -> None:
    """A list of every pair is a matrix written at length, so its zeros are no edges. Other lists keep theirs."""
    between = ends[:, 0] != ends[:, 1]
    weights = np.asarray(listing.weights)
    absent = (weights == 0) | np.isnan(weights)
    zeros, rows = int((weights[between] == 0).sum()), int(between.sum())
    is_binary = bool((absent | (weights == 1))[between].all())
    are_many = absent[between].sum() >= max(_MANY * rows, 2)
    firsts, seconds = (np.unique(column) for column in ends[between].T)
    nodes = len(np.union1d(firsts, seconds))
    is_two_mode = nodes == len(firsts) + len(seconds) and min(len(firsts), len(seconds)) > 1
    possible = len(firsts) * len(seconds) if is_two_mode else nodes * (nodes - 1) // 2
    listed = len(np.unique(_keys(np.sort(ends[between], axis=1))))
    column = candidates[0]

    if listed == possible and nodes > 2:
        is_tie = (is_binary and not is_two_mode) or (are_many and (is_binary or (zeros > 2 and not is_two_mode)))
        if len(candidates) > 1 and (is_tie or sum(_is_mostly_absent(it) for it in candidates)):
            raise _which_column(
                listing, layout, candidates, "this lists every pair, and several columns could say which are ties."
            )
        if is_tie and absent[between].any() and (zeros or (is_binary and rows > 5)):
            listing.ends, listing.weights = ends[~absent], weights[~absent]
            listing.notes.append(
                f"The file lists every pair: dropped the {counted(int(absent.sum()), 'row')} with no tie in {_called(column)}."
            )
            return
    is_called_tie = columns.is_tie(column.heading or "")
    if zeros and are_many and (is_called_tie or (is_binary and rows >= 10 and listed >= 0.75 * possible)):
        doubt = f"{counted(zeros, 'row')} have a 0 in {_called(column)}, which may mean that there is no tie."
        least = weights[weights > 0].min(initial=1)
        fix = f"Set topology.min_weight={least:g} to drop them, or topology.min_weight=0 to keep them."
        raise question(listing.source, doubt, layout.top, fix)
    if zeros and (column.role == "weight" or (column.values and column.number == max(layout.ends) + 1)):
        listing.notes.append(
            f"Kept {counted(zeros, 'edge')} with a 0 in {_called(column)}: topology.min_weight can drop them."
        )


def _is_mostly_absent(column: Column) -> bool:
    return sum(cell in ("0", "") for cell in column.cells) >= max(_MANY * len(column.cells), 3)


def _keys(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    return ends[:, 0].astype(np.int64) << 32 | ends[:, 1]


def _called(column: Column) -> str:
    return f"the column {excerpt(column.heading)}" if column.heading else str(column)


def _which_column(listing: Listing, layout: Layout, candidates: list[Column], doubt: str) -> InputError:
    first, second = (at + 1 for at in layout.ends)
    settings = (f"topology.columns=[{first},{second},{column.number + 1}]" for column in candidates[:3])
    return question(listing.source, doubt, layout.top, f"Name it after the two ends: {' or '.join(settings)}.")

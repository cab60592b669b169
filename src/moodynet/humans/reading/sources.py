"""Opening what the user gives: a DataFrame, a text file, a workbook, or a Stata or R file."""

import os
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from moodynet.errors import InputError
from moodynet.files.table import open_table
from moodynet.files.text import decode_text, excerpt, read_bytes
from moodynet.files.workbook import is_workbook, open_workbook
from moodynet.humans.reading.columns import REQUIRED, Chosen
from moodynet.humans.reading.statistical import Frame, read_frames
from moodynet.humans.reading.tables import HEADER_WITHIN, Cells, from_frame, from_rows, rate_header

Progress = Callable[[str], None]


def read_cells(
    data: Any, chosen: Chosen, *, sheet: str | None, encoding: str | None, progress: Progress | None = None
) -> Cells:
    """The cells of a DataFrame or a file, without the rows that are empty."""
    if isinstance(data, pd.DataFrame):
        cells = from_frame(data, chosen)
    elif isinstance(data, str | os.PathLike):
        cells = from_file(data, chosen, sheet=sheet, encoding=encoding, progress=progress)
    else:
        raise InputError(f"Decisions cannot be read from a {type(data).__name__}. Give a path or a pandas DataFrame.")
    filled = {role: np.array(list(map(bool, each.texts)), bool)[each.codes] for role, each in cells.columns.items()}
    kept = np.logical_or.reduce([filled[role] for role in filled if role not in cells.guessed])
    if "part" in cells.columns and filled["action"].any():
        part = cells.columns["part"].codes
        played = np.isin(part, part[filled["action"]])
        if not played.all():
            cells.notes.append(f"Left out the z-Tree treatments that have no {cells.name('action')}.")
        kept &= played
    cells.keep(kept)
    if not len(cells.places):
        raise InputError(f"{cells.source} has a header but no decisions. Check that it was saved in full.")
    return cells


def from_file(
    path: str | os.PathLike[str],
    chosen: Chosen,
    *,
    sheet: str | None,
    encoding: str | None,
    progress: Progress | None = None,
) -> Cells:
    """The cells of a file, whose kind is told from its content. `sheet` also names a data frame in an R file."""
    if is_workbook(path):
        return _from_workbook(path, chosen, sheet, progress)
    source, data = os.fspath(path), read_bytes(path)
    notes: list[str] = []
    if frames := read_frames(data, source, encoding, notes):
        cells = _from_frames(frames, chosen, source, sheet)
    else:
        text = decode_text(data, source, encoding=encoding, encoding_option="--encoding", notes=notes)
        del data
        if sheet is not None:
            raise InputError(f"{path} is a text file, which has no sheets. Leave out --sheet.")
        # A header or an id may start with "#" too, so `from_rows` tells the comments apart.
        cells = from_rows(open_table(text, source=source, comments=()).rows(), chosen, source, "line")
    cells.notes[:0] = notes
    return cells


def _from_workbook(path: str | os.PathLike[str], chosen: Chosen, sheet: str | None, progress: Progress | None) -> Cells:
    with open_workbook(path, progress=progress) as book:
        if sheet is None:
            tops = {name: list(islice(book.rows(name), HEADER_WITHIN)) for name in book.sheets}
            ratings = {name: max([-1, *(rate_header(row.cells, chosen) for row in top)]) for name, top in tops.items()}
            sheet = _best_rated(ratings, book.source, "sheet")
        return from_rows(book.rows(sheet), chosen, f"{book.source}, sheet {excerpt(sheet)}", "row")


def _from_frames(frames: Mapping[str, Frame], chosen: Chosen, source: str, name: str | None) -> Cells:
    if name is None:
        ratings = {key: rate_header(list(map(str, frame.stored.columns)), chosen) for key, frame in frames.items()}
        name = _best_rated(ratings, source, "data frame")
    elif name not in frames:
        fix = "Leave out --sheet" if len(frames) == 1 else f"Choose from: {', '.join(map(excerpt, frames))}"
        raise InputError(f"{source} has no data frame {excerpt(name)}. {fix}.")
    stored, labelled = frames[name]
    source += f", data frame {excerpt(name)}" * (len(frames) > 1)
    cells = from_frame(stored.set_axis(range(1, len(stored) + 1)), chosen, source, "row", labelled)
    if len(frames) > 1:
        cells.notes.append(f"Read the data frame {excerpt(name)}, one of {len(frames)} in the file.")
    return cells


def _best_rated(ratings: Mapping[str, int], source: str, kind: str) -> str:
    top = max(ratings.values())
    best = [name for name, rating in ratings.items() if rating == top]
    if len(best) > 1 and top >= len(REQUIRED):
        raise InputError(
            f"{source} has decisions in several {kind}s: {', '.join(map(excerpt, best))}. "
            f"Choose one with --sheet NAME, or join them in one {kind} with a session column."
        )
    return best[0]

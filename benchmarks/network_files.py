"""How the time to read a network file grows with its size, and how fast one past the limits is refused.

A matrix with ten times the rows has a hundred times the entries, so here it grows by ten times the entries.
"""

import functools
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measuring import Targets, best_of

from moodynet.errors import InputError
from moodynet.networks.files import listing, read_network

ROWS = 200_000
MATRIX_ROWS = 1_000
REPEATS = 3


def edge_list(pattern: str, path: Path, scale: int) -> None:
    """A random graph of mean degree 10, so that the names grow with the rows."""
    rows = ROWS * scale
    # The same number of digits at both sizes, so that ten times the rows are ten times the bytes.
    ends = 1_000_000 + np.random.default_rng(0).integers(rows // 5, size=(rows, 2))
    with path.open("w") as file:
        file.writelines(pattern.format(*pair, time=20 * (row // 3) + 10**8) for row, pair in enumerate(ends.tolist()))


def matrix(path: Path, scale: int) -> None:
    size = round(MATRIX_ROWS * scale**0.5)
    ties = np.triu(np.random.default_rng(0).random((size, size)) < 0.01, 1)
    with path.open("w") as file:
        file.write("".join(f",p{node}" for node in range(size)) + "\n")
        file.writelines(
            f"p{node},{','.join(row)}\n" for node, row in enumerate(np.where(ties | ties.T, "1", "0").tolist())
        )


def huge_matrix(path: Path) -> None:
    size = listing.MAX_MATRIX_ROWS + 500
    path.write_text((",".join("01" * (size // 2)) + "\n") * size)


def huge_archive(member: str, size: int, path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as file,
    ):
        for _ in range(size // 1_000_000 + 1):
            file.write(b"1 2\n" * 250_000)


def seconds(path: Path, *, refusal: str | None = None) -> float:
    began = time.process_time()
    try:
        read_network(path)
        if refusal:
            raise SystemExit(f"{path.name} was read, though it is past the limit")
    except InputError as error:
        if not refusal or refusal not in str(error):
            raise
    return time.process_time() - began


LAYOUTS: dict[str, Callable[[Path, int], None]] = {
    "numbered edge list": functools.partial(edge_list, "{} {}\n"),
    "named edge list": functools.partial(edge_list, "user{},user{}\n"),
    "contact list": functools.partial(edge_list, "{time}\t{}\t{}\n"),
    "matrix": matrix,
}
PAST_THE_LIMITS: dict[str, tuple[Callable[[Path], None], str]] = {
    "matrix": (huge_matrix, "the limit is"),
    "archive": (functools.partial(huge_archive, "edges.txt", listing.MAX_BYTES), "more than the limit"),
    "workbook": (functools.partial(huge_archive, "xl/workbook.xml", listing.MAX_WORKBOOK_BYTES), "unpacks to more"),
}


def main() -> None:
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        for name, write in LAYOUTS.items():
            write(small, 1)
            write(large, 10)
            # Ten readings against one: the best of several short ones would only be the luckiest.
            times = best_of(
                REPEATS, {"small": lambda: sum(seconds(small) for _ in range(10)) / 10, "large": lambda: seconds(large)}
            )
            print(f"{name}: {times['small']:.2f} s, and {times['large']:.2f} s of CPU at ten times the size")
            targets.at_most(f"{name}, ratio", times["large"] / times["small"], 12)
        for name, (write_huge, refusal) in PAST_THE_LIMITS.items():
            write_huge(small)
            spent = seconds(small, refusal=refusal)
            print(f"{name} past its limit: refused in {spent:.2f} s of CPU")
            targets.at_most(f"{name}, refusing against reading the large matrix", spent / times["large"], 0.5)
    targets.exit()


if __name__ == "__main__":
    main()

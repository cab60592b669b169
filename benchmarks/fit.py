"""How long `moodynet fit` takes, and whether loading is linear in the rows. Exits non-zero on a miss.

    python benchmarks/fit.py [FILE] [--rows 1000000]

FILE is the experiment to time; without one, a simulated one of the Madrid size (169 players, 60 rounds) is used.
The whole command is timed, MLflow and the report included: first with nothing compiled and no store, then again.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import moodynet
from moodynet.humans.reading import read_experiment

MOST_SECONDS = 30
# Ten times the rows may take this much longer per row; a quadratic step would take ten times as long.
MOST_SLOWDOWN = 2.0
COMMAND = [sys.executable, "-c", "from moodynet.cli.main import main; raise SystemExit(main())", "fit"]


def experiment(players: int, rounds: int) -> pd.DataFrame:
    """Simulated decisions on a ring with 8 neighbors, with their ids."""
    graph = nx.circulant_graph(players, range(1, 5))
    behavior = {"name": "mcc", "q": 0.2, "p": 0.3, "r": 0.3}
    game = {"T": 10, "R": 7, "P": 0, "S": 0}
    table = moodynet.simulate(
        graph=graph, behavior=behavior, game=game, aspiration=-2, rounds=rounds, realizations=1, decisions=1
    ).decisions.astype({"player": int})
    return table.assign(neighbors=table["player"].map({node: " ".join(map(str, graph[node])) for node in graph}))


def time_command(file: Path, folder: Path) -> float:
    """Seconds for the whole command, run in this folder."""
    environment = {key: value for key, value in os.environ.items() if key != "MLFLOW_TRACKING_URI"}
    environment["NUMBA_CACHE_DIR"] = str(folder / "compiled")
    began = time.perf_counter()
    output = subprocess.check_output([*COMMAND, str(file)], cwd=folder, env=environment, text=True)
    seconds = time.perf_counter() - began
    if "Run the fitted model" not in output or "MLflow: " not in output:
        raise SystemExit(f"The command left out part of its work:\n{output}")
    return seconds


def on_a_network(rows: int, *, reseated: bool) -> pd.DataFrame:
    """A table with both counts and neighbor ids."""
    players = rows // 50
    table = experiment(players, 50)
    if not reseated:
        return table
    # Other people take the same seats in every round, so hardly a list of neighbors comes twice.
    sitter = np.random.default_rng(0).permuted(np.tile(np.arange(players), (51, 1)), axis=1)
    seats = (table["player"].to_numpy()[:, None] + [0, -4, -3, -2, -1, 1, 2, 3, 4]) % players
    people = sitter[table["round"].to_numpy()[:, None], seats]
    return table.assign(player=people[:, 0], neighbors=[" ".join(map(str, ids)) for ids in people[:, 1:].tolist()])


def in_supergames(rows: int) -> pd.DataFrame:
    """Sessions of 20 people, who are paired anew for each of five supergames of ten rounds."""
    random, shape = np.random.default_rng(0), (max(rows // 1000, 1), 5, 10, 20)
    session, match, period, subject = np.indices(shape).reshape(4, -1)
    group = random.random((*shape[:2], 20)).argsort()[session, match, subject] // 2
    columns = {"session": session, "match": match, "period": period, "subject": subject, "group": group}
    return pd.DataFrame(columns).assign(choice=random.integers(2, size=len(group)))


LAYOUTS = {
    "fixed network": lambda rows: on_a_network(rows, reseated=False),
    "reseated": lambda rows: on_a_network(rows, reseated=True),
    "pairs in supergames": in_supergames,
}


def time_loading(table: pd.DataFrame, folder: Path) -> float:
    """Processor seconds per row, for the table as a shuffled file."""
    table.sample(frac=1, random_state=0).to_csv(folder / "rows.csv", index=False)
    began = time.process_time()
    loaded = len(read_experiment(folder / "rows.csv").decisions)
    return (time.process_time() - began) / loaded


def main() -> int:
    """Print the timings, and return 1 on a miss."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--rows", type=int, default=1_000_000, help="of the largest table to load")
    options = parser.parse_args()
    misses = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file = options.file.resolve() if options.file else folder / "simulated.csv"
        if not options.file:
            experiment(169, 60).to_csv(file, index=False)
        for state in ("cold", "warm"):
            seconds = time_command(file, folder)
            misses += seconds > MOST_SECONDS
            print(f"fit {file.name}, {state}: {seconds:.1f} s (at most {MOST_SECONDS})", flush=True)
        for kind, make in LAYOUTS.items():
            small, large = (time_loading(make(rows), folder) for rows in (options.rows // 10, options.rows))
            misses += large > MOST_SLOWDOWN * small
            print(
                f"load {options.rows:,} rows, {kind}: {large * options.rows:.1f} s; {large * 1e6:.1f} µs a row, "
                f"against {small * 1e6:.1f} for a tenth of them (at most {MOST_SLOWDOWN:g} times that)",
                flush=True,
            )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())

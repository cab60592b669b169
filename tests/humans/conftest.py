import importlib.util
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def _one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def verification():
    folder = Path(__file__).parents[2] / "verification"
    spec = importlib.util.spec_from_file_location("verify_fit", folder / "fit.py")
    module = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def cases():
    """Made-up experiments in the shapes of real files."""
    return Path(__file__).parent / "cases"


@pytest.fixture
def pairs(cases):
    """Eight people in four fixed pairs, for ten rounds, with each one's partner and what the partner did."""
    table = pd.read_csv(cases / "pairs_opponent.csv").drop(columns=["player_id", "session"])
    return table.rename(columns={"action_player": "action"})


@pytest.fixture
def graph():
    """Twelve players, numbered from 1, with two to four neighbors each."""
    ring = nx.cycle_graph(range(1, 13))
    ring.add_edges_from([(1, 5), (1, 8), (3, 10)])
    return ring


@pytest.fixture
def make_table():
    """Coin tosses under T, R, P, S = 6, 5, 1, 0, on one graph for each round."""

    def make(graphs, seed=0):
        random, rows = np.random.default_rng(seed), []
        for number, graph in enumerate(graphs, 1):
            actions = {player: int(random.random() < 0.5) for player in sorted(graph)}
            for player, action in actions.items():
                n_coop, degree = sum(actions[other] for other in graph[player]), len(graph[player])
                payoff = 5 * n_coop if action else 6 * n_coop + degree - n_coop
                rows.append((player, number, action, n_coop, degree, payoff, " ".join(map(str, graph[player]))))
        return pd.DataFrame(rows, columns=["player", "round", "action", "n_coop", "degree", "payoff", "neighbors"])

    return make


@pytest.fixture
def table(make_table, graph):
    return make_table([graph] * 8)

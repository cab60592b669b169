"""The studies whose numbers a release fixes, and their digests. Needs only the engine's own dependencies.

`python tests/release/studies.py` compares them with `digests.json`, as `verification/platforms.sh` does on other CPUs.
"""

import hashlib
import itertools
import json
import platform
import sys
import warnings
from pathlib import Path

import networkx as nx
import numpy as np

import moodynet

HERE = Path(__file__).parent
# Spelled out: an option that a later release adds has no place among these.
RULES = ("rl", "ewa", "best_response", "fixed", "voter", "proportional", "fermi", "death_birth", "imitate_best")
BEHAVIORS = ("mcc", "mcc_extended", "memoryless", "pure")
TOPOLOGIES = {
    "lattice": {"name": "lattice", "degree": 6},
    "well_mixed": {"name": "well_mixed", "degree": 5},
    "scale_free": {"name": "scale_free", "attachments": 3},
    "torus": {"name": "torus"},
    "random_regular": {"name": "random_regular", "degree": 5},
    "erdos_renyi": {"name": "erdos_renyi", "degree": 3},
    "small_world": {"name": "small_world", "degree": 6, "rewiring": 0.2},
    "file": {"name": "file", "path": HERE / "edges.csv"},
}
DISTURBANCES = {
    "plain": {},
    "mutations": {"mutation": {"rate": 0.05, "sigma": 0.2}},
    "permanent": {"defectors": 0.15, "cooperators": 0.1},
    "both": {"mutation": {"rate": 0.2}, "defectors": 0.1, "cooperators": 0.2, "update_every": 3},
}
SMALL = {"players": 70, "rounds": 40, "realizations": 2}
COLUMNS = {
    "curve": ("round", "cooperation", "sd"),
    "realizations": ("realization", "cooperation", "payoff", "profiles", "edges", "fixed", "lost", "unfinished"),
    "traits": ("realization", "player", "degree", "role", "action", "q", "p", "r", "s", "aspiration"),
    "decisions": ("group", "round", "player", "action", "n_coop", "degree", "payoff"),
}


def own_rule(now):
    """Reads all that a user's rule is given, so that the order of players and neighbors is pinned too."""
    players, neighbors = now.edges
    seen = np.bincount(players, now.payoff[neighbors] * np.arange(len(players)), len(now.x))
    now.memory["streak"] = now.memory.get("streak", 0) + (now.action == now.previous_action)
    content = (now.payoff > now.aspiration * now.degree + now.game.P) | (now.memory["streak"] == now.number)
    q = np.where(content, now.traits["q"], now.traits["q"][now.random_neighbor()])
    return {"q": (q + now.x) / 2, "p": np.where(seen % 3 < 1, now.rng.random(len(q)), now.traits["p"])}


def _crossed():
    for numbered in itertools.product(*map(enumerate, (RULES, TOPOLOGIES, BEHAVIORS))):
        places, (rule, topology, behavior) = zip(*numbered, strict=True)
        if behavior == "pure" and rule in ("rl", "ewa"):
            continue
        # In rotation, so that each rule, topology and behavior meets each disturbance.
        disturbance = list(DISTURBANCES)[sum(places) % len(DISTURBANCES)]
        study = {"rule": rule, "topology": TOPOLOGIES[topology], "behavior": behavior, "seed": sum(places)}
        yield f"{rule} {topology} {behavior} {disturbance}", study | DISTURBANCES[disturbance]


def _special():
    for rule in RULES:
        for topology in ("lattice", "scale_free", "well_mixed"):
            yield f"{rule} {topology} at the paper's size", {"rule": rule, "topology": topology, "players": 1000}
        for game in ("weak", "donation", "snowdrift", "stag_hunt"):
            yield f"{rule} {game}", {"rule": rule, "game": game, "decisions": 1}
        held = {"name": "mcc_extended", "p": 0.8, "fixed": ["p"], "constrained": False}
        yield f"{rule} held", {"rule": rule, "behavior": held, "initial_cooperation": 0.9, "mutation": {"rate": 0.1}}
    for rule in ("rl", "ewa"):
        thirds = {"R": "4/3", "S": 0.1, "T": 1.7, "P": 0.3}
        yield f"{rule} adaptive", {"rule": {"name": rule, "habituation": 0.2}, "game": thirds, "decisions": 2}
    yield "rl keys", {"rule": {"name": "rl", "learning_rate": 0.6}, "aspiration": 1.25}
    yield "ewa keys", {"rule": {"name": "ewa", "gamma": 0.4, "learning_rate": 0.3, "delta": 0.07}}
    yield "best_response keys", {"rule": {"name": "best_response", "delta": 0.2}, "game": "stag_hunt"}
    yield "fermi keys", {"rule": {"name": "fermi", "beta": 3}, "seed": 2**100}
    networks = {
        "von_neumann": {"topology": {"name": "torus", "side": 33, "neighborhood": "von_neumann"}},
        "dense random_regular": {"topology": {"name": "random_regular", "degree": 50}},
        "dense lattice": {"topology": {"name": "lattice", "degree": 300}, "players": 1500},
        "dense scale_free": {"topology": {"name": "scale_free", "attachments": 200}, "players": 1500},
        "large scale_free": {"topology": "scale_free", "players": 5000},
        "large erdos_renyi": {"topology": "erdos_renyi", "players": 70_000, "rounds": 4},
        "large well_mixed": {"topology": "well_mixed", "players": 20_001, "rounds": 4},
        "networkx": {"graph": nx.disjoint_union(nx.star_graph(300), nx.barbell_graph(9, 30)), "decisions": 1},
    }
    for (name, network), rule in itertools.product(networks.items(), ("rl", "imitate_best")):
        yield f"{rule} {name}", {"rule": rule, "initial_cooperation": 0.8, **network}
    for topology in ("scale_free", "well_mixed", "file"):
        yield f"own rule {topology}", {"rule": own_rule, "topology": TOPOLOGIES[topology], "defectors": 0.1}


def _beyond_the_paper():
    moran = ("moran_db", "moran_im", "moran_bd")
    graphs = {name: TOPOLOGIES.get(name, name) for name in ("torus", "scale_free", "complete", "star")}
    comparisons = ({}, {"payoffs": "mean"}, {"self_play": True})
    for numbered in itertools.product(enumerate((*RULES, *moran)), enumerate(graphs)):
        places, (rule, graph) = zip(*numbered, strict=True)
        study = {"rule": rule, "topology": graphs[graph], "seed": sum(places), **comparisons[sum(places) % 3]}
        disturbed = study | list(DISTURBANCES.values())[sum(places) % 4]
        yield f"sequential {rule} {graph}", disturbed | {"schedule": "sequential"}
        if rule not in moran:
            yield f"synchronous {rule} {graph}", disturbed | {"game": "benefit_cost"}
        if rule not in RULES[:4]:
            lasting = {"behavior": "pure", "game": "weak", "players": 900, "rounds": 150}
            yield f"sequential pure {rule} {graph}", study | lasting | {"schedule": "sequential"}
            yield f"fixation {rule} {graph}", study | {"measure": {"name": "fixation", "trials": 100}, "players": 25}


def _in_groups_or_erring():
    games = ({}, {"stake": "per_player"}, {"groups": "own"}, {"threshold": 3})
    graphs = {name: TOPOLOGIES.get(name, name) for name in ("lattice", "scale_free", "complete", "well_mixed")}
    rules = {name: name for name in (*RULES, "moran_db", "moran_bd")}
    rules["as_printed"] = {"name": "death_birth", "weights": "as_printed"}
    for numbered in itertools.product(enumerate(rules), enumerate(graphs), enumerate(("synchronous", "sequential"))):
        places, (rule, graph, schedule) = zip(*numbered, strict=True)
        if (graph == "well_mixed") if schedule == "sequential" else rule.startswith("moran"):
            continue
        study = {"rule": rules[rule], "topology": graphs[graph], "schedule": schedule, "seed": sum(places)}
        game = {"name": "public_goods", "multiplier": 4.5, **games[sum(places) % 4]}
        yield f"goods {rule} {graph} {schedule}", study | {"game": game, "payoffs": ("sum", "mean")[places[0] % 2]}
        yield f"errors {rule} {graph} {schedule}", study | {"error_rate": 0.1, "defectors": 0.1}


ALL = itertools.chain(_crossed(), _special(), _beyond_the_paper(), _in_groups_or_erring())
STUDIES = {name: SMALL | settings for name, settings in ALL}


def digest(name):
    """Of every released column of the study's tables, bit for bit."""
    result, sha = moodynet.simulate(workers=1, **STUDIES[name]), hashlib.sha256()
    for table_name, columns in COLUMNS.items():
        table = getattr(result, table_name)
        for column in () if table is None else (table[it] for it in columns if it in table):
            is_text = column.dtype == "category"
            sha.update("\n".join(map(str, column)).encode() if is_text else column.to_numpy("<f8").tobytes())
    return sha.hexdigest()[:16]


def pinned():
    return json.loads((HERE / "digests.json").read_text())


if __name__ == "__main__":
    import numba

    warnings.simplefilter("ignore", moodynet.IdleSettingWarning)
    changed = [name for name, expected in pinned().items() if digest(name) != expected]
    cpu = f"{platform.machine()} ({numba.config.CPU_NAME or 'native'}), numba {numba.__version__}"
    print(f"{cpu}: {len(pinned()) - len(changed)} of {len(pinned())} studies have the released bits.")
    sys.exit("\n".join(changed) or 0)

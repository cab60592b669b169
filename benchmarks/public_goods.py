"""A round of public goods against a round of the 2×2 game, on the same graph and on one core."""

import functools
import statistics

from measuring import PAPER_TOPOLOGIES, Targets, nanoseconds

LAPS = 15
GRAPHS = {name: name for name in PAPER_TOPOLOGIES} | {"torus": {"name": "torus", "neighborhood": "von_neumann"}}


def compare(targets: Targets, schedule: str, rule: str, graph: str, **keys: str) -> None:
    # Mutations keep imitators apart, so that no round can be cut short.
    size = {"rounds": 300, "realizations": 1} if schedule == "sequential" else {"rounds": 5000, "realizations": 2}
    time = functools.partial(
        nanoseconds, schedule=schedule, rule=rule, topology=GRAPHS[graph], mutation={"rate": 0.001 * (rule != "rl")}
    )
    laps = [(time(game={"name": "public_goods", **keys}, **size), time(**size)) for _ in range(LAPS)]
    groups, pairs = (statistics.median(times) for times in zip(*laps, strict=True))
    # The median of neighboring pairs, since a shared host changes its speed from second to second.
    ratio = statistics.median(first / second for first, second in laps)
    what = " ".join([schedule, rule, graph, *keys.values()])
    targets.at_most(f"{what}: {groups:.1f} ns against {pairs:.1f}; ratio", ratio, 2.5)


if __name__ == "__main__":
    targets = Targets()
    for graph in GRAPHS:
        for rule in ("rl", "fermi", "imitate_best"):
            compare(targets, "synchronous", rule, graph)
            if graph != "well_mixed":
                compare(targets, "sequential", rule, graph)
        compare(targets, "synchronous", "rl", graph, stake="per_player")
    targets.exit()

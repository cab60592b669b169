"""Who cooperates in your own network? Give a network file, or get the characters of Les Misérables."""

import sys

import networkx as nx
import pandas as pd

import moodynet
from moodynet.model import File


def main(out: str = "own_network.png", rounds: int = 2000, realizations: int = 400, path: str = "") -> pd.DataFrame:
    network = {"topology": File(path=path)} if path else {"graph": nx.les_miserables_graph()}
    result = moodynet.simulate(rounds=rounds, realizations=realizations, **network)
    print(*result.notes, result, moodynet.predict(rounds=rounds, **network), sep="\n")
    moodynet.snapshot(result).savefig(out, dpi=130)
    by_player = result.traits.groupby("player", observed=True)[["degree", "action", "q", "p", "r"]].mean()
    return by_player.rename(columns={"action": "cooperation"}).sort_values("degree", ascending=False)


if __name__ == "__main__":
    try:
        print(main(path="".join(sys.argv[1:2])).round(3), "Figure: own_network.png", sep="\n")
    except moodynet.InputError as error:
        sys.exit(str(error))

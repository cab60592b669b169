"""Nowak & May's (1992) spatial dilemma: cooperators survive in clusters that never come to rest."""

import pandas as pd

import moodynet
from moodynet.model import Game, Torus


def main(out: str = "nowak_may.gif", rounds: int = 100, realizations: int = 10) -> pd.DataFrame:
    result = moodynet.simulate(
        rule="imitate_best",
        behavior="pure",
        topology=Torus(side=160),
        game=Game(R=1, S=0, T=1.62, P=0),
        initial_cooperation=0.9,
        rounds=rounds,
        realizations=realizations,
    )
    moodynet.animate(result, out)
    return result.curve


if __name__ == "__main__":
    print(main().iloc[9::10].round(3).to_string(index=False), "Animation: nowak_may.gif", sep="\n")

"""Ezaki, Horita, Takezawa & Masuda (2016): learners who never look at their neighbors, as a rule of one's own."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import moodynet
from moodynet.model import Game, Memoryless, Torus


@moodynet.needs(behavior="memoryless")
def update(now, sensitivity=0.2):
    stimulus = np.tanh(sensitivity * (now.payoff_per_neighbor - now.aspiration))
    gain, q = np.where(now.action, stimulus, -stimulus), now.traits["q"]
    return {"q": q + gain * np.where(gain > 0, 1 - q, q)}


def main(out: str = "ezaki.png", rounds: int = 100, realizations: int = 200) -> pd.DataFrame:
    figure, axes = plt.subplots(figsize=(5, 3.2), layout="constrained")
    rows = []
    for aspiration in (0.5, 1.5):
        curve = moodynet.simulate(
            rule=update,
            behavior=Memoryless(q=0.5),
            topology=Torus(side=10, neighborhood="von_neumann"),
            game=Game(R=3, S=0, T=5, P=1),
            aspiration=aspiration,
            error_rate=0.2,
            rounds=rounds,
            realizations=realizations,
        ).curve
        axes.plot(curve["round"], curve["cooperation"], label=f"aspiration {aspiration}")
        rows.append({"aspiration": aspiration, "cooperation": curve["cooperation"][rounds // 2 :].mean()})
    axes.set(xlabel="round", ylabel="cooperation", ylim=(0, 0.6))
    axes.legend(frameon=False)
    figure.savefig(out, dpi=130)
    plt.close(figure)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(main().round(4).to_string(index=False), "Figure: ezaki.png", sep="\n")

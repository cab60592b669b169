"""Q-learning (Watkins 1989) as a rule of one's own, which keeps values for each player and records them."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import moodynet


@moodynet.needs(behavior="memoryless", update_every=1)
def update(now, rate=0.1, discount=0.9, exploration=0.05):
    # Each player's value of defecting and of cooperating. She has no states.
    values = now.memory.setdefault("values", np.zeros((len(now.action), 2)))
    taken = np.arange(len(values)), now.action.astype(int)
    values[taken] += rate * (now.payoff_per_neighbor + discount * values.max(axis=1) - values[taken])
    now.record(value_of_d=values[:, 0], value_of_c=values[:, 1])
    greedy = (1 + np.sign(values[:, 1] - values[:, 0])) / 2
    return {"q": exploration / 2 + (1 - exploration) * greedy}


def main(out: str = "q_learning.png", rounds: int = 3000, realizations: int = 4) -> pd.DataFrame:
    figure, axes = plt.subplots(figsize=(4.5, 4), layout="constrained")
    rows = []
    for game in ("paper", "snowdrift", "public_goods"):
        size = {"players": 400, "rounds": rounds, "realizations": realizations}
        result = moodynet.simulate(rule=update, behavior="memoryless", game=game, **size)
        axes.scatter(result.traits["value_of_d"], result.traits["value_of_c"], s=4, alpha=0.4, label=game)
        rows.append({"game": game} | {key: result.summary[key] for key in ("cooperation", "value_of_c_mean")})
    axes.axline((0, 0), slope=1, color="0.5", linewidth=1)
    axes.set(xlabel="her value of defecting", ylabel="her value of cooperating")
    axes.legend(frameon=False, markerscale=3)
    figure.savefig(out, dpi=130)
    plt.close(figure)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(main().round(3).to_string(index=False), "Figure: q_learning.png", sep="\n")

"""How much do learners cooperate as they aspire to more? Simulation against theory, on the paper's three networks."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import moodynet

TOPOLOGIES = ["well_mixed", "lattice", "scale_free"]


def main(out: str = "aspiration.png", rounds: int = 2000, realizations: int = 10, points: int = 7) -> pd.DataFrame:
    sns.set_theme(style="ticks", palette="colorblind")
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    rows = []
    for topology, color, marker in zip(TOPOLOGIES, sns.color_palette(), "osD", strict=False):
        setting = {"topology": topology, "rounds": rounds, "realizations": realizations}
        for aspiration in np.linspace(0.25, 1.45, points):
            result = moodynet.simulate(aspiration=aspiration, **setting)
            rows.append((topology, aspiration, result.cooperation, result.cooperation_sem))
        _, x, y, error = zip(*rows[-points:], strict=True)
        axes.errorbar(x, y, error, fmt=marker, color=color, markerfacecolor="none", markersize=8, label=topology)

        # Where there is no theory the prediction is None, which leaves a gap in the line.
        fine = np.linspace(0.25, 1.45, 4 * points)
        theory = [moodynet.predict(aspiration=aspiration, **setting).cooperation for aspiration in fine]
        axes.plot(fine, np.array(theory, float), color=color, linewidth=1)
    axes.set(xlabel="aspiration", ylabel="cooperation", title="Simulation (points) and theory (lines), nothing fitted")
    axes.legend(frameon=False)
    sns.despine(figure)
    figure.savefig(out, dpi=130)
    return pd.DataFrame(rows, columns=["topology", "aspiration", "cooperation", "error"])


if __name__ == "__main__":
    print(main().to_string(index=False), "Figure: aspiration.png", sep="\n")

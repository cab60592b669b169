"""Which rules sustain cooperation, and does the network matter? A dot is one realization."""

import pandas as pd
import seaborn as sns

import moodynet

RULES = ["rl", "ewa", "best_response", "proportional", "fermi", "death_birth", "imitate_best", "voter"]
TOPOLOGIES = ["well_mixed", "lattice", "scale_free"]


def main(out: str = "rules.png", rounds: int = 2000, realizations: int = 20) -> pd.DataFrame:
    tables = []
    for rule in RULES:
        for topology in TOPOLOGIES:
            result = moodynet.simulate(rule=rule, topology=topology, rounds=rounds, realizations=realizations)
            tables.append(result.realizations.assign(rule=rule, topology=topology))
    table = pd.concat(tables, ignore_index=True)

    sns.set_theme(style="ticks", palette="colorblind")
    grid = sns.catplot(table, x="cooperation", y="rule", hue="topology", dodge=True, size=3.5, alpha=0.7, aspect=1.4)
    grid.ax.axvspan(0.2, 0.35, color="0.92", zorder=0)
    grid.ax.set(title="Grey: what people do in experiments", ylabel="")
    grid.savefig(out, dpi=130)
    return table.pivot_table(index="rule", columns="topology", values="cooperation", sort=False)


if __name__ == "__main__":
    print(main().round(3), "Figure: rules.png", sep="\n")

"""What a simulation returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.model import Study
from moodynet.networks import Network

ROLES = ("ordinary", "defector", "cooperator")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A simulated study: its `summary`, and the tables `curve`, `realizations`, `traits` and `decisions`.

    `docs/results.md` describes the keys and columns.
    """

    study: Study
    summary: dict[str, Any]
    # One row per round, per realization, per player and realization, and per decision.
    curve: pd.DataFrame
    realizations: pd.DataFrame
    traits: pd.DataFrame
    decisions: pd.DataFrame | None = None
    # What was dropped from the user's network, and which settings had no effect.
    notes: tuple[str, ...] = ()
    # The user's own network as it was played on, whatever has become of her graph or file since.
    network: Network | None = None

    @property
    def cooperation(self) -> float:
        """The share of cooperators, averaged over the last tenth of the rounds and over the realizations."""
        return self.summary["cooperation"]

    @property
    def cooperation_sem(self) -> float | None:
        """Its standard error across realizations; None if there is only one."""
        return self.summary["cooperation_sem"]

    def __repr__(self) -> str:
        error = "" if self.cooperation_sem is None else f" ± {self.cooperation_sem:.4f}"
        setting = f"rule={self.study.rule.name}, topology={self.study.topology.name}"
        return f"<Result {setting}: cooperation {self.cooperation:.4f}{error}>"

    @classmethod
    def from_arrays(
        cls,
        study: Study,
        *,
        cooperators: NDArray[np.int64],
        squares: NDArray[np.int64],
        measures: Mapping[str, NDArray[np.float64]],
        final: Mapping[str, NDArray[Any]],
        histories: Sequence[NDArray[np.int32]],
        network: Network | None,
        engine_seconds: float,
    ) -> Self:
        """Build from the runner's totals.

        `cooperators` and `squares` are sums over realizations, by round; each of `final` is (realizations, players).
        """
        count, players = final["role"].shape
        mean = cooperators / count
        variance = np.maximum(squares - cooperators * mean, 0) / (count - 1) if count > 1 else np.nan
        curve = pd.DataFrame(
            {"round": np.arange(1, study.rounds + 1), "cooperation": mean / players, "sd": np.sqrt(variance) / players}
        )
        names = network.names if network else None
        columns = {name: values.ravel() for name, values in final.items()}
        traits = pd.DataFrame(
            {
                "realization": np.repeat(np.arange(count, dtype=np.int32), players),
                "player": _players(players, count, names),
                **columns,
                "role": pd.Categorical.from_codes(columns["role"], ROLES),
            },
            copy=False,
        )
        realizations = pd.DataFrame({"realization": np.arange(count), **measures}).astype({"profiles": int})
        return cls(
            study=study,
            summary=_summarize(measures, final) | {"players": players, "engine_seconds": engine_seconds},
            curve=curve,
            realizations=realizations,
            traits=traits,
            decisions=_decisions(study, np.stack(histories, axis=1), names) if histories else None,
            notes=network.notes if network else (),
            network=network,
        )


def _players(players: int, repeats: int, names: tuple[Any, ...] | None) -> Any:
    numbers = np.tile(np.arange(players, dtype=np.int32), repeats)
    return numbers if names is None else pd.Categorical.from_codes(numbers, pd.Index(names, tupleize_cols=False))


def _summarize(measures: Mapping[str, NDArray[np.float64]], final: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    levels = measures["cooperation"]
    summary: dict[str, Any] = {
        "cooperation": float(levels.mean()),
        "cooperation_sem": float(levels.std(ddof=1) / len(levels) ** 0.5) if len(levels) > 1 else None,
    }
    ordinary = final["role"] == ROLES.index("ordinary")
    for name in ("q", "p", "r", "s", "aspiration"):
        if name in final and ordinary.any():
            values = final[name][ordinary]
            summary[f"{name}_mean"] = float(values.mean(dtype=np.float64))
            summary[f"{name}_sd"] = float(values.std(dtype=np.float64))
    return summary | {
        "payoff_mean": float(measures["payoff"].mean()),
        "profiles": float(measures["profiles"].mean()),
        "edges": float(measures["edges"].mean()),
    }


def _decisions(study: Study, history: NDArray[np.int32], names: tuple[Any, ...] | None) -> pd.DataFrame:
    _, groups, rounds, players = history.shape
    action, cooperating, degree = (values.ravel() for values in history)
    return pd.DataFrame(
        {
            "group": np.repeat(np.arange(groups, dtype=np.int32), rounds * players),
            "round": np.tile(np.repeat(np.arange(1, rounds + 1, dtype=np.int32), players), groups),
            "player": _players(players, groups * rounds, names),
            "action": action,
            "n_coop": cooperating,
            "degree": degree,
            "payoff": study.game.payoff(action, cooperating, degree),
            "source": pd.Categorical.from_codes(np.zeros(len(action), np.int8), ["simulated"]),
        },
        copy=False,
    )

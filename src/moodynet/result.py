"""What a simulation returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.fixation_text import chance_with_error, unfinished_note
from moodynet.model import Fixation, Study
from moodynet.model.behaviors import TRAITS
from moodynet.networks import Network

ROLES = ("ordinary", "defector", "cooperator")
# The columns of `Result.traits` that come from the engine. Any other was recorded by a user's rule.
STATES, VALUES = ("degree", "role", "action"), (*TRAITS, "aspiration")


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

    @property
    def fixation(self) -> float | None:
        """Under `measure="fixation"`, the chance that the invader takes over; None if too many did not end."""
        return self.summary.get("fixation")

    def __repr__(self) -> str:
        error = "" if self.cooperation_sem is None else f" ± {self.cooperation_sem:.4f}"
        setting = f"rule={self.study.rule.name}, topology={self.study.topology.name}"
        if "fixation" in self.summary:
            return f"<Result {setting}: fixation {chance_with_error(self.summary)}>"
        return f"<Result {setting}: cooperation {self.cooperation:.4f}{error}>"

    @classmethod
    def from_arrays(
        cls,
        study: Study,
        *,
        cooperators: NDArray[Any],
        squares: NDArray[np.int64] | None,
        measures: Mapping[str, NDArray[Any]],
        final: Mapping[str, NDArray[Any]],
        histories: Sequence[NDArray[Any]],
        network: Network | None,
        engine_seconds: float,
    ) -> Self:
        """Build from the runner's totals.

        `cooperators` and `squares` are sums over realizations, by round; each of `final` is (realizations, players).
        """
        count, players = final["role"].shape
        mean = cooperators / count
        variance: Any = np.nan
        if squares is not None and count > 1:
            variance = np.maximum(squares - cooperators * mean, 0) / (count - 1)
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
        whole_numbers = {"profiles": measures["profiles"].astype(int)} if "profiles" in measures else {}
        realizations = pd.DataFrame({"realization": np.arange(count), **measures, **whole_numbers})
        summary = _level(measures["cooperation"])
        if isinstance(study.measure, Fixation):
            summary |= _invasions(measures, same_graph=study.topology.shared)
        else:
            summary |= _population(measures, final)
        summary |= {"edges": float(measures["edges"].mean()), "players": players, "engine_seconds": engine_seconds}
        return cls(
            study=study,
            summary=summary,
            curve=curve,
            realizations=realizations,
            traits=traits,
            decisions=_decisions(study, np.stack(histories, axis=1), names) if histories else None,
            notes=(*(network.notes if network else ()), *unfinished_note(summary)),
            network=network,
        )


def in_order(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The engine's columns first, and then the recorded ones by name, whichever realization gave them first."""
    known = [name for name in (*STATES, *VALUES) if name in columns]
    return {name: columns[name] for name in (*known, *sorted(columns))}


def _players(players: int, repeats: int, names: tuple[Any, ...] | None) -> Any:
    numbers = np.tile(np.arange(players, dtype=np.int32), repeats)
    return numbers if names is None else pd.Categorical.from_codes(numbers, pd.Index(names, tupleize_cols=False))


def _level(levels: NDArray[np.float64]) -> dict[str, Any]:
    return {
        "cooperation": float(levels.mean()),
        "cooperation_sem": float(levels.std(ddof=1) / len(levels) ** 0.5) if len(levels) > 1 else None,
    }


def _invasions(measures: Mapping[str, NDArray[Any]], *, same_graph: bool) -> dict[str, Any]:
    """An unfinished invasion could still end either way, so it counts as neither."""
    fixed, lost, unfinished = (int(measures[name].sum()) for name in ("fixed", "lost", "unfinished"))
    trials, ended = fixed + lost + unfinished, max(1, fixed + lost)
    chance = fixed / ended
    error = math.sqrt(chance * (1 - chance) / ended)
    if not same_graph and len(measures["fixed"]) > 1:
        # Random graphs differ in their chances, which adds to the error.
        error = max(error, float(measures["fixed"].std(ddof=1)) * math.sqrt(len(measures["fixed"])) / trials)
    is_known = unfinished / trials <= error
    times = np.nan_to_num(measures["fixation_time"])
    return {
        "fixation": chance if is_known else None,
        "fixation_sem": error if is_known else None,
        "fixation_time": float(times @ measures["fixed"]) / fixed if fixed and is_known else None,
        "fixation_low": fixed / trials,
        "fixation_high": (fixed + unfinished) / trials,
        "invasions": trials,
        "invasions_fixed": fixed,
        "invasions_lost": lost,
        "invasions_unfinished": unfinished,
    }


def _population(measures: Mapping[str, NDArray[np.float64]], final: Mapping[str, NDArray[Any]]) -> dict[str, float]:
    summary = {}
    ordinary = final["role"] == ROLES.index("ordinary")
    for name in (name for name in final if name not in STATES):
        values = final[name][ordinary]
        if len(values := values if name in TRAITS else values[~np.isnan(values)]):
            summary[f"{name}_mean"] = float(values.mean(dtype=np.float64))
            summary[f"{name}_sd"] = float(values.std(dtype=np.float64))
    return summary | {"payoff_mean": float(measures["payoff"].mean()), "profiles": float(measures["profiles"].mean())}


def _decisions(study: Study, history: NDArray[Any], names: tuple[Any, ...] | None) -> pd.DataFrame:
    _, groups, rounds, players = history.shape
    action, cooperating, degree = (values.ravel().astype(np.int32, copy=False) for values in history[:3])
    payoff = history[3].ravel() if len(history) > 3 else study.pair_game.payoff(action, cooperating, degree)
    return pd.DataFrame(
        {
            "group": np.repeat(np.arange(groups, dtype=np.int32), rounds * players),
            "round": np.tile(np.repeat(np.arange(1, rounds + 1, dtype=np.int32), players), groups),
            "player": _players(players, groups * rounds, names),
            "action": action,
            "n_coop": cooperating,
            "degree": degree,
            "payoff": payoff,
            "source": pd.Categorical.from_codes(np.zeros(len(action), np.int8), ["simulated"]),
        },
        copy=False,
    )

"""Which model best predicts players that it was not fitted to."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.estimates import central_range, resample_totals
from moodynet.humans.inference.search import Point, maximize
from moodynet.humans.inference.uncertainty import describe_parameters
from moodynet.humans.models import CONTROLS, MODELS, PAIRS, RUNNABLE, Likelihood
from moodynet.humans.models.mixture import in_order
from moodynet.model.game import Game

FOLDS = 5
# Two models that reach the same optimum still differ by about this much log-loss, through the search alone.
NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Comparison:
    """Log-losses per decision. `resampled` has a row per bootstrap sample, with the same units for every model."""

    in_sample: pd.Series
    held_out: pd.Series
    resampled: pd.DataFrame
    parameters: pd.DataFrame

    def difference(self, model: str, other: str) -> tuple[float, float, float]:
        """How much higher `model`'s held-out log-loss is, with its paired 95% interval."""
        low, high = np.quantile(self.resampled[model] - self.resampled[other], [0.025, 0.975])
        return float(self.held_out[model] - self.held_out[other]), float(low), float(high)

    def beats(self, model: str, other: str) -> bool:
        """Whether `model` clearly predicts better."""
        return self.difference(model, other)[2] < -NEGLIGIBLE

    def outcome(self, model: str, other: str) -> str:
        """How `model` fares against the other: better, tie or worse."""
        return "better" if self.beats(model, other) else "worse" if self.beats(other, model) else "tie"

    def choose(self) -> str:
        """Of the models that the best does not clearly beat: one that reads no payoffs, then the fewest parameters."""
        losses = self.held_out
        tied = [name for name in losses.index if not self.beats(losses.idxmin(), name)]
        return min(tied, key=lambda name: (MODELS[name].reads_payoffs, len(MODELS[name].parameters), losses[name]))

    def runnable(self) -> str:
        """The chosen model; if the engine cannot play that one, the best of those that it can."""
        chosen = self.choose()
        return chosen if chosen in RUNNABLE else self.held_out[self.held_out.index.isin(RUNNABLE)].idxmin()

    def table(self) -> pd.DataFrame:
        """A row per model: its log-losses, and how far it lies behind the best."""
        names, best = self.held_out.index, self.held_out.idxmin()
        low, high = central_range(self.resampled.to_numpy())
        excess, excess_low, excess_high = np.transpose([self.difference(name, best) for name in names])
        columns = {
            "parameters": [len(MODELS[name].parameters) for name in names],
            "in_sample": self.in_sample,
            "log_loss": self.held_out,
            "low": low,
            "high": high,
            "excess": excess,
            "excess_low": excess_low,
            "excess_high": excess_high,
            "beaten": [self.beats(best, name) for name in names],
        }
        return pd.DataFrame(columns, index=names).rename_axis("model")

    def against_controls(self) -> pd.DataFrame:
        """The best of the paper's learning rules, against each control; a negative difference favors learning."""
        learners = [name for name in self.held_out.index if MODELS[name].learns_from_payoffs]
        rows = {}
        for control in CONTROLS if learners else ():
            learner = self.held_out[learners].idxmin()
            rows[control] = (learner, *self.difference(learner, control), self.outcome(learner, control))
        columns = ["learner", "difference", "low", "high", "outcome"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("control")

    def against_twins(self) -> pd.DataFrame:
        """Each model that reads payoffs, against its twin that does not; a negative difference favors payoffs."""
        rows = {
            model: (twin, *self.difference(model, twin), self.outcome(model, twin))
            for model, twin, _ in PAIRS
            if {model, twin} <= set(self.held_out.index)
        }
        columns = ["twin", "difference", "low", "high", "outcome"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")


def compare(
    decisions: Decisions,
    game: Game | None,
    random: np.random.Generator,
    progress: Callable[[str], None],
    *,
    only: Collection[str] = MODELS,
    intervals: bool = True,
) -> Comparison:
    """Score the models named in `only` on the same decisions, with the same folds of whole independent units.

    Models that need the game, or the neighbors' payoffs, are left out where those are unknown. Without `intervals`,
    `parameters` holds only the estimates of the fits to everyone.
    """
    players, units = np.unique(decisions.responses.player), decisions.responding_units
    fold = (random.permutation(len(units)) % FOLDS)[np.searchsorted(units, decisions.unit[players])]
    # The optima so far, of each fold and of everyone: a larger model starts from those of the models that it contains.
    found: list[dict[str, Point]] = [{} for _ in range(FOLDS + 1)]
    in_sample, losses, parameters = {}, {}, {}
    for model, own_random in zip(MODELS.values(), random.spawn(len(MODELS)), strict=True):
        lacks_data = (model.needs_game and game is None) or (model.name == "imitation" and decisions.best_paid is None)
        if lacks_data or model.name not in only:
            continue
        progress(f"Fitting {model.label}")
        likelihood = Likelihood(model, decisions, game)
        in_sample[model.name], parameters[model.name] = fit_everyone(
            likelihood, game, own_random, found=found[FOLDS], intervals=intervals
        )
        losses[model.name] = _held_out_losses(likelihood, players, fold, own_random, found)

    counts = np.bincount(decisions.responses.player, minlength=decisions.players)
    totals = resample_totals(decisions.per_unit(np.column_stack([*losses.values(), counts]))[units], random)
    return Comparison(
        in_sample=pd.Series(in_sample),
        held_out=pd.DataFrame(losses).sum() / counts.sum(),
        resampled=pd.DataFrame(totals[:, :-1] / totals[:, -1:], columns=list(losses)),
        parameters=pd.concat(parameters, names=["model"]),
    )


def fit_everyone(
    likelihood: Likelihood,
    game: Game | None,
    random: np.random.Generator,
    *,
    found: dict[str, Point] | None = None,
    intervals: bool = True,
) -> tuple[float, pd.DataFrame]:
    """The in-sample log-loss, and the table of parameters. `found` is as in `maximize`, and gains this optimum."""
    model, responses = likelihood.model, likelihood.decisions.responses
    players, found = np.unique(responses.player), {} if found is None else found
    best = maximize(likelihood, players, random, found=found)
    found[model.name] = best = in_order(best) if model.name == "types" else best
    loss = -likelihood.by_player(best[None], players).sum() / len(responses.player)
    if intervals:
        return loss, describe_parameters(likelihood, best, players, game, random)
    return loss, pd.Series(model.values_for(best, game), dtype=float).rename_axis("parameter").to_frame("estimate")


def _held_out_losses(
    likelihood: Likelihood,
    players: NDArray[np.intp],
    fold: NDArray[np.intp],
    random: np.random.Generator,
    found: list[dict[str, Point]],
) -> NDArray[np.float64]:
    """Each player's total loss, under parameters fitted to the other folds from starts of their own."""
    losses = np.zeros(likelihood.decisions.players)
    for number in np.unique(fold):
        held_out = players[fold == number]
        trained = maximize(likelihood, players[fold != number], random, found=found[number])
        found[number][likelihood.model.name] = trained
        losses[held_out] = -likelihood.by_player(trained[None], held_out)[:, 0]
    return losses

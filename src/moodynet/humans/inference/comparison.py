"""Which model best predicts players that it was not fitted to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.decisions import Decisions
from moodynet.humans.inference.estimates import central_range, resample_totals
from moodynet.humans.inference.search import Players, maximize
from moodynet.humans.inference.uncertainty import describe_parameters
from moodynet.humans.models import CONTROLS, MODELS, RUNNABLE, Likelihood
from moodynet.humans.models.mixture import in_order
from moodynet.model.game import Game

FOLDS = 5
# Two models that reach the same optimum still differ by about this much log-loss, through the search alone.
NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Comparison:
    """Log-losses per decision. `resampled` has a row per bootstrap sample, with the same players for every model."""

    in_sample: pd.Series
    held_out: pd.Series
    resampled: pd.DataFrame
    parameters: pd.DataFrame

    def difference(self, model: str, other: str) -> tuple[float, float, float]:
        """How much higher `model`'s held-out log-loss is, with its paired 95% interval."""
        low, high = np.quantile(self.resampled[model] - self.resampled[other], [0.025, 0.975])
        return float(self.held_out[model] - self.held_out[other]), float(low), float(high)

    def beats(self, model: str, other: str) -> bool:
        return self.difference(model, other)[2] < -NEGLIGIBLE

    def choose(self) -> str:
        """Of the models that the best does not clearly beat: one that needs no payoffs, then the fewest parameters."""
        losses = self.held_out
        tied = [name for name in losses.index if not self.beats(losses.idxmin(), name)]
        return min(
            tied, key=lambda name: (MODELS[name].learns_from_payoffs, len(MODELS[name].parameters), losses[name])
        )

    def runnable(self) -> str:
        """The chosen model; if that is a control, which the engine cannot play, the best of the others."""
        chosen = self.choose()
        return chosen if chosen in RUNNABLE else self.held_out.drop(list(CONTROLS)).idxmin()

    def table(self) -> pd.DataFrame:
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
        """The best model that learns from payoffs, against each control; a negative difference favors learning."""
        learners = [name for name in self.held_out.index if MODELS[name].learns_from_payoffs]
        rows = {}
        for control in CONTROLS if learners else ():
            learner = self.held_out[learners].idxmin()
            outcome = "better" if self.beats(learner, control) else "worse" if self.beats(control, learner) else "tie"
            rows[control] = (learner, *self.difference(learner, control), outcome)
        columns = ["learner", "difference", "low", "high", "outcome"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("control")


def compare(
    decisions: Decisions, game: Game | None, random: np.random.Generator, progress: Callable[[str], None]
) -> Comparison:
    """Every model is scored on the same decisions, with the same folds. Without a game, none learns from payoffs."""
    players = np.unique(decisions.responses.player)
    counts = np.bincount(decisions.responses.player)[players]
    fold = random.permutation(len(players)) % FOLDS
    in_sample, losses, parameters = {}, {}, {}
    for model, own_random in zip(MODELS.values(), random.spawn(len(MODELS)), strict=True):
        if model.learns_from_payoffs and game is None:
            continue
        progress(f"Fitting {model.label}")
        likelihood = Likelihood(model, decisions, game)
        in_sample[model.name], parameters[model.name] = fit_everyone(likelihood, game, own_random)
        losses[model.name] = _held_out_losses(likelihood, players, fold, own_random)

    totals = resample_totals(np.column_stack([*losses.values(), counts]), random)
    return Comparison(
        in_sample=pd.Series(in_sample),
        held_out=pd.DataFrame(losses).sum() / counts.sum(),
        resampled=pd.DataFrame(totals[:, :-1] / totals[:, -1:], columns=list(losses)),
        parameters=pd.concat(parameters, names=["model"]),
    )


def fit_everyone(likelihood: Likelihood, game: Game | None, random: np.random.Generator) -> tuple[float, pd.DataFrame]:
    """The in-sample log-loss, and the table of parameters."""
    responses = likelihood.decisions.responses
    players = np.unique(responses.player)
    best = maximize(likelihood, players, random)
    best = in_order(best) if likelihood.model.name == "types" else best
    loss = -likelihood.by_player(best[None], players).sum() / len(responses.player)
    return loss, describe_parameters(likelihood, best, players, game, random)


def _held_out_losses(
    likelihood: Likelihood, players: Players, fold: NDArray[np.intp], random: np.random.Generator
) -> NDArray[np.float64]:
    """Each player's total loss, under parameters fitted to the other folds from starts of their own."""
    losses = np.empty(len(players))
    for number in np.unique(fold):
        held_out = fold == number
        trained = maximize(likelihood, players[~held_out], random)
        losses[held_out] = -likelihood.by_player(trained[None], players[held_out])[:, 0]
    return losses

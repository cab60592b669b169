"""A fit in sentences and small tables of text, the same for the terminal and the page."""

import math
from typing import Any

import pandas as pd

from moodynet.humans import Fit
from moodynet.humans.inference.replay import LATE_ROUNDS, RARELY
from moodynet.humans.models import MODELS

MEANINGS = {
    "q": "chance of C after D",
    "p": "slope in x after C",
    "r": "intercept after C",
    "s": "slope in x after D",
    "cooperation": "Cooperation, all rounds",
    "late_cooperation": f"Cooperation, last {LATE_ROUNDS} rounds",
    "rarely_cooperate": f"Players with at most {RARELY:.0%} C",
    "mostly_cooperate": "Players with at least 2/3 C",
}
CONTROL_NAMES = {"habit": "habit", "habit_random": "habit with random starts", "types": "fixed types"}
SIMULATED = "These decisions are simulated. They say nothing about people."
DIFFERS = " *"


def side_names(fit: Fit) -> dict[str, str]:
    observed = "Simulated data" if fit.simulated else "People"
    return {"observed": observed, "paper": "Paper's parameters", "fitted": "Fitted model"}


def measure_name(measure: str) -> str:
    return measure if len(measure) == 1 else MEANINGS[measure]


def number(value: float, digits: int = 3) -> str:
    return "–" if math.isnan(value) else f"{round(value, digits) + 0.0:.{digits}f}"


def interval(low: float, high: float, digits: int = 3) -> str:
    return "–" if math.isnan(low) else f"[{number(low, digits)}, {number(high, digits)}]"


def size(fit: Fit) -> str:
    counts = fit.counts
    groups = f" in {counts['groups']:,} groups" if counts["groups"] > 1 else ""
    return (
        f"{counts['decisions']:,} decisions by {counts['players']:,} players{groups} over {counts['rounds']:,} rounds; "
        f"{counts['responses']:,} respond to a known previous round."
    )


def estimates_table(fit: Fit) -> pd.DataFrame:
    rows = [
        (f"{row.Index}: {MEANINGS[row.Index]}", number(row.estimate), number(row.se), interval(row.low, row.high))
        for row in fit.estimates.loc[list("qprs")].itertuples()
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "95% interval"])


def comparison_table(comparison: pd.DataFrame) -> pd.DataFrame:
    best = comparison["log_loss"].idxmin()
    rows = [
        (
            MODELS[row.Index].label,
            f"{number(row.log_loss)} {interval(row.low, row.high)}",
            "best" if row.Index == best else f"{number(row.excess, 4)} {interval(row.excess_low, row.excess_high, 4)}",
        )
        for row in comparison.sort_values("log_loss").itertuples()
    ]
    return pd.DataFrame(rows, columns=["Model", "Held-out log-loss", "Above the best, paired"])


def parameters_table(parameters: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (row.Index, number(row.estimate), interval(row.low, row.high), row.caveat) for row in parameters.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Estimate", "95% interval", "Caveat"])


def measures_table(fit: Fit, measures: pd.DataFrame, *, intervals: bool = True) -> pd.DataFrame:
    def cell(side: str, measure: str) -> str:
        row = measures.loc[(side, measure)]
        spread = f" {interval(row['low'], row['high'])}" if intervals else ""
        return number(row["value"]) + spread + DIFFERS * (side != "observed" and differs(measures, side, measure))

    names = side_names(fit)
    rows = [(measure_name(name), *(cell(side, name) for side in names)) for name in measures.loc["observed"].index]
    return pd.DataFrame(rows, columns=["Measure", *names.values()])


def differs(measures: pd.DataFrame, side: str, measure: str) -> bool:
    """Whether the observed value lies outside what 95% of the simulated experiments gave."""
    observed, simulated = measures.loc[("observed", measure), "value"], measures.loc[(side, measure)]
    return bool(observed < simulated["low"] or observed > simulated["high"])


def conclusions(fit: Fit) -> list[str]:
    if fit.comparison is None or fit.controls is None or fit.chosen_model is None:
        return []
    best = fit.comparison["log_loss"].idxmin()
    sentence = f"Best on held-out players: {MODELS[best].label}."
    if fit.chosen_model != best:
        sentence += f" {MODELS[fit.chosen_model].label} assumes less, and is not clearly worse."
    return [sentence, *([_payoff_verdict(fit.controls)] if len(fit.controls) else [])]


def _payoff_verdict(controls: pd.DataFrame) -> str:
    verbs = {"better": "beats", "tie": "ties with", "worse": "loses to"}
    results = [
        f"{verbs[row.outcome]} {CONTROL_NAMES[row.Index]} "
        f"({number(row.difference, 4)} {interval(row.low, row.high, 4)})"
        for row in controls.itertuples()
    ]
    answer = "Yes" if (controls["outcome"] == "better").all() else "No"
    learner = MODELS[controls["learner"].iloc[0]].label
    return f"Does learning from payoffs beat every control? {answer}. Its best model, {learner}, {'; '.join(results)}."


def caveats(fit: Fit) -> list[str]:
    """Which parameters are at a bound or not identified."""
    if fit.parameters is None:
        return []
    flagged = fit.parameters[fit.parameters["caveat"] != ""].reset_index()
    names = flagged.groupby(["model", "caveat"], sort=False)["parameter"].agg(", ".join)
    return [f"{model_label(fit, model)}, {caveat}: {listed}" for (model, caveat), listed in names.items()]


def model_label(fit: Fit, model: Any) -> str:
    return f"Fitted model ({MODELS[str(fit.fitted_model)].label})" if model == "fitted" else MODELS[model].label

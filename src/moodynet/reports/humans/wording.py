"""A fit in sentences and small tables of text, the same for the terminal and the page."""

import math
from itertools import product
from typing import Any

import pandas as pd

from moodynet.files.text import excerpt
from moodynet.humans import Fit
from moodynet.humans.inference.replay import LATE_ROUNDS, RARELY
from moodynet.humans.models import MODELS, PAIRS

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
# Each of these two pairs can miss what the other finds, so both are put to the reader.
QUESTIONS = {
    "rl_random": "Does the paper's model gain by reading each round's payoff?",
    "habit_slope_payoff": "Does habit with a slope after defecting gain by it?",
}
_TESTED_BY_TREATMENT = {
    "rl_random": "Gain: paper's model",
    "habit_slope_payoff": "Gain: habit + slope",
    "imitation": "Gain: imitation",
}


def side_names(fit: Fit) -> dict[str, str]:
    """What to call the data and the two simulations."""
    observed = "Simulated data" if fit.simulated else "People"
    return {"observed": observed, "paper": "Paper's parameters", "fitted": "Fitted model"}


def measure_name(measure: str) -> str:
    """A measure in words; a trait keeps its letter."""
    return measure if len(measure) == 1 else MEANINGS[measure]


def number(value: float, digits: int = 3) -> str:
    """A number with fixed digits and no negative zero, or a dash for NaN."""
    return "–" if math.isnan(value) else f"{round(value, digits) + 0.0:.{digits}f}"


def interval(low: float, high: float, digits: int = 3) -> str:
    """An interval in brackets, or a dash if it is undefined."""
    return "–" if math.isnan(low) else f"[{number(low, digits)}, {number(high, digits)}]"


def size(fit: Fit) -> str:
    """One sentence on how much data there is."""
    counts = fit.counts
    groups = f" in {counts['groups']:,} groups" if counts["groups"] > 1 else ""
    return (
        f"{counts['decisions']:,} decisions by {counts['players']:,} players{groups} over {counts['rounds']:,} rounds; "
        f"{counts['responses']:,} respond to a known previous round."
    )


def design_facts(fit: Fit) -> dict[str, str]:
    """The design that was understood. Simulated players are not counted as people."""
    return {("players" if fit.simulated and fact == "people" else fact): text for fact, text in fit.understood.items()}


def estimates_table(fit: Fit) -> pd.DataFrame:
    """q, p, r and s, with their errors and intervals."""
    rows = [
        (f"{row.Index}: {MEANINGS[row.Index]}", number(row.estimate), number(row.se), interval(row.low, row.high))
        for row in fit.estimates.loc[list("qprs")].itertuples()
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "95% interval"])


def comparison_table(comparison: pd.DataFrame) -> pd.DataFrame:
    """The models, from the best to the worst."""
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
    """One model's parameters, with their intervals and caveats."""
    rows = [
        (row.Index, number(row.estimate), interval(row.low, row.high), row.caveat) for row in parameters.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Estimate", "95% interval", "Caveat"])


def measures_table(fit: Fit, measures: pd.DataFrame, *, intervals: bool = True) -> pd.DataFrame:
    """The data beside the two simulations, with a star where they differ."""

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
    """The best model, what reading payoffs gains, and how the paper's learning rules fare against the controls."""
    if fit.comparison is None or fit.controls is None or fit.chosen_model is None:
        return []
    best = fit.comparison["log_loss"].idxmin()
    sentences = [f"Best on held-out players: {MODELS[best].label}."]
    if fit.chosen_model != best:
        sentences[0] += f" {MODELS[fit.chosen_model].label} assumes less, and is not clearly worse."
    if fit.pairs is not None and len(fit.pairs):
        sentences += [f"{question} {_answer(fit.pairs.loc[model])}" for model, question in QUESTIONS.items()]
    if len(fit.controls):
        sentences.append(_against_controls(fit.controls))
    return sentences


def _answer(pair: pd.Series) -> str:
    answer = {"better": "Yes", "tie": "Not decided", "worse": "No, it predicts worse"}[pair["outcome"]]
    return f"{answer}: the gain in log-loss is {_gain(pair)}."


def _against_controls(controls: pd.DataFrame) -> str:
    verbs = {"better": "beats", "tie": "ties with", "worse": "loses to"}
    results = [
        f"{verbs[row.outcome]} {CONTROL_NAMES[row.Index]} "
        f"({number(row.difference, 4)} {interval(row.low, row.high, 4)})"
        for row in controls.itertuples()
    ]
    learner = MODELS[controls["learner"].iloc[0]].label
    return f"The best of the paper's learning rules, {learner}, {'; '.join(results)}. A negative difference favors it."


def _gain(pair: Any) -> str:
    return f"{number(-pair['difference'], 4)} {interval(-pair['high'], -pair['low'], 4)}"


def pairs_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """What each way of reading payoffs gains over a twin model that reads none."""
    labels = {pair.model: pair.label for pair in PAIRS}
    verdicts = {"better": "clear gain", "tie": "not decided", "worse": "clear loss"}
    rows = [(labels[str(model)], _gain(pair), verdicts[pair["outcome"]]) for model, pair in pairs.iterrows()]
    return pd.DataFrame(rows, columns=["What is read", "Held-out gain in log-loss", "Verdict"])


def treatments_table(treatments: pd.DataFrame) -> pd.DataFrame:
    """q, p, r and s in each treatment, with their standard errors."""
    rows = [
        (
            _shown(name),
            *(f"{table[count].iloc[0]:,}" for count in ("players", "units", "responses")),
            *(_with_error(*table.loc[(name, trait), ["estimate", "se"]]) for trait in "qprs"),
        )
        for name, table in treatments.groupby("treatment", sort=False)
    ]
    return pd.DataFrame(rows, columns=["Treatment", "Players", "Units", "Responses", *"qprs"])


def treatment_models_table(comparison: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Each treatment's best model, and the gains from its own payoffs and from imitation where they were tested."""
    rows = []
    for name, table in comparison.groupby("treatment", sort=False):
        best = table["log_loss"].idxmin()
        gains = (_gain(pairs.loc[key]) if key in pairs.index else "–" for key in product([name], _TESTED_BY_TREATMENT))
        rows.append((_shown(name), MODELS[best[1]].label, number(table.loc[best, "log_loss"]), *gains))
    table = pd.DataFrame(rows, columns=["Treatment", "Best model", "Log-loss", *_TESTED_BY_TREATMENT.values()])
    return table.loc[:, (table != "–").any()]


def _with_error(estimate: float, error: float) -> str:
    return number(estimate) + f" ± {number(error)}" * (not math.isnan(error))


def _shown(name: Any) -> str:
    """A user's label, cut short and without characters that would steer a terminal."""
    return str(name) if str(name).isprintable() and len(str(name)) <= 40 else excerpt(str(name), 40)


def caveats(fit: Fit) -> list[str]:
    """Which parameters are at a bound or not identified."""
    if fit.parameters is None:
        return []
    flagged = fit.parameters[fit.parameters["caveat"] != ""].reset_index()
    names = flagged.groupby(["model", "caveat"], sort=False)["parameter"].agg(", ".join)
    return [f"{model_label(fit, model)}, {caveat}: {listed}" for (model, caveat), listed in names.items()]


def model_label(fit: Fit, model: Any) -> str:
    """A model's name in words. The model `fitted` is the one that was simulated."""
    return f"Fitted model ({MODELS[str(fit.fitted_model)].label})" if model == "fitted" else MODELS[model].label

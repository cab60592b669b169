"""The three facts from experiments on people that a rule has to reproduce."""

import math
from collections.abc import Sequence

import pandas as pd

from moodynet.paper.evidence import ROWS, TOPOLOGIES, Evidence, Summary

CRITERIA = (
    "Cooperation: from 0.20 to 0.35 on all three networks. "
    "No network effect: no two networks differ by more than 0.05 plus three combined standard errors. "
    "Stable traits: on all three networks q, p and r each have a mean from 0.02 to 0.98 and a standard deviation, "
    "over players and realizations, of at most 0.1."
)


def alike(first: Summary, second: Summary, margin: float = 0.05) -> bool:
    """Whether two cooperation levels are within the margin, plus three combined standard errors."""
    error = math.hypot(first["cooperation_sem"] or 0, second["cooperation_sem"] or 0)
    return abs(first["cooperation"] - second["cooperation"]) <= margin + 3 * error


def has_human_level(jobs: Sequence[Summary]) -> bool:
    """Whether cooperation is from 20 to 35% in every job."""
    return all(0.2 <= job["cooperation"] <= 0.35 for job in jobs)


def has_no_network_effect(jobs: Sequence[Summary]) -> bool:
    """Whether all jobs have about the same cooperation."""
    return all(alike(first, second) for first in jobs for second in jobs)


def has_stable_traits(jobs: Sequence[Summary]) -> bool:
    """Whether q, p and r each gather around one value, away from 0 and 1."""
    return all(0.02 <= job[f"{name}_mean"] <= 0.98 and job[f"{name}_sd"] <= 0.1 for job in jobs for name in "qpr")


FACTS = {
    "cooperation of 20 to 35%": has_human_level,
    "no network effect": has_no_network_effect,
    "stable traits": has_stable_traits,
}


def matches_people(jobs: Sequence[Summary]) -> bool:
    """Whether all three facts hold."""
    return all(holds(jobs) for holds in FACTS.values())


def facts_table(evidence: Evidence) -> pd.DataFrame:
    """A row for each row of the paper's figures: its cooperation on each network, and which facts hold."""
    rows = []
    for figure_rows in ROWS.values():
        for title, settings in figure_rows.items():
            jobs = evidence.across(**settings)
            levels = dict(zip(TOPOLOGIES, (f"{job['cooperation']:.3f}" for job in jobs), strict=True))
            rows.append(
                {"rule": title, **levels} | {fact: "yes" if holds(jobs) else "no" for fact, holds in FACTS.items()}
            )
    return pd.DataFrame(rows)

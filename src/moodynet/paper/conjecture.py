"""The paper's closing conjecture: that learning, and its self-correcting equilibrium, also govern public goods."""

import itertools

import pandas as pd

from moodynet.paper.evidence import CONJECTURE, TOPOLOGIES, Evidence
from moodynet.paper.facts import FACTS
from moodynet.paper.scorecard import Finding, claim, listed

LEARNERS, IMITATORS = CONJECTURE
# From this level up, learners have locked into cooperation.
LOCKED = 0.9
PEOPLES_MULTIPLIER = 2


def conjecture_table(evidence: Evidence) -> pd.DataFrame:
    """A row for each network and multiplier: learners, their theory and its verdict, and imitators."""
    rows = []
    for job in evidence.sweeps[LEARNERS].jobs:
        setting = {"topology": job.config["topology"]["name"], "multiplier": job.config["game"]["multiplier"]}
        learned, copied = job.summary(), evidence.one(IMITATORS, **setting)
        rows.append(
            setting
            | {"learners": learned["cooperation"], "learners_sem": learned["cooperation_sem"]}
            | {"theory": learned.get("theory_cooperation"), "verdict": learned["verdict"]}
            | {"imitators": copied["cooperation"], "imitators_sem": copied["cooperation_sem"]}
        )
    numbers = ("learners_sem", "theory", "imitators_sem")
    return pd.DataFrame(rows).astype(dict.fromkeys(numbers, float))


def where_it_holds(table: pd.DataFrame) -> list[str]:
    """A sentence for each network: how far the theory holds, and from where learners lock in."""
    sentences = []
    for topology in TOPOLOGIES:
        rows = list(table[table["topology"] == topology].sort_values("multiplier").itertuples())
        agreeing = list(itertools.takewhile(lambda row: row.verdict == "agrees", rows))
        locked = list(itertools.takewhile(lambda row: row.learners >= LOCKED, reversed(rows)))
        holds = (
            f"holds up to a multiplier of {agreeing[-1].multiplier:g}"
            if agreeing
            else "does not hold at the lowest multiplier"
        )
        locks = f"lock into cooperation from {locked[-1].multiplier:g}" if locked else "do not lock in"
        sentences.append(f"On {topology} the theory {holds}, and learners {locks}.")
    return sentences


@claim(
    "Its conjecture: in public goods too, learners behave as people do in the dilemma, and imitators do not.",
    f"At a multiplier of {PEOPLES_MULTIPLIER}, rl meets each of the three facts, and fermi does not meet them all.",
)
def learning_explains(evidence: Evidence) -> Finding:
    """Which of the three facts hold in public goods."""
    learned, copied = (evidence.across(name, multiplier=PEOPLES_MULTIPLIER) for name in CONJECTURE)
    levels = (listed(job["cooperation"] for job in jobs) for jobs in (learned, copied))
    parts = [*(holds(learned) for holds in FACTS.values()), not all(holds(copied) for holds in FACTS.values())]
    return "rl: {}; fermi: {}".format(*levels), parts


@claim(
    "Its question: the self-correcting equilibrium governs learners in public goods.",
    "On each network, the theory agrees with the simulation at every multiplier from 1.5 to 10.",
)
def equilibrium_governs(evidence: Evidence) -> Finding:
    """Where the theory agrees."""
    table = conjecture_table(evidence)
    parts = (table["verdict"] == "agrees").groupby(table["topology"]).all()
    return " ".join(where_it_holds(table)), parts.tolist()


CLAIMS = (learning_explains, equilibrium_governs)

"""The paper's sweeps, and a way to look up their jobs."""

from collections.abc import Mapping
from typing import Any

from moodynet.records.job_folder import JobFolder
from moodynet.records.sweep import Sweep
from moodynet.records.variation import settings_of

# Each is a preset in conf/experiment.
FIGURES = ("figure1", "figure2", "figure3")
# The first figure takes one row from a sweep of its own.
FOR_FIGURES = (*FIGURES, "as_printed")
CONJECTURE = ("conjecture_learners", "conjecture_imitators")
CHECKS = (
    *("learning_rate", "update_every", "defectors", "mutations", "mcc_extended", "initial_traits", "unconstrained"),
    *("low_beta", "scale_free_degree", "scale_free_adaptive", "hubs", "sequential"),
)
TOPOLOGIES = ("well_mixed", "lattice", "scale_free")
IMITATION = ("proportional", "fermi", "death_birth", "imitate_best", "voter")
SEVEN_RULES = (*IMITATION, "best_response", "rl")
LEARNERS: dict[str, dict[str, Any]] = {
    "A = 1/2": {"aspiration": 0.5, "habituation": 0},
    "A = 5/4": {"aspiration": 1.25, "habituation": 0},
    "A = −1/4": {"aspiration": -0.25, "habituation": 0},
    "adaptive A": {"aspiration": 0.5, "habituation": 0.2},
}
MIDWAY, HIGH, LOW, ADAPTIVE = LEARNERS.values()
_FIRST_ROWS = {rule: {"experiment": "figure1", "rule": rule} for rule in (*IMITATION, "best_response")}
# Each figure's rows: a title, and the sweep and settings that pick its jobs.
ROWS: dict[str, dict[str, dict[str, Any]]] = {
    "figure1": {
        **{rule: _FIRST_ROWS[rule] for rule in IMITATION[:3]},
        "death_birth, as printed": {"experiment": "as_printed"},
        **_FIRST_ROWS,
    },
    "figure2": {f"rl, {name}": {"experiment": "figure2", **it} for name, it in LEARNERS.items()},
    "figure3": {f"ewa, {name}": {"experiment": "figure3", **it} for name, it in LEARNERS.items() if it is not LOW},
}

Summary = dict[str, Any]


class Evidence:
    """The paper's finished sweeps, by the name of their preset."""

    def __init__(self, sweeps: Mapping[str, Sweep]) -> None:
        self.sweeps = sweeps

    def job(self, experiment: str, **wanted: Any) -> JobFolder:
        """The one job with these settings, each named by the last part of its key."""
        (job,) = (job for job in self.sweeps[experiment].jobs if wanted.items() <= _short_settings(job).items())
        return job

    def one(self, experiment: str, **wanted: Any) -> Summary:
        """The summary of the one job with these settings."""
        return self.job(experiment, **wanted).summary()

    def level(self, experiment: str, **wanted: Any) -> float:
        """The cooperation of the one job with these settings."""
        return self.one(experiment, **wanted)["cooperation"]

    def across(self, experiment: str, **wanted: Any) -> list[Summary]:
        """The summaries with these settings, on each of the three topologies."""
        return [self.one(experiment, topology=topology, **wanted) for topology in TOPOLOGIES]

    def levels(self, experiment: str, **wanted: Any) -> list[float]:
        """Cooperation on each of the three topologies."""
        return [summary["cooperation"] for summary in self.across(experiment, **wanted)]

    def plain(self, rule: str, topology: str) -> Summary:
        """The figures' own job for one of the seven rules, which the checks are compared with."""
        if rule == "rl":
            return self.one("figure2", topology=topology, **MIDWAY)
        return self.one("figure1", rule=rule, topology=topology)


def _short_settings(job: JobFolder) -> dict[str, Any]:
    return {key.rpartition(".")[2]: value for key, value in settings_of(job.config).items()}

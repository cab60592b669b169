"""What can be said against jobs before they run."""

import shutil
from dataclasses import dataclass
from typing import Any

from moodynet import budget
from moodynet.engine.choice import backend_for
from moodynet.errors import InputError
from moodynet.model import Complete, File, Study, Torus
from moodynet.model.job import Job
from moodynet.model.rule_file import own_update
from moodynet.model.topologies import MOST_PLAYERS_TO_LIST, Supplied
from moodynet.shell import short
from moodynet.sweeps.launchers import Kind, jobs_at_once, kind_of

MOST_JOBS = 100_000
MOST_PLAYERS_TO_LAY_OUT = 20_000


@dataclass(frozen=True)
class Findings:
    """What each network file holds, and what was dropped from the users' networks."""

    networks: list[str]
    notes: list[str]


def check_jobs(jobs: list[Job], launcher: dict[str, Any]) -> Findings:
    """Refuse what cannot run."""
    is_cluster = kind_of(launcher) is Kind.SLURM
    if is_cluster and not shutil.which("srun"):
        raise InputError("Slurm is not installed here. Run this on the cluster's login node, or use launcher=joblib.")
    if launcher.get("n_jobs") == 0:
        raise InputError("hydra.launcher.n_jobs=0 runs nothing. Give 1 or more, or -1 for one per core.")
    notes: list[str] = []
    networks: dict[File, str] = {}
    for job in jobs:
        study = job.study
        backend_for(study)
        own_update(study)
        players, edges = budget.size_of(study)
        if isinstance(study.topology, Supplied):
            from moodynet.networks import build_network
            from moodynet.networks.overview import overview

            network = build_network(study)
            notes += network.notes
            if isinstance(study.topology, File) and study.topology not in networks:
                networks[study.topology] = overview(network, short(study.topology.path))
        if job.snapshot:
            _check_snapshot(study, players)
        # A cluster's nodes have their own memory, which each job checks there.
        if not is_cluster:
            sharing = jobs_at_once(launcher, len(jobs))
            budget.plan(study, players, edges, workers=job.workers, decisions=job.decisions, sharing=sharing)
        if study.is_sequential:
            from moodynet.networks.suitability import check_graphs

            check_graphs(study)
    return Findings(list(networks.values()), list(dict.fromkeys(notes)))


def _check_snapshot(study: Study, players: int) -> None:
    if study.topology.name == "well_mixed":
        raise InputError("snapshot=true needs a graph that stays. Use another topology than well_mixed.")
    if isinstance(study.topology, Complete) and players > MOST_PLAYERS_TO_LIST:
        raise InputError(f"snapshot=true draws at most {MOST_PLAYERS_TO_LIST:,} players who all meet. Use fewer.")
    if players > MOST_PLAYERS_TO_LAY_OUT and not isinstance(study.topology, Torus):
        raise InputError(f"snapshot=true draws at most {MOST_PLAYERS_TO_LAY_OUT:,} players, or a torus. Use fewer.")

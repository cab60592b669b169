"""What can be said against jobs before they run."""

import re
import shutil
from typing import Any

from moodynet import budget, machine
from moodynet.cli import terminal
from moodynet.cli.overrides import key_of
from moodynet.errors import InputError
from moodynet.model import CustomRule, File, Study, Torus
from moodynet.model.job import Job
from moodynet.model.rule_file import load_update
from moodynet.model.topologies import Supplied

MOST_PLAYERS_TO_LAY_OUT = 20_000


def jobs_at_once(launcher: dict[str, Any], jobs: int) -> int:
    """How many jobs share this machine."""
    if "n_jobs" in launcher:
        asked = launcher["n_jobs"]
        return max(1, min(jobs, asked if asked > 0 else machine.cores() + 1 + asked))
    return jobs if launcher.get("_target_", "").endswith("LocalLauncher") else 1


def is_cluster(launcher: dict[str, Any]) -> bool:
    return launcher.get("_target_", "").endswith("SlurmLauncher")


def check_jobs(jobs: list[Job], launcher: dict[str, Any]) -> list[str]:
    """Refuse what cannot run, and print what each network file holds. Returns what was dropped from those."""
    if is_cluster(launcher) and not shutil.which("srun"):
        raise InputError("Slurm is not installed here. Run this on the cluster's login node, or use launcher=joblib.")
    if launcher.get("n_jobs") == 0:
        raise InputError("hydra.launcher.n_jobs=0 runs nothing. Give 1 or more, or -1 for one per core.")
    notes: list[str] = []
    described: set[File] = set()
    for job in jobs:
        study = job.study
        if isinstance(study.rule, CustomRule):
            load_update(study.rule)
        players, edges = budget.size_of(study)
        if isinstance(study.topology, Supplied):
            from moodynet.networks import build_network

            notes += build_network(study).notes
            if isinstance(study.topology, File) and study.topology not in described:
                from moodynet.networks.overview import overview

                described.add(study.topology)
                terminal.warn(overview(build_network(study), terminal.short(study.topology.path)))
        if job.snapshot:
            _check_snapshot(study, players)
        # A cluster's nodes have their own memory, which each job checks there.
        if not is_cluster(launcher):
            sharing = jobs_at_once(launcher, len(jobs))
            budget.plan(study, players, edges, workers=job.workers, decisions=job.decisions, sharing=sharing)
    return list(dict.fromkeys(notes))


def _check_snapshot(study: Study, players: int) -> None:
    if study.topology.name == "well_mixed":
        raise InputError("snapshot=true needs a graph that stays. Use another topology than well_mixed.")
    if players > MOST_PLAYERS_TO_LAY_OUT and not isinstance(study.topology, Torus):
        raise InputError(f"snapshot=true draws at most {MOST_PLAYERS_TO_LAY_OUT:,} players, or a torus. Use fewer.")


def idle_settings(jobs: list[Job], varied: dict[str, Any], overrides: list[str]) -> list[str]:
    """Notes on what the user asked for and will not get."""
    given = {key_of(override): override for override in overrides}
    given |= {key: key for key in varied if key not in given}
    notes = []
    for study in (job.study for job in jobs):
        idle = {
            "aspiration": not (study.rule.uses_aspiration or isinstance(study.rule, CustomRule))
            and f"rule={study.rule.name}",
            "players": (isinstance(study.topology, Supplied) and "topology=file")
            or (getattr(study.topology, "side", None) and "a given topology.side"),
            "mutation.sigma": not study.mutation.rate and "mutation.rate=0",
        }
        for key, cause in idle.items():
            if cause and key in given:
                same = ", so jobs that differ only in it give the same result" if "," in given[key] else ""
                notes.append(f"{key} has no effect under {cause}{same}.")
    for override in overrides:
        if comma := re.fullmatch(r"(?!seed)([\w.]+)=(-?0),(\d+)", override):
            notes.append(f"{override} runs {comma[2]} and {comma[3]}. For one decimal, write {comma[2]}.{comma[3]}.")
    return list(dict.fromkeys(notes))

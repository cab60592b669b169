"""Work out what varied between jobs, and put it in words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from moodynet.errors import InputError
from moodynet.fixation_text import chance_with_error
from moodynet.model.game import GAMES, Game
from moodynet.model.job import Job, flatten

NOT_OF_THE_STUDY = {"workers", "name", "decisions", "snapshot", "animation", "figures", "report", "tracking"}
PAYOFFS = ("game.R", "game.S", "game.T", "game.P")


def settings_of(config: Mapping[str, Any]) -> dict[str, Any]:
    """The study's settings, flat, with lists as text."""
    flat = flatten({key: value for key, value in config.items() if key not in NOT_OF_THE_STUDY})
    return {key: f"[{','.join(map(str, value))}]" if isinstance(value, list) else value for key, value in flat.items()}


def variation(configs: Sequence[Mapping[str, Any]], *, name_games: bool = True) -> list[dict[str, Any]]:
    """For each config, its values of the keys that tell the configs apart. A key that it lacks is left out.

    With `name_games`, payoffs that are all presets count as the one key `game`.
    """
    rows = [settings_of(config) for config in configs]
    if len({frozenset(row) for row in rows}) > 1:
        rows = [_with_newer_keys(config) | row for config, row in zip(configs, rows, strict=True)]
    presets = {game.entries: name for name, game in GAMES.items() if type(game) is Game}
    games = [row.get("game") or presets.get(tuple(row[key] for key in PAYOFFS)) for row in rows]
    if name_games and all(games):
        rows = [
            {key: value for key, value in row.items() if key not in PAYOFFS} | {"game": game}
            for row, game in zip(rows, games, strict=True)
        ]
    keys = varying_keys(rows)
    return [{key: row[key] for key in keys if key in row} for row in rows]


def common_settings(configs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The study's settings that all these configs share."""
    first, *others = map(settings_of, configs)
    return {key: value for key, value in first.items() if all(other.get(key, ...) == value for other in others)}


def varying_keys(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys that tell these flat settings apart."""
    return [key for key in dict.fromkeys(key for row in rows for key in row) if _varies(key, rows)]


def _with_newer_keys(config: Mapping[str, Any]) -> dict[str, Any]:
    """A job that ran before a key existed ran as under its default."""
    try:
        return settings_of(Job.from_config(config).to_config())
    except InputError:
        return {}


def _varies(key: str, rows: Sequence[Mapping[str, Any]]) -> bool:
    """A group's key counts only if it varies within one option: `rl` and `ewa` differ in `rule`, and no more."""
    group = key.partition(".")[0] if "." in key else None
    pairs = {(row.get(group or ""), row.get(key, ...)) for row in rows}
    return len(pairs) > len({option for option, _ in pairs})


def show(value: Any) -> str:
    """A value as one would type it on the command line."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, Any]) -> str:
    """`rl lattice aspiration=0.5`: an option speaks for itself, and a file goes by its name."""
    words = []
    for key, value in settings.items():
        if key.endswith(".path"):
            words.append(str(value).replace("\\", "/").rpartition("/")[2])
        elif key in ("rule", "topology", "behavior", "game", "schedule", "measure"):
            words.append(str(value))
        else:
            words.append(
                f"{key.removeprefix('rule.').removeprefix('topology.').removeprefix('measure.')}={show(value)}"
            )
    return " ".join(words)


def quantity_of(summary: Mapping[str, Any]) -> str:
    """The key of what a job measured: "fixation" or "cooperation"."""
    return "fixation" if "invasions" in summary else "cooperation"


def level_with_error(summary: Mapping[str, Any]) -> str:
    """What a job measured ± its standard error, as text."""
    if quantity_of(summary) == "fixation":
        return chance_with_error(summary)
    level, error = summary.get("cooperation"), summary.get("cooperation_sem")
    if level is None:
        return "–"
    # A fifth digit where four would show an error of zero.
    digits = 5 if error and error < 5e-5 else 4
    return f"{level:.{digits}f}" + ("" if error is None else f" ± {error:.{digits}f}")


def in_short(jobs: Sequence[tuple[str, Mapping[str, Any]]]) -> list[str]:
    """A few sentences on jobs, each given as its label and its summary, which is empty until it has finished."""
    if not (finished := [job for job in jobs if job[1]]):
        return ["No job has finished."]
    sentences = []
    for quantity, subject, one, form in (
        ("cooperation", "Cooperation", "ends at", ".1%"),
        ("fixation", "The chance of fixation", "is", ".4g"),
    ):
        known = [(it[quantity], label) for label, it in finished if quantity_of(it) == quantity]
        if known := sorted((job for job in known if job[0] is not None), key=lambda job: job[0]):
            low, high = (f"{value:{form}} ({label})" for value, label in (known[0], known[-1]))
            sentences.append(
                f"{subject} {one} {low}." if len(known) == 1 else f"{subject} ranges from {low} to {high}."
            )
    if open_ended := sum(summary.get("fixation", 0) is None for _, summary in finished):
        sentences.append(f"In {_jobs(open_ended)}, too many invasions had not ended to give a chance.")
    verdicts = Counter(summary["verdict"] for _, summary in finished)
    if judged := verdicts["agrees"] + verdicts["deviates"]:
        gap = max(abs(summary.get("theory_difference", 0)) for _, summary in finished)
        agree = f"Theory and simulation agree in {verdicts['agrees']} of {_jobs(judged)}"
        sentences.append(f"{agree}, at most {gap:.4f} apart.")
    if verdicts["no theory"]:
        sentences.append(f"There is no theory for {_jobs(verdicts['no theory'])}.")
    if len(jobs) > len(finished):
        sentences.append(f"{_jobs(len(jobs) - len(finished))} of {len(jobs)} did not finish.")
    return sentences


def _jobs(count: int) -> str:
    return f"{count} job{'s' * (count != 1)}"

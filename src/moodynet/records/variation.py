"""Work out what varied between jobs, and put it in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from moodynet.model.game import GAMES
from moodynet.model.job import flatten

NOT_OF_THE_STUDY = {"workers", "name", "decisions", "snapshot", "animation", "report", "tracking"}


def settings_of(config: Mapping[str, Any]) -> dict[str, Any]:
    """The study's settings, flat, with lists as text."""
    flat = flatten({key: value for key, value in config.items() if key not in NOT_OF_THE_STUDY})
    return {key: f"[{','.join(map(str, value))}]" if isinstance(value, list) else value for key, value in flat.items()}


def variation(configs: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """For each config, its values of the keys that tell the configs apart. A key that it lacks is left out."""
    rows = [settings_of(config) for config in configs]
    presets = {tuple(game.entries): name for name, game in GAMES.items()}
    games = [presets.get(tuple(row[f"game.{entry}"] for entry in "RSTP")) for row in rows]
    if all(games):
        rows = [
            {key: value for key, value in row.items() if not key.startswith("game.")} | {"game": game}
            for row, game in zip(rows, games, strict=True)
        ]
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if _varies(key, rows)]
    return [{key: row[key] for key in keys if key in row} for row in rows]


def _varies(key: str, rows: Sequence[Mapping[str, Any]]) -> bool:
    """A group's key counts only if it varies within one option: `rl` and `ewa` differ in `rule`, and no more."""
    group = key.partition(".")[0] if "." in key else None
    pairs = {(row.get(group or ""), row[key]) for row in rows if key in row}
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
        elif key in ("rule", "topology", "behavior", "game"):
            words.append(str(value))
        else:
            words.append(f"{key.removeprefix('rule.').removeprefix('topology.')}={show(value)}")
    return " ".join(words)


def level_with_error(summary: Mapping[str, Any]) -> str:
    """A summary's cooperation ± its standard error, as text."""
    level, error = summary.get("cooperation"), summary.get("cooperation_sem")
    if level is None:
        return "–"
    # A fifth digit where four would show an error of zero.
    digits = 5 if error and error < 5e-5 else 4
    return f"{level:.{digits}f}" + ("" if error is None else f" ± {error:.{digits}f}")

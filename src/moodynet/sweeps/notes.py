"""Notes on what a command line asks for and will not get."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from moodynet.model.idle import idle_keys, never_updates
from moodynet.model.job import Job
from moodynet.sweeps.overrides import key_of

# Nobody writes these with a decimal comma.
COUNTS = (
    *("seed", "players", "rounds", "realizations", "update_every", "workers", "decisions", "name"),
    *("topology.degree", "topology.attachments", "topology.side", "topology.path", "measure.trials"),
)


def idle_settings(jobs: Sequence[Job], varied: Collection[str], overrides: Sequence[str]) -> list[str]:
    """Settings that were typed, or that a preset varies, and that cannot change a result."""
    given = {*map(key_of, overrides), *varied}
    notes: list[str] = []
    for study in (job.study for job in jobs):
        notes += filter(None, [never_updates(study)])
        for key, cause in idle_keys(study).items():
            if key in given:
                same = ", so jobs that differ only in it give the same result" if key in varied else ""
                notes.append(f"{key} has no effect under {cause}{same}.")
    return list(dict.fromkeys(notes))


def repeated_keys(overrides: Sequence[str]) -> Iterator[str]:
    """Of two overrides of one key, only the last counts."""
    last = {key_of(override): override for override in overrides}
    for key, count in Counter(map(key_of, dict.fromkeys(overrides))).items():
        if count > 1:
            yield f"{key} is given {count} times, and only {last[key]} counts. To run several, use -m and commas."


def idle_in_this_mode(overrides: Sequence[str], jobs: int, *, multirun: bool, has_preset_sweep: bool) -> Iterator[str]:
    """Some of Hydra's settings count only for a sweep, and some only for a single run."""
    for override in overrides:
        key = key_of(override)
        if multirun and key == "hydra.run.dir":
            yield f"{key} has no effect on a sweep. Use hydra.sweep.dir."
        elif not multirun and key.startswith(("hydra.sweep.", "hydra.launcher.", "hydra/launcher")):
            yield f"{key} has no effect without -m."
        elif jobs == 1 and override in ("launcher=joblib", "hydra/launcher=joblib"):
            yield f"{override} has no effect on a single job, which uses all cores anyway."
    if has_preset_sweep and not multirun:
        yield "The config holds a sweep in hydra.sweeper.params, which runs only with -m."


def misread_commas(overrides: Sequence[str]) -> Iterator[str]:
    """To Hydra, `1,25` is two values. Say so where it may have been meant as one number."""
    for key, _, typed in (override.partition("=") for override in overrides):
        if not re.fullmatch(r"-?\d+(,-?\d+)+", typed):
            continue
        parts, name = typed.split(","), key_of(key)
        pairs = list(zip(parts[::2], parts[1::2], strict=False))
        numbers = [*map(int, parts)]
        # No decimal ends in 0, and a longer list that only rises or only falls is most likely meant as one.
        is_sorted = len(parts) > 2 and sorted(set(numbers)) in (numbers, numbers[::-1])
        is_a_list = is_sorted or any(re.search("^-|0$", decimals) for _, decimals in pairs)
        runs = f"{key}={typed} runs {', '.join(map(str, numbers[:-1]))} and {numbers[-1]}."
        if name in ("players", "rounds", "realizations") and re.fullmatch(
            r"\d(,\d{3})+|\d{2,3}(,0\d\d)(,\d{3})*", typed
        ):
            yield f"{runs} For one number, write {''.join(parts)}."
        elif name not in COUNTS and len(parts) % 2 == 0 and not is_a_list:
            yield f"{runs} For decimals, write {','.join(map('.'.join, pairs))}."

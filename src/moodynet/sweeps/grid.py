"""`moodynet.sweep`: every combination of some values, in this process and with nothing written."""

import dataclasses
import itertools
import math
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import pandas as pd
from tqdm import tqdm

from moodynet import engine
from moodynet.errors import InputError
from moodynet.model import CustomRule, Study
from moodynet.model.arguments import Settings, StudyArguments, lists_keywords, make_study
from moodynet.model.fields import Parameters, flag, keys_of
from moodynet.model.game import as_game
from moodynet.model.idle import warn_of_idle
from moodynet.model.job import Job
from moodynet.model.study import group_of
from moodynet.records.disk import FORMAT_VERSION
from moodynet.records.variation import common_settings, describe, settings_of
from moodynet.sweeps.checks import MOST_JOBS, check_jobs
from moodynet.sweeps.rounding import without_noise
from moodynet.sweeps.table import table_of

GROUPS = ("rule", "topology", "behavior", "game", "mutation", "measure")


@lists_keywords
def sweep(
    grid: Mapping[str, Iterable[Any]],
    study: Study | Settings | None = None,
    *,
    workers: int | None = None,
    theory: bool = True,
    progress: bool | None = None,
    **settings: Unpack[StudyArguments],
) -> pd.DataFrame:
    """Simulate every combination of the values in `grid`, and return a table with a row for each.

    Its columns are the keys of `grid`, and then those of `summary.json`, the prediction and verdict among them. The
    numbers are those of `moodynet run -m`. All points are checked before the first one runs.

    grid: the values of each key to vary, as in {"aspiration": [0.5, 1.25], "rule.learning_rate": [0.01, 0.1]}. A key
        is one of the keywords below, or a group's key as on the command line. Evenly spaced numbers lose their
        rounding noise, so that `numpy.arange(-1, 1, 0.2)` holds an exact 0.
    {keywords}
    workers (default None): the number of threads, such as 1; None uses all cores. It never changes the result.
    theory (default True): False leaves out the predictions, which take longer than a small simulation.
    progress (default None): whether to draw a progress bar; None draws one in a terminal or a notebook.

    `moodynet.plot` draws the table. For example:

        table = moodynet.sweep({"aspiration": [0.5, 1.25], "defectors": [0, 0.2]}, rounds=300, realizations=2)
        print(table[["aspiration", "defectors", "cooperation", "theory_cooperation", "verdict"]])
    """
    axes = _axes(grid, settings)
    points = [dict(zip(axes, it, strict=True)) for it in itertools.product(*map(enumerate, axes.values()))]
    studies = [_study_at(study, settings, {key: value for key, (_, value) in point.items()}) for point in points]
    configs = [it.to_config() for it in studies]
    varied = [_labels(point, config) for point, config in zip(points, configs, strict=True)]
    check_jobs([Job(study=it, workers=workers) for it in studies], {})
    for it in studies:
        warn_of_idle(it, [key for key, values in axes.items() if len(values) > 1])

    summaries: list[dict[str, Any]] = []
    theory = flag("theory", theory)
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    try:
        with tqdm(total=len(studies), unit="point", disable=not (is_watched if progress is None else progress)) as bar:
            for it in studies:
                summaries.append(_summary(it, workers, theory))
                bar.update()
    except BaseException as error:
        # Hours of finished points must not go with one Ctrl-C, or with one point's error.
        done = len(summaries)
        error.table = table_of(varied[:done], summaries, common_settings(configs))  # type: ignore[attr-defined]
        error.add_note(
            f"At {describe(varied[min(done, len(varied) - 1)])}. This error's `table` has the {done} finished points."
        )
        raise
    return table_of(varied, summaries, common_settings(configs))


def _axes(grid: Mapping[str, Iterable[Any]], settings: Mapping[str, Any]) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping):
        raise InputError('The first argument maps each key to its values, as in {"aspiration": [0.5, 1.25]}.')
    axes = {}
    for key, values in grid.items():
        if isinstance(values, str | Mapping) or hasattr(values, "edges") or not isinstance(values, Iterable):
            raise InputError(f"The values of {key} are not a list. Put a single one in [ ], or pass it as a keyword.")
        if key in settings:
            raise InputError(f"{key} is both in the grid and a keyword. Keep one.")
        if key not in StudyArguments.__annotations__ and (group := group_of(str(key))[0]):
            raise InputError(f'{key} is a key of the {group}. In the grid, write "{group}.{key}".')
        axes[str(key)] = without_noise(list(itertools.islice(values, MOST_JOBS + 1)))
    if not 0 < math.prod(map(len, axes.values())) <= MOST_JOBS:
        raise InputError(f"A sweep takes 1 to {MOST_JOBS:,} points. Check the lists of its values.")
    return axes


def _study_at(study: Study | Settings | None, settings: Mapping[str, Any], point: dict[str, Any]) -> Study:
    """Whole groups are chosen first, and then their keys are set."""
    inner = {key: value for key, value in point.items() if key.partition(".")[0] in GROUPS and "." in key}
    arguments: Any = {**settings, **{key: value for key, value in point.items() if key not in inner}}
    for key, value in inner.items():
        group, _, name = key.partition(".")
        inherited = study.get(group) if isinstance(study, Mapping) else getattr(study, group, None)
        arguments[group] = _with_key(group, arguments.get(group, inherited or getattr(Study, group)), name, value)
    return make_study(study, **arguments)


def _with_key(group: str, chosen: Any, name: str, value: Any) -> Any:
    if group == "game":
        chosen = as_game(group, chosen)
    elif group == "rule" and callable(chosen) and not isinstance(chosen, type):
        chosen = CustomRule(name=getattr(chosen, "__name__", "custom"), update=chosen)
    if isinstance(chosen, CustomRule):
        return dataclasses.replace(chosen, options={**chosen.options, name: value})
    if isinstance(chosen, Parameters):
        if name in keys_of(chosen):
            return dataclasses.replace(chosen, **{name: value})
        chosen = chosen.to_config()
    return {**(chosen if isinstance(chosen, Mapping) else {"name": getattr(chosen, "name", chosen)}), name: value}


def _labels(point: dict[str, tuple[int, Any]], config: dict[str, Any]) -> dict[str, Any]:
    """Each value as the table shows it: as the study has it, or else in words that tell it from the others."""
    settings, labels = settings_of(config), {}
    for key, (place, value) in point.items():
        if key == "graph" or hasattr(value, "edges"):
            labels[key] = f"{place}: {value.name}" if getattr(value, "name", "") else f"graph {place}"
        elif key in GROUPS and not isinstance(value, str):
            own = {name: it for name, it in settings.items() if name.partition(".")[0] == key and it is not None}
            labels[key] = describe(own)
        else:
            labels[key] = settings.get(key, value)
    return labels


def _summary(study: Study, workers: int | None, with_theory: bool) -> dict[str, Any]:
    summary = {"format_version": FORMAT_VERSION, **engine.run(study, workers=workers).summary}
    if not with_theory:
        return summary | {"verdict": "no theory", "theory_note": "It was left out, with theory=False."}
    from moodynet import theory

    try:
        prediction = theory.predict_study(study)
    except Exception as error:
        return summary | theory.failure(error)
    return summary | prediction.summary | theory.judge(prediction, summary)

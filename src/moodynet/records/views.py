"""Save a view of MLflow's table of runs that shows one sweep: what varied, the results, and the curves."""

import json
from typing import Any

from moodynet.errors import InputError
from moodynet.model.fields import suggestion
from moodynet.records.variation import NOT_OF_THE_STUDY, quantity_of, varying_keys

NAME = "attributes.`Run Name`"
PARENT = "mlflow.parentRunId"
# Only the runs of jobs have this tag.
JOBS = "tags.folder != ''"
# In a sweep over every combination, the first job and the last differ in all that varied.
JOBS_COMPARED = 50
MOST_COLUMNS = 8


def view_of_latest(client: Any, experiment_name: str | None) -> tuple[str, str | None]:
    """The id of the experiment with the latest job, and the key of a view of that job's sweep. Creates neither."""
    experiments = {it.name: it.experiment_id for it in client.search_experiments()}
    if experiment_name is not None and experiment_name not in experiments:
        raise InputError(f"There is no experiment {experiment_name}. {suggestion(experiment_name, experiments)}")
    ids = [experiments[experiment_name]] if experiment_name else list(experiments.values())
    for query in (JOBS, "") if ids else ():
        for run in client.search_runs(ids, query, max_results=1, order_by=["attributes.start_time DESC"]):
            return run.info.experiment_id, save_view(client, run.info.run_id) if query else None
    return next(iter(ids), "0"), None


def save_view(client: Any, job_run_id: str) -> str:
    """Save a view of the sweep that this job's run belongs to, and return its key."""
    run = client.get_run(job_run_id)
    parent, experiment = run.data.tags.get(PARENT), run.info.experiment_id
    query = f"tags.`{PARENT}` = '{parent}'" if parent else f"attributes.run_id = '{job_run_id}'"
    jobs = [
        job
        for end in ("ASC", "DESC")
        for job in client.search_runs([experiment], query, max_results=JOBS_COMPARED, order_by=[f"start_time {end}"])
    ]
    varied = [key for key in varying_keys([it.data.params for it in jobs]) if key not in NOT_OF_THE_STUDY]
    shown = varied[:MOST_COLUMNS] or ["rule", "topology"]
    quantities = sorted({quantity_of(it.data.metrics) for it in (run, *jobs)})
    results = [f"metrics.`{prefix}{quantity}`" for quantity in quantities for prefix in ("", "theory_")]
    columns = [*(f"params.`{key}`" for key in shown), *results, "tags.`verdict`"]
    key = f"moodynet-{(parent or job_run_id)[:8]}"
    client.set_experiment_tag(experiment, f"mlflow.sharedViewState.{key}", json.dumps(_state(query, columns)))
    return key


def _state(query: str, columns: list[str]) -> dict[str, Any]:
    """As the UI's own Share button stores it."""
    section = {"uuid": "sweep", "name": "Cooperation over time", "display": True, "isReordered": True, "columns": 1}
    curves = {"uuid": "curves", "type": "LINE", "metricKey": "cooperation_curve", "metricSectionId": "sweep"}
    curves |= {"xAxisKey": "step", "xAxisScaleType": "log", "scaleType": "linear", "selectedXAxisMetricKey": ""}
    return {
        "searchFilter": query,
        # In any order but that of time, the table does not fold jobs into their sweep.
        "orderByKey": "tags.`mlflow.runName`",
        "orderByAsc": True,
        "selectedColumns": columns,
        # Results before the time of the run, and narrow enough for a laptop.
        "columnOrder": [NAME, *columns, "runDateAndNestInfo", "duration"],
        "columnWidths": {NAME: 170} | {it: min(160, 26 + 7 * len(it.split("`")[1])) for it in columns},
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunSections": [section | {"cardHeight": 520}],
        "compareRunCharts": [curves | {"lineSmoothness": 0, "runsCountToCompare": 20, "isGenerated": False}],
        "isAccordionReordered": True,
    }

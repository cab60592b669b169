"""Write a job's `.hydra/` folder, as Hydra does. Its own way takes longer than a small job, and copies every config."""

import contextlib
import functools
import json
from typing import Any

from moodynet.records.job_folder import JobFolder, as_yaml, without_interpolation
from moodynet.sweeps.compose import override_dirname
from moodynet.sweeps.overrides import key_of


def write_hydra_files(job: JobFolder, node: dict[str, Any], number: int | None) -> None:
    """`node` is the command's `hydra` config, as plain data. A single run has no `number`."""
    if node["output_subdir"] is None:
        return
    overrides, runtime = list(job.overrides), node["runtime"]
    chosen = {key_of(it): it.partition("=")[2] for it in overrides if key_of(it) in runtime["choices"]}
    own = {"override_dirname": override_dirname(overrides, node["job"]["config"]["override_dirname"])}
    varying = {
        "job": node["job"] | own | ({} if number is None else {"id": str(number), "num": number}),
        "overrides": node["overrides"] | {"task": overrides},
        "runtime": runtime
        | {"output_dir": without_interpolation(str(job.path)), "choices": runtime["choices"] | chosen},
    }
    shared = _section(json.dumps({key: value for key, value in node.items() if key not in varying}))
    contents = {
        "config": as_yaml(without_interpolation(job.config)),
        "overrides": as_yaml(overrides),
        "hydra": shared + as_yaml({"hydra": varying}).removeprefix("hydra:\n"),
    }
    folder = job.path / node["output_subdir"]
    # If the disk is full, the job will say so itself.
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / f"{name}.yaml").write_text(content, encoding="utf-8")


@functools.lru_cache(maxsize=1)
def _section(settings: str) -> str:
    """The part of `hydra.yaml` that all jobs share, given as JSON."""
    return as_yaml({"hydra": json.loads(settings)})

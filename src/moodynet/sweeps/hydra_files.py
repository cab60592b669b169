"""Write a job's `.hydra/` folder, as Hydra does. Its own way takes longer than a small job, and copies every config."""

import contextlib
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
    hydra = node | {
        "job": node["job"] | own | ({} if number is None else {"id": str(number), "num": number}),
        "overrides": node["overrides"] | {"task": overrides},
        "runtime": runtime
        | {"output_dir": without_interpolation(str(job.path)), "choices": runtime["choices"] | chosen},
    }
    folder = job.path / node["output_subdir"]
    contents = {"config": without_interpolation(job.config), "overrides": overrides, "hydra": {"hydra": hydra}}
    # If the disk is full, the job will say so itself.
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / f"{name}.yaml").write_text(as_yaml(content), encoding="utf-8")

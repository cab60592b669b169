"""One job's folder. `docs/results.md` describes the format."""

import contextlib
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from moodynet.errors import InputError
from moodynet.model.job import Job
from moodynet.records.disk import FORMAT_VERSION, atomically, read_json, write_json, write_text
from moodynet.shell import resume_command

if TYPE_CHECKING:
    import pandas as pd

    from moodynet.result import Result

PLAN = "sweep.json"
CONFIG, PROVENANCE, SUMMARY, ERROR = "config.yaml", "provenance.json", "summary.json", "error.txt"
CURVE, REALIZATIONS, TRAITS, DECISIONS = "curve.csv", "realizations.csv", "traits.parquet", "decisions.csv"
THEORY_CURVE, THEORY_DENSITY, THEORY_EQUATIONS = "theory_curve.csv", "theory_density.csv", "theory_equations.json"
FIGURE, SNAPSHOT, ANIMATION = "figure.png", "snapshot.png", "animation.gif"


@dataclass(frozen=True)
class JobFolder:
    """A job as planned. It is finished once `summary.json` exists, which is written last."""

    path: Path
    id: str
    name: str
    config: dict[str, Any]
    inputs: dict[str, str]
    # As Hydra would list them for this job.
    overrides: Sequence[str] = ()

    @cached_property
    def job(self) -> Job:
        """The config, validated."""
        return Job.from_config(self.config)

    @property
    def is_finished(self) -> bool:
        """Whether all its results are on the disk."""
        return (self.path / SUMMARY).exists()

    @property
    def error(self) -> str | None:
        """Why the last attempt failed, in a line."""
        try:
            return (self.path / ERROR).read_text(encoding="utf-8").partition("\n")[0]
        except OSError:
            return None

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return read_json(self.path / SUMMARY, needs=("cooperation", "verdict"), fix=self._run_again("it"))

    def provenance(self) -> dict[str, Any]:
        """The content of `provenance.json`."""
        return read_json(
            self.path / PROVENANCE,
            needs=("id", "config", "sweep", "started"),
            fix=self._run_again(f"{SUMMARY} beside it"),
        )

    def table(self, name: str, columns: list[str] | None = None) -> "pd.DataFrame":
        """One of its tables, or some columns of it. One that was cut short is refused."""
        import pandas as pd

        with contextlib.suppress(OSError, ValueError, KeyError, IndexError):
            if name == TRAITS:
                return pd.read_parquet(self.path / name, columns=columns)
            content = (self.path / name).read_bytes()
            table = pd.read_csv(io.BytesIO(content))
            if content.endswith(b"\n") and self._is_whole(name, table):
                return table[columns] if columns else table
        raise InputError(f"{self.path / name} is missing or damaged. {self._run_again(f'{SUMMARY} beside it')}")

    def _is_whole(self, name: str, table: "pd.DataFrame") -> bool:
        if name == THEORY_DENSITY:
            return table["density"].dtype.kind == "f" and table["trait"].value_counts().nunique() == 1
        if name == DECISIONS:
            return table["round"].iloc[-1] == self.config["rounds"]
        rows = {CURVE: self.config["rounds"], REALIZATIONS: self.config["realizations"]}.get(name, len(table))
        reaches_the_end = name == REALIZATIONS or table["round"].iloc[-1] == self.config["rounds"]
        levels = table["cooperation"].to_numpy(float)
        return len(table) == rows and reaches_the_end and bool((levels == levels).all())

    def _run_again(self, what: str) -> str:
        sweep = next((it for it in (self.path, *self.path.parents) if (it / PLAN).exists()), self.path)
        return f"Remove {what}, and the job runs again with: {resume_command(sweep)}"

    def write_config(self) -> None:
        """Write `config.yaml`, from which `--config-dir` runs the job again."""
        write_text(self.path / CONFIG, as_yaml(without_interpolation(self.config)))

    def write_table(self, name: str, table: "pd.DataFrame | None") -> None:
        """As CSV, if the job has this table."""
        from moodynet.spreadsheet import write_csv

        if table is not None:
            with atomically(self.path / name) as draft:
                write_csv(table, draft)

    def write_tables(self, result: "Result") -> None:
        """Write the result's curve, realizations, decisions and traits."""
        import pandas as pd

        self.write_table(CURVE, result.curve)
        self.write_table(REALIZATIONS, result.realizations)
        self.write_table(DECISIONS, result.decisions)
        traits = result.traits
        if isinstance(traits["player"].dtype, pd.CategoricalDtype):
            traits = traits.assign(player=traits["player"].astype(str).astype("category"))
        with atomically(self.path / TRAITS) as draft:
            traits.to_parquet(draft, index=False, use_dictionary=["realization", "player", "degree", "role", "action"])

    def finish(self, summary: dict[str, Any], provenance: dict[str, Any]) -> None:
        """Write the provenance, and last the summary, which marks the job as finished."""
        own = {"id": self.id, "name": self.name, "seed": self.config["seed"], "inputs": self.inputs}
        write_json(
            self.path / PROVENANCE, {"format_version": FORMAT_VERSION, **own, **provenance, "config": self.config}
        )
        write_json(self.path / SUMMARY, {"format_version": FORMAT_VERSION, **summary})


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Quotes text such as 1e3, which PyYAML takes for text and OmegaConf for a number."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+.0123456789")
)


def as_yaml(value: Any) -> str:
    """Plain data as YAML that OmegaConf reads back alike."""
    return yaml.dump(value, Dumper=_Dumper, sort_keys=False)


def without_interpolation(value: Any) -> Any:
    """The value with each `${` escaped, so that OmegaConf reads it as text."""
    if isinstance(value, dict):
        return {key: without_interpolation(item) for key, item in value.items()}
    if isinstance(value, list):
        return [*map(without_interpolation, value)]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value

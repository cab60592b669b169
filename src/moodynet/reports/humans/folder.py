"""A fit's folder: the page, figures, tables, and the fitted model as a config."""

import hashlib
import json
import os
from dataclasses import replace
from pathlib import Path

import yaml

from moodynet.errors import InputError
from moodynet.humans import Fit
from moodynet.model import File, Graph, Study
from moodynet.reports import page
from moodynet.reports.humans import figures, wording
from moodynet.shell import command_line
from moodynet.spreadsheet import write_csv

CONFIG_NAME = "fitted"
TABLES = (
    "estimates",
    "response",
    "comparison",
    "controls",
    "parameters",
    "measures",
    "curve",
    "pairs",
    "treatments",
    "treatment_comparison",
    "treatment_pairs",
)


def save_fit(fit: Fit, folder: str | os.PathLike[str], *, name: str = "Decisions") -> Path:
    """Write everything into a folder that is new or empty, and return the page's path. `name` titles the figures."""
    folder = Path(folder)
    check_unused(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for table in TABLES:
            if (frame := getattr(fit, table)) is not None:
                write_csv(frame if table == "response" else frame.reset_index(), folder / f"{table}.csv")
        if fit.study is not None:
            _save_study(fit.study, folder)
        (folder / "report.html").write_text(_page(fit, folder, name), encoding="utf-8")
        (folder / "summary.json").write_text(json.dumps(fit.summary, indent=2) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Name another folder with --out.") from None
    return folder / "report.html"


def check_unused(folder: Path) -> None:
    """Refuse a folder that already holds something."""
    try:
        used = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    except OSError as error:
        raise InputError(f"{folder} cannot be opened: {error.strerror}. Name another folder with --out.") from None
    if used:
        raise InputError(f"{folder} already exists, and nothing is overwritten. Name a new or empty folder.")


def run_command(folder: Path) -> str:
    """The command that simulates the model saved in this folder."""
    return command_line(["moodynet", "run", "--config-dir", str(folder), "--config-name", CONFIG_NAME])


def _save_study(study: Study, folder: Path) -> None:
    if isinstance(study.topology, Graph):
        # Pajek, since an edge list would lose the players who have no neighbors.
        network = study.topology.graph
        edges = "".join(f"{first} {second}\n" for first, second in network.edges + 1)
        content = f"*Vertices {network.players}\n*Edges\n{edges}".encode()
        # A relative path lets the folder move. It is also tried in the working directory, so the name must be unique.
        name = f"network-{hashlib.sha256(content).hexdigest()[:8]}.net"
        (folder / name).write_bytes(content)
        study = replace(study, topology=File(path=name))
    config = yaml.safe_dump(study.to_config(), sort_keys=False)
    (folder / f"{CONFIG_NAME}.yaml").write_text(config, encoding="utf-8")


def _page(fit: Fit, folder: Path, name: str) -> str:
    drawn = {"response": figures.response_figure(fit, name)}
    if fit.comparison is not None:
        drawn["comparison"] = figures.comparison_figure(fit, name, fit.comparison)
    if fit.curve is not None and fit.measures is not None:
        drawn["side_by_side"] = figures.side_by_side_figure(fit, name, fit.curve, fit.measures)
    return page.render(
        "fit.html",
        title=f"Fit of {name}" + " (simulated)" * fit.simulated,
        fit=fit,
        words=wording,
        images={key: page.publish(figure, folder, key) for key, figure in drawn.items()},
        command=run_command(folder.resolve()),
    )

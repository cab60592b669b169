"""Claim a folder for a command's results."""

import itertools
from pathlib import Path

from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from moodynet.cli.compose import Composer
from moodynet.cli.overrides import quoted
from moodynet.errors import InputError
from moodynet.records.job_folder import CONFIG, SUMMARY
from moodynet.records.sweep import PLAN, RESULTS


def claim_folder(composer: Composer, master: DictConfig, key: str) -> Path:
    """A folder that no other command writes to. One named by the clock gets a suffix if it is taken."""
    node = master.hydra.sweep if key == "hydra.sweep.dir" else master.hydra.run
    pattern = str(node._get_node("dir")._value())
    if pattern.endswith("/${now:%Y-%m-%d}/${now:%H-%M-%S}") and pattern.startswith(("outputs/", "multirun/")):
        node.dir = f"{RESULTS}/${{now:%Y-%m-%d_%H-%M-%S}}"
    try:
        wanted = Path(str(node.dir)).expanduser()
    except (OmegaConfBaseException, RuntimeError):
        raise InputError(f"{key}={pattern} cannot be resolved. Give a plain folder.") from None
    for attempt in itertools.count(1):
        folder = wanted if attempt == 1 else wanted.with_name(f"{wanted.name}-{attempt}")
        if _claim(folder, key):
            break
        if "${now:" not in pattern:
            raise InputError(
                f"{key}={wanted} already holds results. Name another folder, or run: moodynet resume {wanted}"
            )
    composer.overrides.append(f"{key}={quoted(str(folder))}")
    master.hydra.overrides.hydra.append(composer.overrides[-1])
    node.dir = str(folder)
    return folder.absolute()


def _claim(folder: Path, key: str) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / SUMMARY).exists() or (folder / CONFIG).exists() or any(folder.glob(f"*/{SUMMARY}")):
            return False
        try:
            (folder / PLAN).touch(exist_ok=False)
        except FileExistsError:
            return False
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Name another folder with {key}=DIR.") from None
    return True

"""Claim a folder for a command's results."""

import os
from pathlib import Path

from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from moodynet.errors import InputError
from moodynet.files.paths import expanded
from moodynet.names import first_free
from moodynet.records.job_folder import CONFIG, SUMMARY, without_interpolation
from moodynet.records.sweep import PLAN, RESULTS, has_plan
from moodynet.shell import resume_command
from moodynet.sweeps.compose import as_current, unresolved

# The longest path that is written inside a results folder, in characters.
LONGEST_INSIDE = 60


def claim_folder(master: DictConfig, key: str) -> Path:
    """A folder that no other command writes to. One named by the clock gets a suffix if it is taken."""
    node = master.hydra.sweep if key == "hydra.sweep.dir" else master.hydra.run
    pattern = str(unresolved(node)["dir"])
    if pattern.endswith("/${now:%Y-%m-%d}/${now:%H-%M-%S}") and pattern.startswith(("outputs/", "multirun/")):
        node.dir = f"{RESULTS}/${{now:%Y-%m-%d_%H-%M-%S}}"
    try:
        with as_current(master):
            wanted = expanded(str(node.dir))
    except (OmegaConfBaseException, RuntimeError):
        raise InputError(f"{key}={pattern} cannot be resolved. Give a plain folder.") from None

    def claim(name: str) -> Path | None:
        if _claim(folder := wanted.parent / name, key):
            return folder
        if "${now:" not in pattern and not has_plan(folder) and [it.name for it in folder.iterdir()] == [PLAN]:
            raise InputError(f"{key}={wanted} was claimed by another command. If that was stopped, remove the folder.")
        if "${now:" not in pattern:
            raise InputError(
                f"{key}={wanted} already holds results. Name another folder, or run: {resume_command(wanted)}"
            )
        return None

    folder = first_free(wanted.name, claim)
    node.dir = without_interpolation(str(folder))
    return folder.absolute()


def _claim(folder: Path, key: str) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / SUMMARY).exists() or (folder / CONFIG).exists() or any(folder.glob(f"*/{SUMMARY}")):
            return False
        _check_path_length(folder, key)
        try:
            (folder / PLAN).touch(exist_ok=False)
        except FileExistsError:
            return False
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Name another folder with {key}=DIR.") from None
    return True


def _check_path_length(folder: Path, key: str) -> None:
    """Windows stops at 260 characters, unless told otherwise. Better to learn that now than after the simulation."""
    (short := folder / f".{os.getpid()}").touch()
    try:
        short = short.rename(short.with_name(short.name.ljust(LONGEST_INSIDE, "x")))
    except OSError:
        raise InputError(f"The path of {folder} is too long for the files inside it. Give a shorter {key}.") from None
    finally:
        short.unlink()

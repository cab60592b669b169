"""What produced a result."""

import functools
import hashlib
import json
import platform
import subprocess
from importlib import metadata
from pathlib import Path
from typing import Any

from moodynet.errors import InputError
from moodynet.files.stamp import stamp
from moodynet.model import Study
from moodynet.version import __version__

DEPENDENCIES = (
    *("numpy", "numba", "llvmlite", "scipy", "sympy", "pandas", "networkx"),
    *("hydra-core", "omegaconf", "mlflow", "matplotlib", "seaborn"),
)


@functools.cache
def software() -> dict[str, Any]:
    """The versions of moodynet, Python, the system and the libraries."""
    return {
        "moodynet": __version__,
        **_git(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.release()} {platform.machine()}",
        "dependencies": {name: _version(name) for name in DEPENDENCIES},
    }


def input_hashes(study: Study) -> dict[str, str]:
    """The SHA-256 of each file that the study reads, by config key."""
    hashes = {}
    for key, group in (("topology.path", study.topology), ("rule.path", study.rule)):
        if path := getattr(group, "path", None):
            try:
                hashes[key] = sha256(path)
            except OSError as error:
                raise InputError(f"{key}={path} cannot be read: {error.strerror}. Put the file there.") from None
    return hashes


def sha256(path: str) -> str:
    """The file's SHA-256. It is read again only after a change, however many jobs ask."""
    return _sha256(path, stamp(path))


@functools.lru_cache(maxsize=1024)
def _sha256(path: str, its_stamp: tuple[int, ...]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _git() -> dict[str, Any]:
    """The commit of moodynet itself: of its checkout, or the one that pip installed."""
    checkout = Path(__file__).parents[3]
    try:
        if Path(__file__).parents[2].name == "src" and (checkout / ".git").exists():
            git = functools.partial(subprocess.check_output, cwd=checkout, text=True, stderr=subprocess.DEVNULL)
            changes = git(["git", "--no-optional-locks", "status", "--porcelain", "src", "conf"])
            return {"git_commit": git(["git", "rev-parse", "HEAD"]).strip(), "git_modified": bool(changes)}
        origin = json.loads(metadata.distribution("moodynet").read_text("direct_url.json") or "{}")
        return {"git_commit": origin.get("vcs_info", {}).get("commit_id")}
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return {"git_commit": None}

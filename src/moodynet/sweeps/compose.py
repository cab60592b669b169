"""Compose configs with Hydra, through its public interfaces alone, and put its errors in plain words."""

import contextlib
import functools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import hydra
import yaml
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, read_write
from omegaconf.errors import OmegaConfBaseException

import moodynet.conf
from moodynet.errors import InputError
from moodynet.files.paths import expanded
from moodynet.model.fields import suggestion
from moodynet.records.job_folder import without_interpolation
from moodynet.sweeps.overrides import parsed

CONF = Path(moodynet.conf.__file__).parent
# Hydra 1.3 warns without this argument, and later versions warn with it.
VERSION_BASE: dict[str, Any] = {"version_base": "1.3"} if hydra.__version__.startswith("1.3") else {}
# A job folder's config has no groups left to choose from, but these can be laid over it.
LAID_OVER = ("tracking", "launcher", "game")


@dataclass(frozen=True)
class Request:
    """What a command line asks Hydra for: its overrides, and the flags -m, -cn, -cd and -cp."""

    overrides: list[str] = field(default_factory=list)
    multirun: bool = False
    config_name: str | None = None
    config_dir: str | None = None
    config_path: str | None = None


class _FurtherFolders(SearchPathPlugin):
    folders: ClassVar[list[Path]] = []

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in self.folders:
            search_path.append("command-line", f"file://{folder}")


class Composer:
    """Composes configs for one command line, from the packaged files and the user's."""

    def __init__(self, request: Request) -> None:
        self.config_name = request.config_name or "config"
        self.folders = _config_folders(request, self.config_name)
        self.overrides = list(request.overrides)
        with self.searching(), hydra.initialize_config_dir(str(self.folders[0]), "moodynet", **VERSION_BASE):
            self.loader = GlobalHydra.instance().config_loader()
        self._options = functools.cache(self.loader.get_group_options)

    @contextlib.contextmanager
    def searching(self) -> Iterator[None]:
        """A Hydra that starts inside this block, on the first of `folders`, also searches the others."""
        Plugins.instance().register(_FurtherFolders)
        GlobalHydra.instance().clear()
        _FurtherFolders.folders[:] = self.folders[1:]
        try:
            yield
        finally:
            _FurtherFolders.folders.clear()

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        """The config for these overrides, with Hydra's own node."""
        with in_plain_words():
            config = self.loader.load_configuration(self.config_name, self.for_hydra(overrides), mode)
        # Hydra takes the name of a working directory such as `d ${x}` for an interpolation.
        runtime = config.hydra.runtime
        runtime.cwd = without_interpolation(os.getcwd())  # noqa: PTH109
        for source, plain in zip(runtime.config_sources, unresolved(runtime.config_sources), strict=True):
            source.path = without_interpolation(plain["path"])
        set_task_overrides(config, [it for it in overrides if not parsed(it).is_hydra_override()])
        return config

    def is_group(self, override: str) -> bool:
        """Whether it picks an option of a config group, as `rule=fermi` does, and sets no value."""
        item = parsed(override)
        return not isinstance(item.value(), dict) and bool(self._options(item.key_or_group))

    def for_hydra(self, overrides: Sequence[str]) -> list[str]:
        """Every value is set whether the config has its key or not: the model judges that, with a better hint."""
        return [self._adapted(override) for override in overrides]

    def _adapted(self, override: str) -> str:
        item = parsed(override)
        key, value = item.key_or_group, item.value()
        if item.is_hydra_override() or item.is_delete():
            return override
        if not self.is_group(override):
            return f"++{override.lstrip('+')}"
        if key == "tracking" and str(value).lower() in ("false", "off", "no", "none", "0", "true", "on", "yes", "1"):
            raise InputError(f"{override} is unknown. Write tracking=disabled, or tracking=mlflow.")
        if isinstance(value, bool | int | float):
            raise InputError(f"{override} is unknown. {suggestion(str(value), self._options(key))}")
        if item.package or override.startswith("+") or key in self._groups_to_choose:
            return override
        if key in LAID_OVER:
            return f"+{override}"
        if (CONF / key).is_dir():
            raise InputError(f"This config is already composed, so {key}= cannot apply. Edit the file.")
        return override

    @functools.cached_property
    def _groups_to_choose(self) -> set[str]:
        if self.folders[0] == CONF:
            return {path.name for path in CONF.iterdir()}
        config = self.loader.load_configuration(self.config_name, [], RunMode.MULTIRUN)
        # A group that must be chosen, `rule: ???`, is not among the choices yet.
        main = OmegaConf.load(self.folders[0] / f"{self.config_name.removesuffix('.yaml')}.yaml")
        listed = [key for entry in unresolved(main).get("defaults", []) if isinstance(entry, dict) for key in entry]
        return {*config.hydra.runtime.choices, *listed}

    def shadowed(self) -> list[str]:
        """Notes on the user's files that Hydra will pass over for packaged ones of the same name."""
        later = self.folders[self.folders.index(CONF) + 1 :]
        files = (path for folder in later if folder != CONF for path in folder.glob("*/*.yaml"))
        hidden = (path for path in files if (CONF / path.parent.name / path.name).exists())
        return [f"{path} is not used, since moodynet has an option of that name. Rename it." for path in hidden]

    def locate(self, group: str, name: str) -> Path:
        """From the working directory, or else from the user's config folder. Absolute, so that it works anywhere."""
        path = expanded(name)
        places = [Path.cwd(), *(place for it in self.folders if it != CONF for place in (it / group, it))]
        return next((place / path for place in places if (place / path).exists()), path.absolute())


def unresolved(node: Any) -> Any:
    """A config's node as plain data, with each `${…}` still standing."""
    return OmegaConf.to_container(node, enum_to_str=True)


def override_dirname(overrides: Sequence[str], naming: dict[str, Any]) -> str:
    """`hydra.job.override_dirname`, given the settings in `hydra.job.config.override_dirname`."""
    kept = sorted(it for it in overrides if parsed(it).key_or_group not in naming["exclude_keys"])
    return naming["item_sep"].join(kept).replace("=", naming["kv_sep"])


def set_task_overrides(config: DictConfig, overrides: Sequence[str]) -> None:
    """Record the overrides as they were typed, and not as they were adapted or copied."""
    node = config.hydra
    with read_write(node):
        node.overrides.task = list(overrides)
        node.job.override_dirname = override_dirname(overrides, unresolved(node.job.config.override_dirname))


@contextlib.contextmanager
def as_current(config: DictConfig) -> Iterator[None]:
    """Inside this block, `${hydra:…}` reads this config."""
    holder = HydraConfig.instance()
    before = holder.cfg
    holder.set_config(config)
    try:
        yield
    finally:
        holder.cfg = before
        OmegaConf.set_readonly(config.hydra, False)


def _config_folders(request: Request, config_name: str) -> list[Path]:
    """The user's folder comes first if it holds the main config, as a job folder does; else it only adds options."""
    folders = [CONF]
    for flag, name in (("--config-dir", request.config_dir), ("--config-path", request.config_path)):
        if name is None:
            continue
        folder = Path(name).absolute()
        if not folder.is_dir():
            raise InputError(f"{flag} {name} is not a folder. Give the folder that holds your YAML files.")
        holds_main = (folder / f"{config_name.removesuffix('.yaml')}.yaml").exists()
        folders.insert(0 if holds_main else len(folders), folder)
    return folders


@contextlib.contextmanager
def in_plain_words() -> Iterator[None]:
    """Turn the errors of Hydra, OmegaConf and YAML into an InputError that names the fix."""
    try:
        yield
    except InputError:
        raise
    except UnicodeDecodeError:
        raise InputError("One of your YAML files is not in UTF-8, which is all that Hydra reads. Save it so.") from None
    except MissingConfigException as error:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        if option.startswith("submitit"):
            raise InputError('This launcher needs an extra. In the checkout, run: pip install ".[slurm]"') from None
        if error.options:
            raise InputError(f"{group}={option} is unknown. {suggestion(option, error.options)}") from None
        raise InputError(f"There is no config {error.missing_cfg_file}. Check its name, and --config-dir.") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        lines = str(error).strip().splitlines() or str(error.__cause__ or type(error).__name__).splitlines()
        cause = " ".join(map(str.strip, lines)) if isinstance(error, yaml.YAMLError) else lines[0]
        raise InputError(f"The config cannot be composed: {cause.rstrip('.')}. See moodynet run --help.") from None

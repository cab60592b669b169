"""From a command line to validated jobs, through Hydra."""

import argparse
import contextlib
import itertools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import ConfigCompositionException, HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from moodynet.cli.overrides import key_of, tidy
from moodynet.errors import InputError
from moodynet.model import Study
from moodynet.model.fields import suggestion
from moodynet.model.job import Job

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the configs inside the package; a checkout keeps them at its top.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"
NO_CHATTER = ["hydra/hydra_logging=none", "hydra/job_logging=none"]
MOST_JOBS = 100_000


def parse_arguments(argv: list[str], program: str = "moodynet run") -> argparse.Namespace:
    """Hydra's own flags, allowed anywhere among the overrides."""
    parser = get_args_parser()
    parser.prog = program
    arguments, unknown = parser.parse_known_intermixed_args(argv)
    if unknown:
        raise InputError(f"{unknown[0]} is not a flag of {program}. Settings are written key=value; see --help.")
    if not arguments.shell_completion:
        arguments.overrides = tidy(arguments.overrides, multirun=arguments.multirun)
    return arguments


class Composer:
    """Composes configs for one command line, from the packaged files and the user's."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.config_name = arguments.config_name or "config"
        self.folders = _config_folders(arguments, self.config_name)
        self.overrides: list[str] = NO_CHATTER + arguments.overrides
        version.setbase("1.3")
        search_path = create_config_search_path(str(self.folders[0]))
        for folder in self.folders[1:]:
            search_path.prepend("command-line", f"file://{folder}", anchor=SearchPathQuery(provider="schema"))
        GlobalHydra.instance().clear()
        self.hydra = Hydra.create_main_hydra2(task_name="moodynet", config_search_path=search_path)

    def compose(self, overrides: list[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        """A key that the config lacks is added, in `overrides` too: the model then judges it, with a better hint."""
        with in_plain_words():
            while True:
                try:
                    return self.hydra.config_loader.load_configuration(self.config_name, overrides, mode)
                except ConfigCompositionException as error:
                    lacking = re.match(
                        r"Could not (?:override '([^']+)'\.\nTo append|append.* at '([^']+)')", str(error)
                    )
                    key = lacking and (lacking[1] or lacking[2])
                    forced = [f"++{it.lstrip('+')}" if key_of(it) == key else it for it in overrides]
                    # A job folder's config has no groups left to override, but these three can be laid over it.
                    if group := re.search(r"Could not override '(tracking|launcher|game)'", str(error)):
                        forced = [f"+{it}" if it.startswith(f"{group[1]}=") else it for it in overrides]
                    if forced == overrides or str(key).startswith("hydra"):
                        raise
                    overrides[:] = forced

    def expand(self, master: DictConfig) -> list[list[str]]:
        """Each job's overrides: every combination of the swept values."""
        if not master.hydra.sweeper._target_.endswith(".BasicSweeper"):
            raise InputError("hydra/sweeper must be basic: every job is planned before the first starts. Remove it.")
        from_config = [f"{key}={value}" for key, value in (master.hydra.sweeper.params or {}).items()]
        with in_plain_words():
            parser = OverridesParser.create(config_loader=self.hydra.config_loader)
            parsed = parser.parse_overrides(from_config + typed_overrides(master, "task"))
            sizes = [
                sum(1 for _ in itertools.islice(it.sweep_string_iterator(), MOST_JOBS + 1))
                for it in parsed
                if it.is_discrete_sweep()
            ]
            if not 0 < math.prod(sizes) <= MOST_JOBS:
                raise InputError(f"A sweep takes 1 to {MOST_JOBS:,} jobs. Check the lists and ranges of its values.")
            return BasicSweeper.split_arguments(parsed, None)[0]

    def job(self, config: DictConfig) -> Job:
        """The validated job of a composed config, with the paths of its files made absolute."""
        with in_plain_words():
            own = {key: config[key] for key in config if key != "hydra"}
            plain: dict[Any, Any] = {
                key: OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
                if OmegaConf.is_config(value)
                else value
                for key, value in own.items()
            }
        if not plain:
            raise InputError(
                f"The config {self.config_name} in {self.folders[0]} is empty. Restore it, or name another."
            )
        for group in ("topology", "rule"):
            if isinstance(plain.get(group), dict) and plain[group].get("path"):
                plain[group]["path"] = str(self._locate(group, str(plain[group]["path"])))
        return Job.from_config(plain)

    def shadowed(self) -> list[str]:
        """Notes on the user's files that Hydra will pass over for packaged ones of the same name."""
        later = self.folders[self.folders.index(CONF) + 1 :]
        files = (path for folder in later if folder != CONF for path in folder.glob("*/*.yaml"))
        hidden = (path for path in files if (CONF / path.parent.name / path.name).exists())
        return [f"{path} is not used, since moodynet has an option of that name. Rename it." for path in hidden]

    def _locate(self, group: str, name: str) -> Path:
        """From the working directory, or else from the user's config folder. Absolute, so that it works anywhere."""
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (an unknown user is no error here)
        places = [Path.cwd(), *(place for it in self.folders if it != CONF for place in (it / group, it))]
        return next((place / path for place in places if (place / path).exists()), path.absolute())


def compose_study(argv: list[str]) -> Study:
    """The one study that these overrides describe."""
    return compose_job(argv).study


def compose_job(argv: list[str]) -> Job:
    """The one job that these overrides describe."""
    composer = Composer(parse_arguments(argv, "this command"))
    for override in composer.overrides:
        if is_sweep(override):
            raise InputError(f"{override} lists several values. Give one; a decimal takes a point, as in 0.5.")
    return composer.job(composer.compose(composer.overrides))


def typed_overrides(config: DictConfig, kind: str) -> list[str]:
    """The `task` or `hydra` overrides, as they were typed: reading them the usual way would resolve any `${…}`."""
    overrides: Any = OmegaConf.to_container(config.hydra.overrides[kind])
    return overrides


def is_sweep(override: str) -> bool:
    """Whether the override lists several values."""
    return OverridesParser.create().parse_overrides([override])[0].is_sweep_override()


def _config_folders(arguments: argparse.Namespace, config_name: str) -> list[Path]:
    """The user's folder comes first if it holds the main config, as a job folder does; else it only adds options."""
    folders = [CONF]
    for flag, name in (("--config-dir", arguments.config_dir), ("--config-path", arguments.config_path)):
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
            raise InputError("This launcher needs an extra. In the checkout, run: pip install '.[slurm]'") from None
        if error.options:
            raise InputError(f"{group}={option} is unknown. {suggestion(option, error.options)}") from None
        raise InputError(f"There is no config {error.missing_cfg_file}. Check its name, and --config-dir.") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        if found := re.search(r"Could not override '(\w+)'\.\s+(No match in the defaults|Did you mean)", str(error)):
            raise InputError(f"This config is already composed, so {found[1]}= cannot apply. Edit the file.") from None
        lines = str(error).strip().splitlines() or [type(error).__name__]
        cause = " ".join(map(str.strip, lines)) if isinstance(error, yaml.YAMLError) else lines[0]
        raise InputError(f"The config cannot be composed: {cause.rstrip('.')}. See moodynet run --help.") from None

"""The `moodynet run` command that plays the very realization that is on screen."""

import json
import re
from typing import Any

from moodynet.explorer.form import GROUPS, Form
from moodynet.model import CustomRule, File, Study
from moodynet.records.job_folder import without_interpolation
from moodynet.shell import command_line, short
from moodynet.sweeps.overrides import quoted


def run_command(form: Form, study: Study) -> str:
    """It names only what differs from the defaults."""
    words = {key: f"{key}={text or 'null'}" for key, text in form.texts_of(study).items()}
    if isinstance(rule := study.rule, CustomRule):
        # `fixed` has no keys of its own, so the rule's can be added to it, and its config folder is not needed.
        words = {key: word for key, word in words.items() if key.partition(".")[0] != "rule"}
        own = {"path": short(str(rule.path)), **rule.options}
        words |= {"rule": "rule=fixed", "rule.name": f"rule.name={_literal(rule.name)}"}
        words |= {f"rule.{key}": f"+rule.{key}={_literal(value)}" for key, value in own.items()}
    if isinstance(study.topology, File):
        keys = study.topology.to_config() | {"name": None, "path": short(study.topology.path)}
        words |= {f"topology.{key}": f"topology.{key}={_literal(it)}" for key, it in keys.items() if it is not None}
    # Each group's keys follow its name.
    order = sorted(words, key=lambda key: (*GROUPS, key.partition(".")[0]).index(key.partition(".")[0]))
    return command_line(["moodynet", "run", *(words[key] for key in order), "realizations=1"])


def _literal(value: Any) -> str:
    """A value in Hydra's grammar. A text stays text, whatever it holds."""
    if isinstance(value, str):
        is_file_name = re.fullmatch(r"[\w/.-]*\.[a-df-z]\w*", value, re.ASCII)
        return value if is_file_name else quoted(without_interpolation(value))
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_literal, value))}]"
    return json.dumps(value)

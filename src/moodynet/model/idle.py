"""Settings that cannot change a study's result, so that whoever gave one can be told."""

import warnings
from collections.abc import Collection, Iterator

from moodynet.errors import IdleSettingWarning
from moodynet.model.behaviors import PARTNER, Pure
from moodynet.model.measures import Fixation
from moodynet.model.rules import CustomRule, Fixed, Voter
from moodynet.model.scope import name_of
from moodynet.model.study import Study
from moodynet.model.topologies import Supplied


def idle_keys(study: Study) -> dict[str, str]:
    """Each key that has no effect in this study, with the setting that takes its effect away."""
    return dict(reversed(list(_idle(study))))


def never_updates(study: Study) -> str | None:
    """A note if the rule never gets to change anything."""
    cause = None if isinstance(study.rule, Fixed) else _why_no_update(study)
    return cause and f"rule={name_of(study.rule)} has no effect under {cause}."


def warn_of_idle(study: Study, varied: Collection[str] = ()) -> list[str]:
    """Warn a caller of `simulate` and its like about each idle key that is `varied` or not at its default."""
    notes = list(filter(None, [never_updates(study)]))
    for key, cause in idle_keys(study).items():
        group, _, name = key.rpartition(".")
        owner = getattr(study, group) if group else study
        if hasattr(owner, name) and (key in varied or getattr(owner, name) != getattr(type(owner), name, None)):
            notes.append(f"{key} has no effect under {cause}.")
    for note in notes:
        warnings.warn(note, IdleSettingWarning, stacklevel=3)
    return notes


def _why_no_update(study: Study) -> str | None:
    if study.update_every > study.rounds:
        return f"update_every={study.update_every}, in only {study.rounds} rounds"
    return None if study.behavior.free_traits else "a behavior.fixed that holds every trait"


def _idle(study: Study) -> Iterator[tuple[str, str]]:
    rule, behavior = study.rule, study.behavior
    if not (rule.uses_aspiration or isinstance(rule, CustomRule)):
        yield "aspiration", f"rule={name_of(rule)}"
    if isinstance(rule, Voter) or not (rule.imitates or isinstance(rule, CustomRule)):
        yield "payoffs", f"rule={name_of(rule)}"
        yield "self_play", f"rule={name_of(rule)}"
    if isinstance(study.measure, Fixation):
        yield "initial_cooperation", "measure=fixation"
    if isinstance(study.topology, Supplied):
        yield "players", f"topology={name_of(study.topology)}"
    if getattr(study.topology, "side", None):
        yield "players", "a given topology.side"
    if cause := _why_no_update(study):
        yield "mutation.rate", cause
    if not study.mutation.rate:
        yield "mutation.sigma", "mutation.rate=0"
        if isinstance(rule, Fixed):
            yield "update_every", "rule=fixed without mutations"
    if isinstance(behavior, Pure):
        yield "mutation.sigma", "behavior=pure"
    # The constraint acts on a drawn trait that has a partner.
    if not any(behavior.given(trait) is None and PARTNER.get(trait) in behavior.traits for trait in behavior.traits):
        yield "behavior.constrained", "given initial traits"
    if not isinstance(rule, CustomRule):
        if isinstance(behavior, Pure):
            yield "rule.delta", "behavior=pure"
        if (gamma := getattr(rule, "gamma", None)) in (0, 1):
            yield ("rule.delta" if gamma else "rule.learning_rate"), f"rule.gamma={gamma:g}"

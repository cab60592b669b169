"""The arguments that `simulate` and `predict` share."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, TypedDict, TypeVar, Unpack

from moodynet.errors import InputError
from moodynet.model.behaviors import Behavior
from moodynet.model.fields import as_typed
from moodynet.model.game import Game
from moodynet.model.measures import Measure
from moodynet.model.public_goods import PublicGoods
from moodynet.model.rules import Rule
from moodynet.model.study import Mutation, Study, group_of
from moodynet.model.topologies import Graph, Topology

Settings = Mapping[str, Any]
Function = TypeVar("Function", bound=Callable[..., Any])

KEYWORDS = """\
study (default None): a `moodynet.model.Study`, or a mapping of the keywords below. Keywords given beside it win.
rule (default "rl"): how traits change. A name such as "fermi", a mapping such as {"name": "fermi", "beta": 2},
    an object such as `moodynet.model.Fermi(beta=2)`, or a function of your own.
topology (default "lattice"): who plays whom, in the same three forms: "scale_free", {"name": "torus", "side": 30},
    `moodynet.model.File(path="friends.csv")`.
graph (default None): your own network in place of `topology`, such as `networkx.karate_club_graph()`.
behavior (default "mcc"): which traits choose an action: "mcc", "mcc_extended", "memoryless" or "pure". A mapping sets
    their first values or holds them: {"name": "mcc", "p": 0.8, "fixed": ["p"]}.
game (default "paper"): the payoffs, by a name such as "snowdrift", as {"R": 3, "S": 0, "T": 5, "P": 1}, or as
    {"name": "benefit_cost", "benefit": 8, "cost": 1}; or a game in groups, {"name": "public_goods", "multiplier": 4}.
aspiration (default 0.5): the payoff per neighbor, or per unit staked in public goods, that satisfies a learner under
    "rl" or "ewa", such as 1.25. "midway" is halfway between mutual defection and mutual cooperation.
players (default 1000): such as 10_000. Your own network, or the side of a torus, overrules it.
rounds (default 10000): such as 500. Cooperation is measured over the last tenth of them.
realizations (default 100): independent repeats, each on its own random graph, such as 10.
seed (default 0): any whole number from 0, such as 7. The same seed gives the same numbers.
update_every (default 1): rounds between updates of the traits, such as 10.
initial_cooperation (default 0.5): the chance to cooperate in round 1, such as 0.9.
defectors (default 0.0): the share of players who always defect, such as 0.2.
cooperators (default 0.0): the share of players who always cooperate, such as 0.1.
mutation (default {"rate": 0.0, "sigma": 0.05}): the chance per player and update that a trait jumps, and the standard
    deviation of the jump, such as {"rate": 0.01}.
schedule (default "synchronous"): all players update at once, or with "sequential" one at a time. The Moran rules and
    fixation imply "sequential".
payoffs (default "sum"): what imitators compare: the sum over their games, or with "mean" the payoff per game.
self_play (default False): with True, an imitator also plays herself.
measure (default "level"): the level of cooperation, or the chance that one invader takes over, such as "fixation" or
    {"name": "fixation", "trials": 500, "invader": "defector"}. Fixation implies the behavior "pure".
error_rate (default 0.0): the chance that a player does the opposite of what she chose, such as 0.05."""


class StudyArguments(TypedDict, total=False):
    """The config's keys. A group takes a name, an object from `moodynet.model`, or a mapping with `name`."""

    rule: str | Rule | Settings | Callable[..., Any]
    topology: str | Topology | Settings
    graph: Any
    behavior: str | Behavior | Settings
    game: str | Game | PublicGoods | Settings
    aspiration: float | str
    players: int
    rounds: int
    realizations: int
    seed: int
    update_every: int
    initial_cooperation: float
    defectors: float
    cooperators: float
    mutation: Mutation | Settings
    schedule: str
    payoffs: str
    self_play: bool
    measure: str | Measure | Settings
    error_rate: float


def lists_keywords(function: Function) -> Function:
    """Put `KEYWORDS` where the function's docstring says `{keywords}`."""
    # Python 3.13 strips a docstring's indentation, and earlier versions keep it.
    before, _, after = (function.__doc__ or "").partition("{keywords}")
    function.__doc__ = before + textwrap.indent(KEYWORDS, before.rpartition("\n")[2]).lstrip() + after
    return function


def make_study(study: Study | Settings | None = None, **arguments: Unpack[StudyArguments]) -> Study:
    """The study that these arguments describe: `study`, or else the paper's, with the keywords laid over it."""
    given = _with_topology(arguments)
    if isinstance(study, Study):
        return _build(type(study), {item.name: getattr(study, item.name) for item in fields(study)} | given)
    if study is not None and not isinstance(study, Mapping):
        raise InputError(
            f"The first argument must be a moodynet.model.Study, not a {type(study).__name__}. "
            'Give settings by keyword, as in rule="fermi" or graph=my_graph.'
        )
    return _build(Study, _with_topology(study or {}) | given)


def _with_topology(arguments: Settings) -> dict[str, Any]:
    settings = dict(arguments)
    if (graph := settings.pop("graph", None)) is not None:
        if "topology" in settings:
            raise InputError("Both graph and topology are given. Keep one.")
        if not hasattr(graph, "edges"):
            raise InputError("graph is not a networkx graph. For a file, pass topology=moodynet.model.File(path=...).")
        settings["topology"] = Graph(graph=graph)
    return settings


def _build(kind: type[Study], settings: dict[str, Any]) -> Study:
    """A group's key that was given as a keyword of its own, `beta=1` or `**{"rule.beta": 1}`, is shown its place."""
    own = {item.name for item in fields(kind)}
    for key in (key for key in settings if key not in own):
        prefix, _, name = str(key).rpartition(".")
        group, options = group_of(name, within=prefix)
        if group:
            chosen = settings.get(group)
            chosen = chosen.get("name") if isinstance(chosen, Mapping) else getattr(chosen, "name", chosen)
            named = {"name": chosen if chosen in options else options[0]} if options else {}
            raise InputError(
                f"{name} is a key of the {group}. Write {group}={as_typed(named | {name: settings[key]})}."
            )
    return kind.from_config(settings)

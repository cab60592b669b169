"""The keyword arguments that `simulate` and `predict` share."""

from collections.abc import Callable, Mapping
from typing import Any, TypedDict, Unpack

from moodynet.errors import InputError
from moodynet.model.behaviors import Behavior
from moodynet.model.game import Game
from moodynet.model.rules import Rule
from moodynet.model.study import Mutation, Study
from moodynet.model.topologies import Graph, Topology

Settings = Mapping[str, Any]


class StudyArguments(TypedDict, total=False):
    """The config's keys. A group takes a name, an object from `moodynet.model`, or a mapping with `name`."""

    rule: str | Rule | Settings | Callable[..., Any]
    topology: str | Topology | Settings
    graph: Any
    behavior: str | Behavior | Settings
    game: str | Game | Settings
    aspiration: float
    players: int
    rounds: int
    realizations: int
    seed: int
    update_every: int
    initial_cooperation: float
    defectors: float
    cooperators: float
    mutation: Mutation | Settings


def make_study(**arguments: Unpack[StudyArguments]) -> Study:
    settings: dict[str, Any] = dict(arguments)
    if (graph := settings.pop("graph", None)) is not None:
        if "topology" in settings:
            raise InputError("Both graph and topology are given. Keep one.")
        if not hasattr(graph, "edges"):
            raise InputError("graph is not a networkx graph. For a file, pass topology=moodynet.model.File(path=...).")
        settings["topology"] = Graph(graph=graph)
    return Study.from_config(settings)

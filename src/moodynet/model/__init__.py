"""What a study is: typed, validated parameters. Nothing here imports a third-party package."""

from moodynet.model.behaviors import MCC, Behavior, MCCExtended, Memoryless, Pure
from moodynet.model.game import Game
from moodynet.model.rules import (
    EWA,
    RL,
    BestResponse,
    CustomRule,
    DeathBirth,
    Fermi,
    Fixed,
    ImitateBest,
    Proportional,
    Rule,
    Voter,
)
from moodynet.model.study import Mutation, Study
from moodynet.model.topologies import (
    ErdosRenyi,
    File,
    Graph,
    Lattice,
    RandomRegular,
    ScaleFree,
    SmallWorld,
    Topology,
    Torus,
    WellMixed,
)

__all__ = [
    "EWA", "MCC", "RL", "Behavior", "BestResponse", "CustomRule", "DeathBirth", "ErdosRenyi", "Fermi", "File", "Fixed",
    "Game", "Graph", "ImitateBest", "Lattice", "MCCExtended", "Memoryless", "Mutation", "Proportional", "Pure",
    "RandomRegular", "Rule", "ScaleFree", "SmallWorld", "Study", "Topology", "Torus", "Voter", "WellMixed",
]  # fmt: skip

"""What a study is: typed, validated parameters. Nothing here imports a third-party package."""

from moodynet.model.behaviors import MCC, Behavior, MCCExtended, Memoryless, Pure
from moodynet.model.game import BenefitCost, Game
from moodynet.model.measures import Fixation, Level, Measure
from moodynet.model.public_goods import PublicGoods
from moodynet.model.rules import (
    EWA,
    RL,
    RULES,
    BestResponse,
    CustomRule,
    DeathBirth,
    Fermi,
    Fixed,
    ImitateBest,
    MoranBD,
    MoranDB,
    MoranIM,
    Proportional,
    Rule,
    Voter,
)
from moodynet.model.study import Mutation, Study
from moodynet.model.topologies import (
    Complete,
    ErdosRenyi,
    File,
    Graph,
    Lattice,
    RandomRegular,
    ScaleFree,
    SmallWorld,
    Star,
    Topology,
    Torus,
    WellMixed,
)

__all__ = [
    "EWA", "MCC", "RL", "Behavior", "BenefitCost", "BestResponse", "Complete", "CustomRule", "DeathBirth", "ErdosRenyi",
    "Fermi", "File", "Fixation", "Fixed", "Game", "Graph", "ImitateBest", "Lattice", "Level", "MCCExtended", "Measure",
    "Memoryless", "MoranBD", "MoranDB", "MoranIM", "Mutation", "Proportional", "PublicGoods", "Pure", "RandomRegular",
    "Rule", "ScaleFree", "SmallWorld", "Star", "Study", "Topology", "Torus", "Voter", "WellMixed",
]  # fmt: skip

# A rule that is added to the package is public too, with no edit here.
_ADDED_RULES = {rule.__name__: rule for rule in RULES.values() if rule.__name__ not in __all__}
globals().update(_ADDED_RULES)
__all__ += _ADDED_RULES

"""What the lockstep back end can take, and how much memory it needs. Imports nothing heavy."""

from typing import TYPE_CHECKING

from moodynet.engine.backend import Backend, Stage
from moodynet.engine.lockstep import rules
from moodynet.model import CustomRule, Game, Graph, Study, WellMixed
from moodynet.model.behaviors import TRAITS
from moodynet.model.scope import first_other_setting, is_one_of, name_of
from moodynet.model.topologies import TOPOLOGIES

if TYPE_CHECKING:
    from moodynet.networks import Network

# The study's keys that the kernels follow.
KEYS = (
    *("rule", "topology", "behavior", "game", "aspiration", "players", "rounds", "realizations", "seed"),
    *("update_every", "initial_cooperation", "defectors", "cooperators", "mutation"),
)


class Lockstep(Backend):
    """All players at once, sixteen at a time."""

    name = "lockstep"
    shares_realizations = True

    def refusal(self, study: Study) -> str | None:
        """It takes the rules that have a module in `rules/`, and users' own, for a 2×2 game on any graph."""
        if not (isinstance(study.rule, CustomRule) or rules.has_kernel(study.rule)):
            return f"The engine has no kernel for rule={name_of(study.rule)}. Pass a function: see docs/custom-rule.md."
        if not isinstance(study.topology, (*TOPOLOGIES.values(), Graph)):
            return f"moodynet cannot build topology={name_of(study.topology)}. Pass its graph as graph=."
        if unknown := [trait for trait in study.behavior.traits if trait not in TRAITS]:
            return f"behavior={name_of(study.behavior)} has the trait {unknown[0]}. Use only {', '.join(TRAITS)}."
        if not is_one_of(study.game, [Game]):
            return f"The engine plays only 2×2 games, not game={name_of(study.game)}. Give R, S, T and P."
        if setting := first_other_setting(study, KEYS):
            return f"The engine cannot simulate {setting}. Remove it."
        return None

    def working_bytes(self, study: Study, players: int, edges: float) -> float:
        """A well-mixed round keeps a table of neighbors only for a rule that looks at them."""
        if not isinstance(study.topology, WellMixed):
            return 200 * players + 40 * edges
        return 200 * players + rules.looks_at_neighbors(study.rule) * (170 * players + 16 * edges)

    def prepare(self, study: Study, network: "Network | None", threads: int) -> Stage:
        """Compile the study's kernels, or load them from the cache."""
        from moodynet.engine.lockstep import realization

        stage = realization.Stage(study, threads, network)
        stage.warm_up()
        return stage

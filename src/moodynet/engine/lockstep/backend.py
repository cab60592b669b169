"""What the lockstep back end can take, and how much memory it needs. Imports nothing heavy."""

from typing import TYPE_CHECKING

from moodynet.engine.backend import Backend, Stage, why_not_playable
from moodynet.engine.lockstep import rules
from moodynet.model import Complete, CustomRule, PublicGoods, Study, WellMixed
from moodynet.model.scope import name_of

if TYPE_CHECKING:
    from moodynet.networks import Network

# The study's keys that the kernels follow.
KEYS = (
    *("rule", "topology", "behavior", "game", "aspiration", "players", "rounds", "realizations", "seed"),
    *("update_every", "initial_cooperation", "defectors", "cooperators", "mutation", "payoffs", "self_play"),
    "error_rate",
)


def pays_through_neighbors(study: Study) -> bool:
    """Whether a payoff depends on who her neighbors are, and not only on how many of them cooperate."""
    return isinstance(study.game, PublicGoods) and study.game.groups == "all"


def needs_table(study: Study) -> bool:
    """Whether a well-mixed round must write down who met whom, for the rule or for the game."""
    return rules.looks_at_neighbors(study.rule) or pays_through_neighbors(study)


class Lockstep(Backend):
    """All players at once, sixteen at a time."""

    name = "lockstep"
    shares_realizations = True

    def refusal(self, study: Study) -> str | None:
        """It takes the rules that have a module in `rules/`, and users' own, on any graph."""
        if study.is_sequential:
            return ""
        if not (isinstance(study.rule, CustomRule) or rules.has_kernel(study.rule)):
            return f"The engine has no kernel for rule={name_of(study.rule)}. Pass a function: see docs/custom-rule.md."
        return why_not_playable(study, KEYS)

    def working_bytes(self, study: Study, players: int, edges: float) -> float:
        """A well-mixed round keeps a table of neighbors only for a rule or a game that looks at them."""
        for_players = (200 + 130 * isinstance(study.game, PublicGoods)) * players
        if not isinstance(study.topology, WellMixed):
            return for_players + 40 * edges * (not isinstance(study.topology, Complete))
        return for_players + needs_table(study) * (170 * players + 16 * edges)

    def prepare(self, study: Study, network: "Network | None", threads: int) -> Stage:
        """Compile the study's kernels, or load them from the cache."""
        from moodynet.engine.lockstep import realization

        stage = realization.Stage(study, threads, network)
        stage.warm_up()
        return stage

"""What the sequential back end can take, and how much memory it needs. Imports nothing heavy."""

from typing import TYPE_CHECKING

from moodynet import model
from moodynet.engine.backend import Backend, Stage, why_not_playable
from moodynet.model.scope import is_one_of, name_of

if TYPE_CHECKING:
    from moodynet.networks import Network

RULES = (
    *(model.Fixed, model.RL, model.BestResponse, model.EWA, model.Voter, model.Proportional, model.Fermi),
    *(model.ImitateBest, model.DeathBirth, model.MoranDB, model.MoranIM, model.MoranBD),
)
# The study's keys that the kernels follow.
KEYS = (
    *("rule", "topology", "behavior", "game", "aspiration", "players", "rounds", "realizations", "seed", "schedule"),
    *("update_every", "initial_cooperation", "defectors", "cooperators", "mutation", "payoffs", "self_play", "measure"),
    "error_rate",
)


class Sequential(Backend):
    """One player at a time."""

    name = "sequential"

    def refusal(self, study: model.Study) -> str | None:
        """It takes `RULES`, on any fixed graph."""
        if not study.is_sequential:
            return ""
        if isinstance(study.rule, model.CustomRule):
            return f"rule={study.rule.name} is your own, and so updates all players at once. Use schedule=synchronous."
        if not is_one_of(study.rule, RULES):
            return f"The engine cannot play rule={name_of(study.rule)} one at a time. Use schedule=synchronous."
        if not is_one_of(study.measure, (model.Level, model.Fixation)):
            return f"The engine cannot take measure={name_of(study.measure)}. Use level or fixation."
        if (
            study.is_as_printed
            and isinstance(study.measure, model.Fixation)
            and isinstance(study.topology, model.Complete)
        ):
            return (
                "Invasions on topology=complete take all places as alike, and rule.weights=as_printed does not. "
                "Use rule.weights=normalized, or another topology."
            )
        return why_not_playable(study, KEYS)

    def working_bytes(self, study: model.Study, players: int, edges: float) -> float:
        """The complete graph has no list of edges. A hub's tables grow with her degree."""
        for_players = (250 + 150 * isinstance(study.game, model.PublicGoods)) * players
        return for_players + 36 * edges * (not isinstance(study.topology, model.Complete))

    def prepare(self, study: model.Study, network: "Network | None", threads: int) -> Stage:
        """Compile the study's kernels, or load them from the cache."""
        from moodynet.engine.sequential import realization

        stage = realization.Stage(study, network)
        stage.warm_up()
        return stage

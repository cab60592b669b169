"""Which studies the theory of evolution covers. It imports nothing heavy until it has to solve one."""

from dataclasses import replace

from moodynet import model
from moodynet.model.scope import first_other_setting, is_one_of, name_of
from moodynet.model.topologies import TOPOLOGIES
from moodynet.theory.interface import Solution, Theory

RULES = (model.MoranDB, model.MoranIM, model.MoranBD, model.Fermi, model.Voter)
# What the equations were written for. Anything that is added to the model gets no prediction until it is named here.
OPTIONS = {
    "topology": (*TOPOLOGIES.values(), model.Graph),
    "game": (model.Game, model.BenefitCost),
    "mutation": (model.Mutation,),
    "measure": (model.Level, model.Fixation),
}
KEYS = (
    *("rule", "behavior", "aspiration", "players", "rounds", "realizations", "seed", "update_every"),
    *("initial_cooperation", "schedule", "payoffs", "self_play"),
)


class Evolution(Theory):
    """Fixation and the replicator equation, for pure strategies that are copied one player at a time."""

    def refusal(self, study: model.Study) -> str | None:
        """It covers `RULES`, `OPTIONS` and `KEYS`; and for a level, only two kinds of graph."""
        if not (study.rule.imitates and study.is_sequential):
            return ""
        if not is_one_of(study.behavior, [model.Pure]) or study.behavior.fixed:
            return "The theory of imitation follows two strategies that can change. It needs behavior=pure."
        study = _in_pairs_if_equivalent(study)
        if isinstance(study.game, model.PublicGoods):
            return (
                "For imitators, public goods have a theory only where they are a 2×2 game: without a threshold, "
                "on topology=complete, or with game.groups=own on a regular graph."
            )
        for group, known in OPTIONS.items():
            if not is_one_of(getattr(study, group), known):
                return f"The theory has no equations for {group}={name_of(getattr(study, group))}."
        if setting := first_other_setting(study, (*OPTIONS, *KEYS)):
            return f"The theory of imitation has no equations for {setting}."
        is_level, degree = isinstance(study.measure, model.Level), _degree_if_mixed(study)
        also = [model.Proportional] * (is_level and degree == study.players - 1)
        if not is_one_of(study.rule, [*RULES, *also]):
            return f"The theory has no equations for rule={name_of(study.rule)} in this study."
        if is_level and degree is None:
            return (
                "The replicator equation holds on topology=complete, and on random_regular with a degree of 3 or more. "
                "On other graphs, clusters and hubs decide the level."
            )
        return None

    def solve(self, study: model.Study, level: str | None) -> Solution:
        """It has one level of detail for each study, so `level` changes nothing."""
        study = _in_pairs_if_equivalent(study)
        if isinstance(study.measure, model.Fixation):
            from moodynet.theory.evolution.fixation import Invasion

            return Invasion(study)
        from moodynet.theory.evolution.levels import Level

        return Level(study, _degree_if_mixed(study) or 0)


def _in_pairs_if_equivalent(study: model.Study) -> model.Study:
    """Where all of a player's groups are alike, public goods without a threshold are a 2×2 game of mean payoffs."""
    game, topology = study.game, study.topology
    if not (isinstance(game, model.PublicGoods) and is_one_of(game, [model.PublicGoods])) or game.threshold > 1:
        return study
    regular = [model.Lattice, model.Torus, model.RandomRegular] * (game.groups == "own")
    if not is_one_of(topology, [model.Complete, *regular]):
        return study
    size, multiplier = (topology.largest_degree(study.players) or 0) + 1, game.multiplier
    unit = size ** ((game.stake == "per_group") - (study.payoffs == "mean")) if game.groups == "all" else 1
    entries = multiplier - 1, multiplier / size - 1, multiplier - multiplier / size, 0
    pairs = model.Game(**{name: unit * entry for name, entry in zip("RSTP", entries, strict=True)})
    return replace(study, game=pairs, payoffs="mean")


def _degree_if_mixed(study: model.Study) -> int | None:
    """The degree of a complete graph, or of a random regular one that is locally a tree."""
    if isinstance(study.topology, model.Complete):
        return study.players - 1
    return (
        study.topology.degree if isinstance(study.topology, model.RandomRegular) and study.topology.degree > 2 else None
    )

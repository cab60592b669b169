"""Choose the theory for a study."""

from dataclasses import replace

from moodynet.model import Complete, Game, Lattice, PublicGoods, RandomRegular, Study, Torus
from moodynet.model.scope import is_one_of
from moodynet.theory.evolution.solution import Evolution
from moodynet.theory.interface import Solution, Theory
from moodynet.theory.learning.solution import Learning

THEORIES: tuple[Theory, ...] = (Learning(), Evolution())


def solve(study: Study, level: str | None) -> Solution:
    """The solution of the first theory that covers the study. If none does, its note gives their reasons."""
    study, reasons = _in_pairs_if_equivalent(study), []
    for theory in THEORIES:
        if (reason := theory.refusal(study)) is None:
            return theory.solve(study, level)
        reasons.append(reason)
    return Solution({"theory_note": " ".join(filter(None, dict.fromkeys(reasons)))})


def _in_pairs_if_equivalent(study: Study) -> Study:
    """Where each player's groups are all alike, public goods without a threshold are a 2×2 game of mean payoffs."""
    game, topology = study.game, study.topology
    if not (isinstance(game, PublicGoods) and is_one_of(game, [PublicGoods])) or game.threshold > 1:
        return study
    if not is_one_of(topology, [Complete, *[Lattice, Torus, RandomRegular] * (game.groups == "own")]):
        return study
    size, multiplier = (topology.largest_degree(study.players) or 0) + 1, game.multiplier
    is_summed = study.rule.imitates and game.groups == "all"
    unit = size ** ((game.stake == "per_group") - (study.payoffs == "mean")) if is_summed else 1
    entries = multiplier - 1, multiplier / size - 1, multiplier - multiplier / size, 0
    pairs = Game(**{name: unit * entry for name, entry in zip("RSTP", entries, strict=True)})
    return replace(study, game=pairs, payoffs="mean")

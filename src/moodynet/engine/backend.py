"""What the runner asks of a back end. A `Backend` prepares a `Stage` for a study, which starts each `Run`."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from moodynet.errors import InputError
from moodynet.model import BenefitCost, Game, Graph, PublicGoods, Study
from moodynet.model.behaviors import TRAITS
from moodynet.model.fields import whole
from moodynet.model.scope import first_other_setting, is_one_of, name_of
from moodynet.model.topologies import TOPOLOGIES

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from moodynet.networks import Network

Columns = dict[str, "NDArray[Any]"]


@dataclass(frozen=True)
class Outcome:
    """What a realization has given, in the rounds that it played."""

    # How many cooperated, in each round.
    cooperators: "NDArray[Any]"
    # Its row of `Result.realizations`, except for the level of cooperation, which follows from `cooperators`.
    measures: dict[str, float]
    # `Run.look()` after the last round.
    final: Columns
    # From `empty_history`, if it was recorded.
    history: "NDArray[Any] | None"


def empty_history(study: Study, players: int) -> "NDArray[Any]":
    """(3, rounds, players): each player's action, cooperating neighbors and degree.

    In public goods her payoff does not follow from those, and so is a fourth.
    """
    import numpy as np

    in_groups = isinstance(study.game, PublicGoods)
    return np.empty((3 + in_groups, study.rounds, players), np.float64 if in_groups else np.int32)


class Run(ABC):
    """One realization in progress. However its rounds are divided between calls, it makes the same moves."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.rounds_played = 0
        self._ended = False

    @property
    def is_over(self) -> bool:
        """Whether it has played the study's last round, or ended early."""
        return self._ended or self.rounds_played == self.study.rounds

    def advance(self, rounds: int | None = None) -> int:
        """Play so many rounds, or up to the end, and return how many that were.

        By default, it plays for around a tenth of a second: short enough to show progress and to answer Ctrl-C.
        """
        before = self.rounds_played
        wanted = self._batch_size() if rounds is None else whole(0)("rounds", rounds)
        last = min(self.study.rounds, before + wanted)
        while self.rounds_played < last and not self._ended:
            self.rounds_played += self._play(min(self._batch_size(), last - self.rounds_played))
        return self.rounds_played - before

    def end(self) -> None:
        """Play no further round.

        A back end calls this itself only when no round could change anything. The runner then counts the rounds
        that are left as repeats of the last one.
        """
        self._ended = True

    def outcome(self) -> Outcome:
        """The curve so far, and measures over the study's last tenth; before that begins, of the latest round."""
        if not self.rounds_played:
            raise InputError("This run has played no round yet. Call advance() first.")
        return self._outcome()

    @abstractmethod
    def look(self) -> Columns:
        """A copy of the players as they are now, in the columns of `Result.traits`. Before round 1, actions are 0."""

    @abstractmethod
    def _batch_size(self) -> int:
        """How many rounds take around a tenth of a second."""

    @abstractmethod
    def _play(self, rounds: int) -> int:
        """Play up to so many rounds, at least one, and return how many."""

    @abstractmethod
    def _outcome(self) -> Outcome: ...


@dataclass(frozen=True)
class Tally:
    """What some invasions have given."""

    # How many took over, died out, and had not ended by the last round.
    fixed: int
    lost: int
    unfinished: int
    # The steps that those who took over needed, in all.
    steps_to_fix: int
    # How many cooperated in each round, in all these invasions. One that has ended counts as it ended.
    cooperators: "NDArray[Any]"
    edges: int
    # The players at the end of the last of them, as `Run.look` gives them.
    final: Columns


class Invasions(ABC):
    """Some of a realization's invasions, in progress. Each is a function of the realization and its own number."""

    @abstractmethod
    def advance(self) -> int:
        """Play for around a tenth of a second, and return how many invasions are left to finish."""

    @abstractmethod
    def tally(self) -> Tally:
        """What they have given, once none is left."""


class Stage(ABC):
    """A study that is ready to play: what its realizations share has been compiled or loaded."""

    @abstractmethod
    def start(self, realization: int, *, record: bool = False) -> Run:
        """The realization of this number, before its first round. Several threads may call this at once."""

    def invade(self, realization: int, trials: range) -> Invasions:
        """The invasions of these numbers. Only a back end that takes `measure=fixation` is asked for them."""
        raise NotImplementedError


class Backend(ABC):
    """One way to simulate. Only `prepare` may import anything heavy, since commands ask the rest of every job."""

    name: ClassVar[str]
    # Whether several threads can work on one realization.
    shares_realizations: ClassVar[bool] = False

    @abstractmethod
    def refusal(self, study: Study) -> str | None:
        """Why it cannot simulate this study, and the fix; None if it can. Empty if the schedule is not its own."""

    @abstractmethod
    def working_bytes(self, study: Study, players: int, edges: float) -> float:
        """The memory that one realization needs while it runs."""

    @abstractmethod
    def prepare(self, study: Study, network: "Network | None", threads: int) -> Stage:
        """Get ready to play with so many threads in each realization, on the user's `network` if there is one."""


def why_not_playable(study: Study, keys: Collection[str]) -> str | None:
    """The refusal of a back end that knows the packaged topologies, traits and games, and these `keys`."""
    if not isinstance(study.topology, (*TOPOLOGIES.values(), Graph)):
        return f"moodynet cannot build topology={name_of(study.topology)}. Pass its graph as graph=."
    if unknown := [trait for trait in study.behavior.traits if trait not in TRAITS]:
        return f"behavior={name_of(study.behavior)} has the trait {unknown[0]}. Use only {', '.join(TRAITS)}."
    if not is_one_of(study.game, [Game, BenefitCost, PublicGoods]):
        return f"The engine plays only 2×2 games and public goods, not game={name_of(study.game)}. Use one of those."
    if setting := first_other_setting(study, keys):
        return f"The engine cannot simulate {setting}. Remove it."
    return None

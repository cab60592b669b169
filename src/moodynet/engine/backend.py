"""What the runner asks of a back end. A `Backend` prepares a `Stage` for a study, which starts each `Run`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from moodynet.errors import InputError
from moodynet.model import Study
from moodynet.model.fields import whole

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
    # (3, rounds, players): each player's action, cooperating neighbors and degree, if they were recorded.
    history: "NDArray[Any] | None"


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


class Stage(ABC):
    """A study that is ready to play: what its realizations share has been compiled or loaded."""

    @abstractmethod
    def start(self, realization: int, *, record: bool = False) -> Run:
        """The realization of this number, before its first round. Several threads may call this at once."""


class Backend(ABC):
    """One way to simulate. Only `prepare` may import anything heavy, since commands ask the rest of every job."""

    name: ClassVar[str]
    # Whether several threads can work on one realization.
    shares_realizations: ClassVar[bool] = False

    @abstractmethod
    def refusal(self, study: Study) -> str | None:
        """Why it cannot simulate this study, and the fix; None if it can."""

    @abstractmethod
    def working_bytes(self, study: Study, players: int, edges: float) -> float:
        """The memory that one realization needs while it runs."""

    @abstractmethod
    def prepare(self, study: Study, network: "Network | None", threads: int) -> Stage:
        """Get ready to play with so many threads in each realization, on the user's `network` if there is one."""

"""Which column of a user's table plays which role."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.humans.reading.names import FURTHER_NAMES, USUAL_NAMES
from moodynet.model.fields import suggestion

REQUIRED = ("player", "round", "action")
# These only sort the rows, so their column may play another role too.
SORTING = ("by", "cluster")
# A second column that could be the player. It does no harm if it tells the same people apart.
SECOND_PLAYER = "second_player"

# A role's column by name, or None to leave that role out.
Chosen = Mapping[str, str | None]

_OTREE_PREFIX = re.compile(r"^(player|group|subsession|participant|session\.config|session)\.", re.IGNORECASE)


def option(role: str) -> str:
    """The flag that names this role's column."""
    return "--" + role.replace("_", "-")


def plain(name: str) -> str:
    """A column's name without case, punctuation or British spelling."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()).replace("neighbour", "neighbor")


def is_among(name: str, names: str) -> bool:
    """Whether a column's name, with or without oTree's prefix, is one of these plain names."""
    return not {plain(name), plain(_OTREE_PREFIX.sub("", name))}.isdisjoint(names.split())


def check_roles(chosen: Chosen) -> None:
    """Refuse a role that does not exist, and a required one that is left out."""
    for role, name in chosen.items():
        if role not in USUAL_NAMES:
            raise InputError(f"columns: {role!r} is not a role. {suggestion(str(role), USUAL_NAMES)}")
        if name is None and role in REQUIRED:
            raise InputError(f"The {role} column cannot be left out. Name it with {option(role)} COLUMN.")
        if not isinstance(name, str | None):
            raise InputError(f"{option(role)} takes the name of a column, not {excerpt(str(name))}.")


def required_found(header: Sequence[str], chosen: Chosen, *, further: bool = False) -> int:
    """How many of the required roles a row could name, were it the header. `further` admits the rarer names."""
    return sum(bool(candidates(role, header, chosen, further=further)) for role in REQUIRED)


def assign_roles(header: Sequence[str], chosen: Chosen, source: str) -> dict[str, int]:
    """The position of each role's column. Named columns are taken first, so that they play no second role."""
    positions: dict[str, int] = {}
    for role in sorted(USUAL_NAMES, key=lambda role: role not in chosen):
        taken = [at for other, at in positions.items() if other not in SORTING and role not in SORTING]
        free = header if role in chosen else _without(header, taken)
        found = candidates(role, free, chosen, further=role in REQUIRED)
        if role == "player" and len(found) == len({header[at] for at in found}) == 2:
            positions[SECOND_PLAYER] = found.pop()
        if len(found) > 1:
            raise ambiguous(source, [header[at] for at in found], role)
        if found and found[0] in taken:
            raise InputError(f"{source}: the column {excerpt(header[found[0]])} is given two roles. Give it one.")
        if found:
            positions[role] = found[0]
        elif role in REQUIRED or chosen.get(role) is not None:
            raise InputError(_not_found(role, header, chosen.get(role), source))
    return positions


def guess_roles(header: Sequence[str], chosen: Chosen, assigned: dict[str, int], notes: list[str]) -> dict[str, int]:
    """The position of a column that may play each role that is still open."""
    guesses = {}
    free = _without(header, [at for role, at in assigned.items() if role not in SORTING])
    for role in (role for role in FURTHER_NAMES if role not in assigned and role not in chosen):
        found = candidates(role, header if role in SORTING else free, chosen, further=True, usual=False)
        if len(found) == 1:
            guesses[role] = found[0]
        elif found:
            names = " and ".join(excerpt(header[at]) for at in found)
            notes.append(f"The columns {names} could each serve as {option(role)}, so none is used. Name one.")
    return guesses


def ambiguous(source: str, names: Sequence[str], role: str) -> InputError:
    """The error for several columns that could each play one role."""
    fix = f"Choose one with {option(role)} COLUMN" if len(set(names)) > 1 else "Rename or remove one"
    return InputError(f"{source}: the columns {' and '.join(map(excerpt, names))} could each be {role}. {fix}.")


def candidates(
    role: str, header: Sequence[str], chosen: Chosen, *, further: bool = False, usual: bool = True
) -> list[int]:
    """The positions of the columns with the best claim to a role: by its given name, its usual or further ones."""
    if role in chosen:
        if (wanted := chosen[role]) is None:
            return []
        if exact := [at for at, name in enumerate(header) if name == wanted]:
            return exact
        tiers, further_tiers = [plain(wanted)], [plain(wanted)]
    else:
        tiers, further_tiers = list(USUAL_NAMES[role] * usual), list(FURTHER_NAMES.get(role, ()) * further)
    names = [plain(name) for name in header]
    for tier in tiers:
        if found := [at for at, name in enumerate(names) if name in tier.split()]:
            return found
    matches = ([at for at, name in enumerate(header) if is_among(name, tier)] for tier in further_tiers)
    return next(filter(None, matches), [])


def _without(header: Sequence[str], taken: Iterable[int]) -> list[str]:
    hidden = set(taken)
    return ["" if at in hidden else name for at, name in enumerate(header)]


def _not_found(role: str, header: Sequence[str], wanted: str | None, source: str) -> str:
    # oTree puts some twenty columns of bookkeeping before those of the game.
    listed = sorted(header, key=lambda name: name.startswith(("participant.", "session.")))
    shown = ", ".join(excerpt(name, 30) for name in listed[:25]) + (", …" if len(header) > 25 else "")
    if wanted is not None:
        return f"{source} has no column {excerpt(wanted)} for {option(role)}. Its columns are: {shown}."
    return (
        f"{source} has no column that looks like the {role}. Name it with {option(role)} COLUMN; "
        f"the table needs a header and one row per decision. Its columns are: {shown}."
    )

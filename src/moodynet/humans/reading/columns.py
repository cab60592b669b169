"""Which column of a user's table plays which role."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from moodynet.errors import InputError
from moodynet.files.text import excerpt
from moodynet.model.fields import suggestion

# Per role, tiers of usual names without case or punctuation. An earlier tier wins; a tie is ambiguous.
# In an oTree export, id_in_group is a seat rather than a person, and participant.payoff is a total.
USUAL_NAMES = {
    "player": (
        "player playerid participantcode",
        "participant participantid subject subjectid user userid agent agentid node nodeid participantidinsession",
        "id pid",
    ),
    "round": ("round roundnumber subsessionroundnumber roundno roundnum period", "trial time t step"),
    "action": (
        "action playeraction",
        "choice decision move cooperate cooperated cooperates coop cooperation "
        "playerchoice playerdecision playermove playercooperate playercooperated",
    ),
    "session": ("session sessionid sessioncode",),
    "group": ("group groupid groupidinsubsession",),
    "n_coop": (
        "ncoop playerncoop",
        "numcoop ncooperators numcooperators coopneighbors cooperatingneighbors ncoopneighbors neighborscooperating",
    ),
    "degree": ("degree playerdegree", "nneighbors numneighbors k"),
    "neighbors": ("neighbors neighborids playerneighbors",),
    "payoff": ("payoff playerpayoff", "payoffs profit earnings points score"),
    "source": ("source",),
}
REQUIRED = ("player", "round", "action")

# A role's column by name, or None to leave that role out.
Chosen = Mapping[str, str | None]


def option(role: str) -> str:
    return "--" + role.replace("_", "-")


def plain(name: str) -> str:
    """A column's name without case, punctuation or British spelling."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()).replace("neighbour", "neighbor")


def check_roles(chosen: Chosen) -> None:
    for role, name in chosen.items():
        if role not in USUAL_NAMES:
            raise InputError(f"columns: {role!r} is not a role. {suggestion(str(role), USUAL_NAMES)}")
        if name is None and role in REQUIRED:
            raise InputError(f"The {role} column cannot be left out. Name it with {option(role)} COLUMN.")


def required_found(header: Sequence[str], chosen: Chosen) -> int:
    """How many of the required roles a row could name, were it the header."""
    return sum(bool(_candidates(role, header, chosen)) for role in REQUIRED)


def assign_roles(header: Sequence[str], chosen: Chosen, source: str) -> dict[str, int]:
    """The position of each role's column. Named columns are taken first, so that they play no second role."""
    positions: dict[str, int] = {}
    for role in sorted(USUAL_NAMES, key=lambda role: role not in chosen):
        free = header if role in chosen else ["" if at in positions.values() else n for at, n in enumerate(header)]
        found = _candidates(role, free, chosen)
        if len(found) > 1:
            names = [header[at] for at in found]
            fix = f"Choose one with {option(role)} COLUMN" if len(set(names)) > 1 else "Rename or remove one"
            raise InputError(f"{source}: the columns {' and '.join(map(excerpt, names))} could each be {role}. {fix}.")
        if found and found[0] in positions.values():
            raise InputError(f"{source}: the column {excerpt(header[found[0]])} is given two roles. Give it one.")
        if found:
            positions[role] = found[0]
        elif role in REQUIRED or chosen.get(role) is not None:
            raise InputError(_not_found(role, header, chosen.get(role), source))
    return positions


def _candidates(role: str, header: Sequence[str], chosen: Chosen) -> list[int]:
    if role in chosen:
        if (wanted := chosen[role]) is None:
            return []
        if exact := [at for at, name in enumerate(header) if name == wanted]:
            return exact
        tiers = [plain(wanted)]
    else:
        tiers = list(USUAL_NAMES[role])
    names = [plain(name) for name in header]
    matches = ([at for at, name in enumerate(names) if name in tier.split()] for tier in tiers)
    return next(filter(None, matches), [])


def _not_found(role: str, header: Sequence[str], wanted: str | None, source: str) -> str:
    if any(re.search(r"\.\d+\.player\.", name) for name in header):
        return f"{source} is oTree's wide export, with a row per person. Download the export of the one app instead."
    shown = ", ".join(excerpt(name, 30) for name in header[:25]) + (", …" if len(header) > 25 else "")
    if wanted is not None:
        return f"{source} has no column {excerpt(wanted)} for {option(role)}. Its columns are: {shown}."
    return (
        f"{source} has no column that looks like the {role}. Name it with {option(role)} COLUMN; "
        f"the table needs a header and one row per decision. Its columns are: {shown}."
    )
